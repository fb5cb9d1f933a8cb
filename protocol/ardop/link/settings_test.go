package link

import (
	"bytes"
	"fmt"
	"regexp"
	"testing"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
)

func TestALinkLeavesKennellyWhenEitherStationIsToldTo(t *testing.T) {
	for name, c := range map[string]struct {
		change    func(*protocol.Settings)
		forbidden string
	}{
		"FASTMODE OFF": {func(s *protocol.Settings) { s.FastMode = protocol.FastOff }, `(data|report|poll|offer|answer)\b`},
		"FSKONLY TRUE": {func(s *protocol.Settings) { s.FSKOnly = true }, `(data|report|poll|offer|answer|\d+PSK|16QAM)\b`},
	} {
		for _, told := range []string{"A", "B"} {
			for delay := time.Duration(0); delay < 12*time.Second; delay += 1700 * time.Millisecond {
				t.Run(fmt.Sprint(name, " at ", told, " after ", delay), func(t *testing.T) {
					w, a, b := newFastAir()
					w.connect(t, a, b)
					ardoptest.Must(t, a.Enqueue(text(20_000)))
					w.Must(t, time.Minute, "go fast", b.isFast)
					w.Run(delay)
					before := len(w.Frames(0))
					map[string]*station{"A": a, "B": b}[told].set(c.change)
					w.Must(t, time.Hour, "deliver", func() bool { return a.Queued() == 0 })
					after := w.Frames(0)[before:]
					if regexp.MustCompile(told+":"+c.forbidden).MatchString(after) ||
						!bytes.Equal(b.Received, text(20_000)) {
						t.Errorf("%d bytes came, after %.500s", len(b.Received), after)
					}
				})
			}
		}
	}
}

func TestAPlainLinkFollowsFSKOnly(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	w.carry(t, a, b, text(3000))
	before := len(w.Frames(0))
	a.set(func(s *protocol.Settings) { s.FSKOnly = true })
	w.carry(t, a, b, text(1000))
	if regexp.MustCompile(`PSK|QAM`).MatchString(w.Frames(0)[before:]) {
		t.Error(w.Frames(0)[before:])
	}
}

func TestTheRestartsOfALinkThatWeHaveAbortedAreNoData(t *testing.T) {
	w, a, b := newFastAir()
	w.connect(t, a, b)
	ardoptest.Must(t, a.Enqueue(text(50_000)))
	w.Must(t, time.Minute, "go fast", a.isFast)
	w.Run(10 * time.Second)
	b.Abort()
	w.Run(3 * time.Minute)
	if !regexp.MustCompile(`A:4FSK\.200\.50S`).MatchString(w.Frames(0)) {
		t.Fatal("no restart was tried in ARDOP: ", w.Frames(0))
	}
	for _, got := range eventsOf[protocol.Received](b) {
		if got.Origin != protocol.FromLink && len(got.Data) == changeBytes {
			t.Fatalf("the host was given % X", got.Data)
		}
	}
}

func TestNothingWideIsSentOnceTheOperatorForbidsIt(t *testing.T) {
	for delay := time.Duration(0); delay < 12*time.Second; delay += 1700 * time.Millisecond {
		w, a, b := newAir()
		for _, s := range []*station{a, b} {
			s.set(func(s *protocol.Settings) { s.FastMode = protocol.FastWide })
		}
		w.connect(t, a, b)
		ardoptest.Must(t, a.Enqueue(text(200_000)))
		w.Must(t, time.Minute, "go fast", a.isFast)
		w.Run(delay)
		before := len(w.Log)
		a.set(func(s *protocol.Settings) { s.FastMode = protocol.FastOn })
		w.Must(t, time.Hour, "deliver", func() bool { return a.Queued() == 0 })
		for _, f := range w.Log[before:] {
			for _, burst := range f.Sent.Bursts {
				if burst.Link == a.session().change.path.Outbound.Link && burst.Width == wideWidth {
					t.Fatalf("told after %v, it sent %s", delay, burst.Describe())
				}
			}
		}
		if !a.isFast() {
			t.Errorf("told after %v, it never went back to Kennelly", delay)
		}
	}
}

// The widths that a station listens for are fixed as the link is made, so it must not ask for another.
func TestALinkThatBeganNarrowStaysNarrow(t *testing.T) {
	w, a, b := newAir()
	a.set(func(s *protocol.Settings) { s.FastMode = protocol.FastOn })
	b.set(func(s *protocol.Settings) { s.FastMode = protocol.FastWide })
	ardoptest.Must(t, a.Call(callB, 5))
	w.Must(t, time.Minute, "connect", func() bool { return a.session() != nil && a.session().change != nil })
	a.set(func(s *protocol.Settings) { s.FastMode = protocol.FastWide })
	w.carry(t, a, b, text(5000))
	for _, f := range w.Log {
		for _, burst := range f.Sent.Bursts {
			if burst.Width == wideWidth {
				t.Fatalf("%s was sent", burst.Describe())
			}
		}
	}
}
