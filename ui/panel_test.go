//go:build !nogui

package ui

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
	"heaviside/ui/cli"
)

func bright(c color.RGBA) bool  { return c.G > 200 && c.B > 90 && c.R > 100 }
func orange(c color.RGBA) bool  { return c.R > 190 && c.B < 90 }
func magenta(c color.RGBA) bool { return c.R > 240 && c.G < 100 && c.B > 200 }

func (d *desk) call() {
	d.t.Helper()
	d.console.target.SetText("k0test")
	d.press("Call")
	d.untilSaid("Connected to K0TEST at 2000 Hz.")
}

func (d *desk) say(text, button string) {
	d.t.Helper()
	d.console.message.SetText(text)
	d.press(button)
}

func TestAWholeContactFromTheConsole(t *testing.T) {
	d := newDesk(t, nil)
	if lit := d.pixels(d.waterfall, bright) + d.pixels(d.instruments.constellation, bright); lit > 0 ||
		d.header.state.Lit() != "Ready" {
		t.Errorf("%d pixels are lit before anything is heard, in the state %q", lit, d.header.state.Lit())
	}
	d.console.target.SetText("k0test")
	d.press("Ping")
	if d.header.ptt.Lit() == "" {
		t.Error("the PTT lamp is off")
	}
	d.wantWords("Sending: Ping", "No host program is here to key the radio")
	d.untilSaid("we are heard at 21 dB")
	d.call()
	message := strings.Repeat("Hello **there** ", 30)
	d.say(message, "Send")
	d.until("the echo's header", func() bool { return strings.HasPrefix(d.instruments.heard.Text, "Arriving: ") })
	d.untilSaid("K0TEST: " + message)

	d.wantWords("N0CALL – K0TEST  ·  Kennelly 2000 Hz", "Good: ")
	i := d.instruments
	if got := []string{
		i.offset.Text(), i.turnaround.Text(), i.queue.Reading(), i.traffic.Reading(),
	}; strings.Join(got[:3], "|") != "-20.0 Hz|0 ms|481 bytes sent" ||
		got[3] == "0 B/min" {
		t.Errorf("the instruments read %q", got)
	}
	if heard, sent, points := d.pixels(d.waterfall, bright), d.pixels(d.waterfall,
		orange), d.pixels(i.constellation, bright); heard < 1000 || sent < 300 ||
		points < 50 {
		t.Errorf("%d pixels are of what was heard, %d of what was sent, and %d of the constellation",
			heard, sent, points)
	}
	if f := i.fast; !f.content.Visible() || !strings.Contains(f.rate.Text(), "bit/s") || f.good.Text() != "2" ||
		f.repeated.Text() != "0" ||
		!strings.HasSuffix(f.band.Reading(), " dB") {
		t.Errorf("Kennelly's instruments read %q, %q, %q and %q",
			f.rate.Text(), f.good.Text(), f.repeated.Text(), f.band.Reading())
	}
	d.press("Disconnect")
	d.untilSaid("The link with K0TEST is closed. In ")
	d.untilSaid(" s it sent 481 bytes and received 481: ")

	d.tabs.SelectIndex(1)
	d.tick()
	d.wantWords("Good|K2000.closed", "Sent|K2000.close")
	d.console.target.SetText("")
	d.tabs.SelectIndex(2)
	d.tick()
	d.wantWords("K0TEST|")
	d.stations.view.Select(0)
	if d.console.target.Text != "K0TEST" || d.tabs.SelectedIndex() != 0 {
		t.Error("picking a station does not offer to call it")
	}
}

func TestAFailedCallSaysWhy(t *testing.T) {
	d := newDesk(t, nil)
	d.console.target.SetText("K0TEST/P")
	d.press("Call")
	d.untilSaid("may hold only letters and digits")
	d.live.B.Do(func(s *tnc.Station) {
		settings := s.Settings()
		settings.Bandwidth = protocol.BandwidthOffer{Width: 500, Forced: true}
		_ = s.Apply(settings)
	})
	d.command("ARQBW 200MAX")
	d.console.target.SetText("K0TEST")
	d.press("Call")
	d.untilSaid("does not allow our bandwidth")
	d.wantWords("K0TEST refused the call")
}

func TestBroadcastsBothWaysAndTextStaysText(t *testing.T) {
	d := newDesk(t, nil)
	var heard []byte
	d.live.B.Do(func(s *tnc.Station) {
		s.Observe(func(event protocol.Event) {
			if r, ok := event.(protocol.Received); ok {
				heard = r.Data
				_, _ = s.Enqueue([]byte("# a\x1b[2J\u202eb\xff\n")), s.StartBroadcast()
			}
		})
	})
	d.say("CQ CQ", "Broadcast")
	d.until("the channel to be busy", func() bool { return d.header.busy.Lit() != "" })
	if d.pixels(d.waterfall, magenta) < 300 {
		t.Error("the bandwidth lines are not magenta")
	}
	d.untilSaid("Heard: # a·[2J·b·")
	if string(heard) != "CQ CQ\n" {
		t.Errorf("the other station got %q", heard)
	}
}

func TestAMessageThatCannotGoIsKept(t *testing.T) {
	d := newDesk(t, func(s *tnc.Settings, _ *cli.View) { s.MyCall = protocol.CallSign{} })
	d.say("keep me", "Broadcast")
	d.untilSaid("Set your call sign in Setup first.")
	if d.console.message.Text != "keep me" || d.status.Queued != 0 {
		t.Errorf("%q is left to send, and %d bytes are queued", d.console.message.Text, d.status.Queued)
	}
}

