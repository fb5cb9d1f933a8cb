package link

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

const tick = 20 * time.Millisecond

var callA, callB = protocol.MustCallSign("N0CALL"), protocol.MustCallSign("K0TEST-10")

// fate is what the path does to a frame.
type fate struct {
	lost, damaged bool
	delay         time.Duration
}

// air carries frames between link layers in virtual time, with no modem.
type air struct {
	now      protocol.Time
	stations []*station
	log      []*flight // every transmission so far
	flying   []*flight
	fateOf   func(*flight) fate
	level    dsp.DB                  // what the receivers measure
	collides func(a, b *flight) bool // of overlapping frames, when more than two stations are on
	busy     bool
}

type flight struct {
	Transmission
	fate
	from       *station
	number     int // in the log
	start, end protocol.Time
	announced  bool
}

// layer is a link layer, ours or the stock model.
type layer interface {
	Advance(now protocol.Time, busy bool)
	Next(onAir func() bool) (Transmission, bool)
	Cancelled() bool
	Sent()
	Arriving(ardop.Header)
	Heard(ardop.Reception)
	Events() []protocol.Event
	State() protocol.State
	Call(target protocol.CallSign, tries int) error
	Enqueue([]byte) error
	Disconnect() bool
}

type station struct {
	*Link    // nil for the stock model
	layer    layer
	sending  *flight
	deafTill protocol.Time
	events   []protocol.Event
	received []byte
	react    func(protocol.Event)
}

func testSettings(call protocol.CallSign) protocol.Settings {
	return protocol.Settings{
		MyCall: call, Listen: true, Monitor: true, AnswerPing: true, AutoBreak: true, FastStart: true,
		Bandwidth: protocol.BandwidthOffer{Width: 2000}, Timeout: 120 * time.Second, TuningRange: 200,
		FECMode: "4FSK.500.100", Leader: 240 * time.Millisecond,
	}
}

func newAir() (w *air, a, b *station) {
	w = &air{level: 12, fateOf: func(*flight) fate { return fate{} }, collides: func(_, _ *flight) bool { return true }}
	return w, w.add(callA), w.add(callB)
}

func (w *air) add(call protocol.CallSign) *station {
	s := &station{Link: New(uint64(len(w.stations))), react: func(protocol.Event) {}}
	s.layer = s.Link
	s.Configure(testSettings(call))
	s.Advance(w.now, false)
	w.stations = append(w.stations, s)
	return s
}

func (s *station) set(change func(*protocol.Settings)) {
	settings := s.settings
	change(&settings)
	s.Configure(settings)
}

func (w *air) step() {
	w.now = w.now.Add(tick)
	for _, s := range w.stations {
		s.layer.Advance(w.now, w.busy)
		if f := s.sending; f != nil && (w.now >= f.end || s.layer.Cancelled()) {
			f.lost = f.lost || w.now < f.end
			s.sending, s.deafTill = nil, w.now
			s.layer.Sent()
		}
	}
	w.flying = slices.DeleteFunc(w.flying, w.carry)
	for _, s := range w.stations {
		if t, ok := s.layer.Next(func() bool { return w.onAirAt(s) }); ok {
			w.launch(s, t)
		}
		for _, event := range s.layer.Events() {
			if r, ok := event.(protocol.Received); ok && r.Origin == protocol.FromLink {
				s.received = append(s.received, r.Data...)
			}
			s.events = append(s.events, event)
			s.react(event)
		}
	}
}

const headerTime = 200 * time.Millisecond

func (w *air) launch(s *station, t Transmission) {
	length := 5 * time.Second
	if !t.TwoTone {
		length = t.Leader + headerTime + t.Frame.Type.Layout().Duration()
	}
	f := &flight{Transmission: t, from: s, number: len(w.log), start: w.now, end: w.now.Add(length)}
	f.fate = w.fateOf(f)
	f.lost = f.lost || t.TwoTone || f.damaged && t.Frame.Type.Layout().Code == 0
	for _, other := range w.flying {
		if other.from == s { // a path does not reorder
			f.delay = max(f.delay, other.end.Add(other.delay).Sub(f.start))
		} else if f.start.Add(f.delay) < other.end.Add(other.delay) && len(w.stations) > 2 && w.collides(other, f) {
			f.lost, other.lost = true, true
		}
	}
	s.sending, w.log, w.flying = f, append(w.log, f), append(w.flying, f)
}

