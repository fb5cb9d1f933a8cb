//go:build lab

package webpanel

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
	"heaviside/tnc/sim"
)

// browser is Chromium at the size of a phone. It can look up no name but the test's own.
type browser struct {
	*site
	ctx context.Context
}

func newBrowser(s *site) *browser {
	program, err := exec.LookPath("chromium")
	if err != nil {
		ardoptest.Lacking(s.t, "chromium")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP elsewhere.example 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	s.t.Cleanup(stop)
	ctx, _ = chromedp.NewContext(ctx)
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	s.t.Cleanup(cancel)
	b := &browser{s, ctx}
	b.run(chromedp.EmulateViewport(360, 740))
	return b
}

func (b *browser) run(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ardoptest.Must(b.t, chromedp.Do(b.ctx, actions...))
}

func (b *browser) holds(expression string) bool {
	b.t.Helper()
	holds, err := chromedp.Run(b.ctx,
		chromedp.Evaluate[bool]("{ const $ = id => document.getElementById(id); Boolean("+expression+") }"))
	ardoptest.Must(b.t, err)
	return holds
}

func (b *browser) until(expression string) {
	b.t.Helper()
	b.eventually(expression, func() bool { return b.holds(expression) })
}

func (b *browser) untilShown(id, text string) {
	b.t.Helper()
	b.until(fmt.Sprintf("$(%q).innerText.includes(%q)", id, text))
}

func TestThePageInChromium(t *testing.T) {
	b := newBrowser(newSiteAt(t, 2))
	var complaint atomic.Value
	ardoptest.Must(t, chromedp.Listen(b.ctx, func(event any) {
		if thrown, is := event.(*runtime.EventExceptionThrown); is {
			complaint.Store(fmt.Sprint("an exception at line ", thrown.ExceptionDetails.LineNumber))
		} else if logged, is := event.(*log.EventEntryAdded); is && logged.Entry.Source == "security" {
			complaint.Store(logged.Entry.Text)
		}
	}))
	b.run(chromedp.Navigate(b.url))
	for _, step := range []func(*browser){showsALink, keepsTextAsText, drivesTheStation, takesOnlyADragForTheDrive, reconnects, restsWhileHidden} {
		step(b)
	}
	if c := complaint.Load(); c != nil ||
		!b.holds(`performance.getEntriesByType("resource").every(r => r.name.startsWith(origin))`) {
		t.Errorf("it loaded something from elsewhere, or complained: %v", c)
	}
	refusesOtherSites(b)
}

func showsALink(b *browser) {
	b.untilShown("State", "Ready")
	b.loop.Do(func(s *tnc.Station) { sim.StartExchange(s, func(string) {}) })
	b.untilShown("lines", "K0TEST is closed")
	for id, text := range map[string]string{"frames": "K2000", "Rate": "bit/s", "SNR": "dB", "Input": "dB", "Throughput": "B/min"} {
		b.untilShown(id, text)
	}
	b.until(`new Set($("waterfall").getContext("2d").getImageData(0, 100, 256, 1).data).size > 20`)
	b.until(
		`$("plot").getContext("2d").getImageData(0, 0, 256, 256).data.some((value, i) => i % 4 == 1 && value > 200)`,
	) // green
}

func keepsTextAsText(b *browser) {
	const markup = `<img src=x onerror="document.title=1"><b>WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW</b>`
	b.eventually("the practice station broadcasts", func() (started bool) {
		b.live.B.Do(func(s *tnc.Station) {
			s.Purge()
			started = s.Enqueue([]byte(markup+"\u202e\n")) == nil && s.StartBroadcast() == nil
		})
		return started
	})
	b.untilShown("lines", markup+"·")
	if !b.holds(`!$("lines").querySelector("img, b") && document.documentElement.scrollWidth <= 360`) {
		b.t.Error("text from the air became markup, or made the page wider than the phone")
	}
}

func drivesTheStation(b *browser) {
	b.untilShown("State", "Ready")
	b.run(chromedp.SendKeys(chromedp.CSS("#drive"), strings.Repeat(kb.ArrowLeft, 3)))
	b.eventually("the level is saved", func() bool { return len(b.saved) > 0 && <-b.saved == "97" && b.drive() == 97 })
	_, _ = b.hub.Command("DRIVELEVEL 60")
	b.untilShown("level", "60%")

	b.run(chromedp.Click(chromedp.CSS("#id")))
	b.untilShown("Sent", "Sent: IDFrame")
	b.run(chromedp.Click(chromedp.CSS("#two-tone")))
	b.untilShown("Sent", "Two-tone")
	b.until(`!$("Keyed").classList.contains("on")`)

	_, _ = b.hub.Command("ARQCALL K0TEST 15")
	b.untilShown("Parties", "K0TEST")
	b.run(chromedp.Click(chromedp.CSS("#two-tone")))
	b.untilShown("fault", "Not during a link")
	b.run(chromedp.Click(chromedp.CSS("#abort")))
	b.untilShown("lines", "was aborted")
	_, _ = b.hub.Command("TXENABLED FALSE")
	b.untilShown("Advice", "Transmitting is turned off")
	_, _ = b.hub.Command("TXENABLED TRUE")
}

func reconnects(b *browser) {
	b.Close()
	b.untilShown("trouble", "does not answer")
	port, _ := tnc.FindSetting("WEBPORT")
	ardoptest.Must(b.t, port.Set(&b.settings, b.url[strings.LastIndex(b.url, ":")+1:]))
	ardoptest.Must(b.t, b.Follow(&b.settings))
	b.until(`!document.body.classList.contains("lost")`)
}

func restsWhileHidden(b *browser) {
	for viewers, hidden := range []bool{true, false} {
		b.holds(
			fmt.Sprintf(
				`Object.defineProperty(document, "hidden", {value: %t, configurable: true}).dispatchEvent(new Event("visibilitychange"))`,
				hidden,
			),
		)
		b.eventually(fmt.Sprint(viewers, " viewers"), func() bool { return len(b.viewers) == viewers })
	}
}

func refusesOtherSites(b *browser) {
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(
			w,
			`<html><script>fetch("%s/do/drive", {method: "POST", body: "1", mode: "no-cors"}).finally(() => window.tried = true)</script>`,
			b.url,
		)
	}))
	defer other.Close()
	b.run(chromedp.Navigate(other.URL))
	b.until("window.tried")
	if b.drive() == 1 {
		b.t.Error("another site's page set the drive level")
	}
	b.run(chromedp.Navigate(strings.Replace(b.url, "127.0.0.1", "elsewhere.example", 1)))
	b.until(`document.body.innerText.includes("not this computer's own name")`)
}

