package link

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/linktest"
	"heaviside/protocol/winmor"
)

var callA, callB = protocol.MustCallSign("N0CALL"), protocol.MustCallSign("K0TEST-10")

type (
	fate   = linktest.Fate
	flight = linktest.Flight[Transmission]
	seat   = linktest.Station[Transmission]
)

type air struct{ *linktest.Air[Transmission] }

type station struct {
	*Link
	*seat
}

func newAir() (w *air, a, b *station) {
	w = &air{linktest.NewAir(idealModem{}, 30)}
	return w, w.add(callA), w.add(callB)
}

func (w *air) add(call protocol.CallSign) *station {
	l := New(uint64(len(w.Stations)))
	l.Configure(protocol.Settings{
		MyCall: call, Listen: true, Monitor: true, AutoBreak: true, Timeout: 120 * time.Second,
		Winmor: protocol.WinmorSettings{Bandwidth: winmor.Wide, BroadcastWidth: winmor.Narrow},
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
	const header = 300 * time.Millisecond
	f.Lost = f.Lost || f.Sent.TwoTone
	f.Failed &= 1<<max(len(f.Sent.Frame.Packets), 1) - 1
	return linktest.Timing{
		Length: f.Sent.Frame.Type.Layout().Duration(),
		Lock:   100 * time.Millisecond,
		Sensed: header - 1,
		Header: header,
	}
}

func (idealModem) Announce(f *flight, to *seat) { to.Layer.(*Link).Arriving(f.Sent.Frame.Type) }

func (idealModem) Deliver(f *flight, to *seat, level dsp.DB) {
	l, r := to.Layer.(*Link), winmor.Reception{
		Frame: f.Sent.Frame,
		OK:    f.Failed == 0,
		Start: f.Start.Add(f.Delay),
		End:   f.End.Add(f.Delay),
	}
	r.Measured.SNR, r.Measured.Offset, r.Packets = level-controlPAPR, f.Offset, slices.Clone(r.Packets)
	for i := range r.Packets {
		if winmor.Code(f.Failed)&winmor.CarrierBit(i, len(r.Packets)) != 0 {
			r.Packets[i].Failed, r.Packets[i].Data = true, []byte("garbage")
		}
	}
	if r.Packets == nil && (!r.OK || r.Session != l.Session()) {
		r.Session = winmor.NoSession
	}
	l.Heard(r)
}

// Describe writes "FSK4_2Car(1 2*)" or "ACK(03)". A star marks the second form.
func (idealModem) Describe(t Transmission) string {
	var details []string
	if t.Frame.Type == winmor.ACK {
		details = append(details, fmt.Sprintf("%02X", t.Frame.Code))
	}
	for _, p := range t.Frame.Packets {
		detail := fmt.Sprint(p.PSN)
		if p.Strong {
			detail += "*"
		}
		details = append(details, detail)
	}
	return strings.TrimSuffix(fmt.Sprintf("%s(%s)", t.Frame.Name(), strings.Join(details, " ")), "()")
}

func (s *station) keepTo(mode protocol.ModeName) {
	s.set(func(s *protocol.Settings) { s.Winmor.Mode = mode })
}

func (w *air) wantFrames(t *testing.T, first int, want string) {
	t.Helper()
	if got := w.Frames(first); !strings.HasPrefix(got, want) {
		t.Errorf("the frames were\n%s\nnot\n%s", got, want)
	}
}

func (s *station) states() string {
	var states []string
	for _, e := range eventsOf[protocol.StateChanged](s) {
		states = append(states, e.State.String())
	}
	return strings.Join(states, ", ")
}

// send queues data at a, which then calls b.
func (w *air) send(t *testing.T, a *station, data []byte) {
	t.Helper()
	ardoptest.Must(t, a.Enqueue(data))
	ardoptest.Must(t, a.Call(callB, 5))
}