func (f *flight) reaches(s *station) bool {
	return !f.lost && f.from != s && s.sending == nil && s.deafTill < f.start.Add(f.delay+f.Leader/2)
}

func (w *air) onAirAt(s *station) bool {
	return slices.ContainsFunc(w.flying, func(f *flight) bool { return f.reaches(s) && w.now > f.start.Add(f.delay+100*time.Millisecond) })
}

// carry reports whether the frame has landed.
func (w *air) carry(f *flight) bool {
	announce := !f.announced && w.now >= f.start.Add(f.delay+f.Leader+headerTime) && f.Frame.Type.Layout().Blocks > 0
	landed := w.now >= f.end.Add(f.delay)
	f.announced = f.announced || announce
	for _, s := range w.stations {
		if announce && f.reaches(s) {
			s.layer.Arriving(f.Frame.Header)
		}
		if landed && f.reaches(s) {
			r := ardop.Reception{Frame: f.Frame, OK: !f.damaged, Start: f.start.Add(f.delay), End: f.end.Add(f.delay)}
			r.Measured = ardop.Measurements{Leader: f.Leader, Quality: 90, SNR: w.level, Usable: w.level}
			if f.damaged {
				r.Frame = ardop.Frame{Header: r.Header, Data: []byte("garbage")}
			}
			if stock, ok := s.layer.(*stockPeer); ok {
				stock.truth = f.Frame.Data
			}
			s.layer.Heard(r)
		}
	}
	return landed
}

func (w *air) run(d time.Duration) { w.until(d, func() bool { return false }) }

func (w *air) until(limit time.Duration, done func() bool) bool {
	for end := w.now.Add(limit); w.now < end && !done(); {
		w.step()
	}
	return done()
}

func (w *air) must(t *testing.T, limit time.Duration, what string, done func() bool) {
	t.Helper()
	if !w.until(limit, done) {
		t.Fatalf("not within %v: %s\n%s", limit, what, w.story())
	}
}

// story lists the frames sent, as "A:ConReq2000M B:ConAck2000".
func (w *air) story() string { return w.tell(false) }

func (w *air) tell(detailed bool) string {
	var words []string
	for _, f := range w.log {
		words = append(words, fmt.Sprintf("%c:%v", 'A'+slices.Index(w.stations, f.from), f.Frame.Type))
		if detailed {
			words[len(words)-1] += fmt.Sprintf("[%.1f %d %v]\n", time.Duration(f.start).Seconds(), len(f.Frame.Data), f.fate)
		}
	}
	return strings.Join(words, " ")
}

func (w *air) wantStory(t *testing.T, want string) {
	t.Helper()
	if got := w.story(); got != want {
		t.Errorf("the frames were\n%s\nnot\n%s", got, want)
	}
}

func eventsOf[E protocol.Event](s *station) (found []E) {
	for _, event := range s.events {
		if e, ok := event.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

func (s *station) connected() bool {
	return len(eventsOf[protocol.Connected](s)) > len(eventsOf[protocol.Ended](s))
}

func (s *station) wantEnding(t *testing.T, want protocol.Ending) {
	t.Helper()
	if ended := eventsOf[protocol.Ended](s); len(ended) != 1 || ended[0].Why != want || s.State() != protocol.Disc {
		t.Errorf("%v is in %v after %+v, want %q", s.settings.MyCall, s.State(), ended, want)
	}
}

func (w *air) connect(t *testing.T, a, b *station) {
	t.Helper()
	ardoptest.Must(t, a.Call(b.settings.MyCall, 5))
	w.must(t, 30*time.Second, "connect", func() bool { return a.connected() && b.connected() })
}

// text is n bytes in which no stretch repeats.
func text(n int) (data []byte) {
	for i := 0; len(data) < n; i++ {
		data = fmt.Appendf(data, "%d,", i)
	}
	return data[:n]
}