func TestTheConsoleAnswersOnlyIfAskedTo(t *testing.T) {
	d := newDesk(t, nil)
	callUs := func() {
		d.live.B.Do(func(s *tnc.Station) { _, _ = s.Enqueue([]byte("hi\n")), s.Call(d.settings.MyCall, 1) })
	}
	callUs()
	for range 80 {
		d.tick()
		if d.status.Keyed {
			t.Fatal("it answered")
		}
	}
	test.Tap(d.console.answer)
	callUs()
	d.untilSaid("K0TEST: hi")
}

func TestAHostsLinkIsNeitherShownNorAddedToButCanBeAborted(t *testing.T) {
	d := newDesk(t, nil)
	host := d.host()
	host("ARQCALL K0TEST 5", "ARQCALL")
	d.untilSaid("Connected")
	d.live.B.Do(func(s *tnc.Station) { _ = s.Enqueue([]byte("private\n")) })
	d.until("the mail", func() bool { return d.status.Heard.Bytes > 0 })
	d.say("interloper", "Send")
	d.untilSaid("Another host is using the link.")
	if d.header.host.Lit() == "" || strings.Contains(d.console.transcript.String(), "private") {
		t.Errorf("the host lamp reads %q, and the console %q", d.header.host.Lit(), d.console.transcript.String())
	}
	d.press("Abort")
	host("", "ABORT")
}

func TestAClickTunesAndTheScaleFollowsTheDial(t *testing.T) {
	d := newDesk(t, nil)
	host := d.host()
	host("RADIOFREQ 7064000\rSTATE", "STATE")
	d.wantWords("7064.00 kHz")
	test.TapAt(d.waterfall, fyne.NewPos(d.waterfall.Size().Width*0.75, 40))
	if offset, err := strconv.Atoi(strings.TrimPrefix(host("", "TUNE"), "TUNE ")); err != nil ||
		math.Abs(float64(offset)-650) > 3 {
		t.Errorf("the host was asked for %d Hz, %v", offset, err)
	}
}

func TestQuittingDuringALinkAsksFirst(t *testing.T) {
	d := newDesk(t, nil)
	d.call()
	d.close()
	d.press("Stay")
	select {
	case <-d.quit:
		t.Fatal("it quit")
	default:
	}
	d.pick("Quit")
	d.press("Quit")
	<-d.quit
}

func TestAfterAHiddenLaunchClosingHidesAndNothingIsDrawn(t *testing.T) {
	d := newDesk(t, func(_ *tnc.Settings, view *cli.View) { view.Hidden = true })
	d.close()
	drawn := d.feed.snapshot.Drawn
	_, err := d.view.Hub.Command("SENDID")
	ardoptest.Must(t, err)
	for range 30 {
		d.tick()
	}
	select {
	case <-d.quit:
		t.Error("it quit")
	default:
	}
	if d.feed.snapshot.Drawn != drawn || d.instruments.sent.Text != "Nothing sent yet" {
		t.Error("the hidden panel was drawn")
	}
	d.reveal(true)
	d.tick()
	d.wantWords("Sent: IDFrame")
}

func TestTheWaterfallGetsTwentyRowsASecondWithoutAllocating(t *testing.T) {
	d, rows := newDesk(t, nil), 0
	for range 10 {
		d.tick()
		rows += d.feed.snapshot.Fresh
	}
	if rows != 20 {
		t.Errorf("%d rows in a second", rows)
	}
	s := &d.feed.snapshot
	// What is left of a tick is Fyne's own refreshing of the picture and the meter.
	if allocations := testing.AllocsPerRun(50, func() {
		d.feed.fetch()
		d.waterfall.AddRow(&s.Rows[0], false)
		s.Fresh = 0
		d.draw()
	}); allocations > 0 {
		t.Errorf("%v allocations for each row", allocations)
	}
}

func TestAbortOvertakesWhatIsWaitingAndNothingOfThatTransmits(t *testing.T) {
	d := newDesk(t, nil)
	d.transmit(hostCommand("TWOTONETEST"), d.complain)
	d.until("the test tone", func() bool { return d.status.Keyed })
	var waiting []func() // as behind a question to a silent radio
	d.queued = func(work func() error, done func(error)) { waiting = append(waiting, func() { done(work()) }) }
	d.console.target.SetText("K0TEST")
	d.press("Call")
	d.press("Abort")
	if d.status.Keyed {
		t.Error("the abort had to wait")
	}
	for i := 0; i < len(waiting); i++ {
		waiting[i]()
	}
	d.untilSaid("It was aborted.")
	if d.status.Keyed || d.status.State.Linked() {
		t.Errorf("the call went ahead after the abort: %v", d.status.State)
	}
}

func TestTheConsoleFollowsItsLastLineUnlessItIsScrolledBack(t *testing.T) {
	d := newDesk(t, nil)
	scroll := d.console.scroll
	write := func(lines int) (hidden float32) {
		for range lines {
			d.console.write("", "A line")
			d.tick()
		}
		return d.console.transcript.MinSize().Height - scroll.Size().Height - scroll.Offset.Y
	}
	for range 20 {
		if hidden := write(1); hidden > 1 {
			t.Fatalf("%.0f points lie below the edge", hidden)
		}
	}
	scroll.Scrolled(&fyne.ScrollEvent{Scrolled: fyne.NewDelta(0, 100)})
	if hidden := write(2); hidden < 100 {
		t.Errorf("it has jumped to within %.0f points of the end", hidden)
	}
}