// touch lands a finger a tenth of the way along the slider, moves it, and ends.
func (b *browser) touch(across, down float64, end input.DispatchTouchEventType) {
	b.t.Helper()
	const place = `{ const e = document.getElementById("drive"); e.scrollIntoView({block: "center"}); const r = e.getBoundingClientRect(); [r.x + r.width / 10, r.y + r.height / 2] }`
	at, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]float64](place))
	ardoptest.Must(b.t, err)
	send := func(kind input.DispatchTouchEventType, points ...*input.TouchPoint) {
		_, err := chromedp.Call(b.ctx, input.DispatchTouchEvent,
			input.DispatchTouchEventParams{Type: kind, TouchPoints: append([]*input.TouchPoint{}, points...)})
		ardoptest.Must(b.t, err)
		time.Sleep(50 * time.Millisecond)
	}
	send(input.DispatchTouchEventTypeTouchStart, &input.TouchPoint{X: at[0], Y: at[1]})
	for step := 0.25; step <= 1; step += 0.25 {
		send(input.DispatchTouchEventTypeTouchMove, &input.TouchPoint{X: at[0] + step*across, Y: at[1] + step*down})
	}
	send(end)
	time.Sleep(300 * time.Millisecond)
}

func takesOnlyADragForTheDrive(b *browser) {
	_, err := chromedp.Call(b.ctx, emulation.SetTouchEmulationEnabled,
		emulation.SetTouchEmulationEnabledParams{Enabled: true})
	ardoptest.Must(b.t, err)
	level := b.drive()
	b.touch(2, -100, input.DispatchTouchEventTypeTouchEnd)
	b.touch(60, 0, input.DispatchTouchEventTypeTouchCancel)
	if b.drive() != level || len(b.saved) > 0 || !b.holds(fmt.Sprint(`$("drive").value == `, level)) {
		b.t.Errorf("after a scroll and a cancelled touch the level is %d, not %d, and %d were saved",
			b.drive(), level, len(b.saved))
	}
	b.touch(60, 0, input.DispatchTouchEventTypeTouchEnd)
	b.eventually("a drag is saved", func() bool {
		return len(b.saved) > 0 && <-b.saved == fmt.Sprint(b.drive()) && b.drive() != level
	})
}
