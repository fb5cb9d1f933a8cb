package link

import (
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/linktest"
)

var callA, callB = protocol.MustCallSign("N0CALL"), protocol.MustCallSign("K0TEST-10")

type (
	fate   = linktest.Fate
	flight = linktest.Flight[Transmission]
	seat   = linktest.Station[Transmission]
)

type air struct{ *linktest.Air[Transmission] }

type station struct {
	*Link // nil for the legacy model
	*seat
}

func newAir() (w *air, a, b *station) {
	w = &air{linktest.NewAir(idealModem{}, 12)}
	return w, w.add(callA), w.add(callB)
}

func (w *air) add(call protocol.CallSign) *station {
	l := New(uint64(len(w.Stations)))
	l.Configure(protocol.Settings{
		MyCall: call, Listen: true, Monitor: true, AnswerPing: true, AutoBreak: true, FastStart: true,
		Bandwidth: protocol.BandwidthOffer{Width: 2000}, Timeout: 120 * time.Second, TuningRange: 200,
		FECMode: "4FSK.500.100", Leader: 240 * time.Millisecond,
	})
	return &station{l, w.Join(l)}
}

func (s *station) set(change func(*protocol.Settings)) {
	settings := s.core.Settings
	change(&settings)
	s.Configure(settings)
}

func eventsOf[E protocol.Event](s *station) []E { return linktest.EventsOf[E](s.Seen) }

var text = linktest.Text

// idealModem delivers frames as their fates say.
type idealModem struct{}

func (idealModem) Launch(f *flight) linktest.Timing {
	if f.Sent.Bursts != nil {
		return burstTiming(f.Sent.Bursts)
	}
	t, layout := f.Sent, f.Sent.Frame.Type.Layout()
	timing := linktest.Timing{
		Lock:   t.Leader / 2,
		Sensed: 100 * time.Millisecond,
		Header: t.Leader + 200*time.Millisecond,
	}
	timing.Length = timing.Header + layout.Duration()
	if t.TwoTone {
		timing.Length = 5 * time.Second
	}
	f.Lost = f.Lost || t.TwoTone || f.Damaged && layout.Code == 0
	return timing
}

func (idealModem) Announce(f *flight, to *seat) {
	if bursts := f.Sent.Bursts; len(bursts) > 1 && !f.Damaged {
		deliverBurst(f, 0, to, firstBurstLevel)
	} else if l, ours := to.Layer.(*Link); ours && f.Sent.Frame.Type.Layout().Blocks > 0 {
		l.Arriving(f.Sent.Frame.Header)
	}
}

func (idealModem) Deliver(f *flight, to *seat, level dsp.DB) {
	if bursts := f.Sent.Bursts; bursts != nil {
		deliverBurst(f, len(bursts)-1, to, level)
		return
	}
	r := ardop.Reception{Frame: f.Sent.Frame, OK: !f.Damaged, Start: f.Start.Add(f.Delay), End: f.End.Add(f.Delay)}
	r.Measured = ardop.Measurements{Leader: f.Sent.Leader, Quality: 90, SNR: level, Usable: level}
	if f.Damaged {
		r.Frame = ardop.Frame{Header: r.Header, Data: []byte("garbage")}
	}
	switch layer := to.Layer.(type) {
	case *Link:
		layer.Heard(r)
	case *legacyPeer:
		layer.truth = f.Sent.Frame.Data
		layer.Heard(r)
	}
}

func (idealModem) Describe(t Transmission) string {
	if t.Bursts == nil {
		return t.Frame.Type.String()
	}
	var names []string
	for _, b := range t.Bursts {
		if _, name, _ := strings.Cut(b.Describe(), "."); b.Runs == nil {
			names = append(names, name)
		} else {
			names = append(names, "data")
		}
	}
	return strings.Join(names, "+")
}

func (w *air) wantFrames(t *testing.T, want string) {
	t.Helper()
	if got := w.Frames(0); got != want {
		t.Errorf("the frames were\n%s\nnot\n%s", got, want)
	}
}

func (w *air) connect(t *testing.T, a, b *station) {
	t.Helper()
	ardoptest.Must(t, a.Call(b.core.Settings.MyCall, 5))
	w.Must(t, 30*time.Second, "connect", func() bool { return a.Connected() && b.Connected() })
}
