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
	"heaviside/protocol/winmor"
)

const tick = 20 * time.Millisecond

var callA, callB = protocol.MustCallSign("N0CALL"), protocol.MustCallSign("K0TEST-10")

// fate is what the path does to a frame.
type fate struct {
	lost   bool
	failed winmor.Code // the carriers that do not pass, as in an ACK
	delay  time.Duration
	offset dsp.Hz
}

// air carries frames between link layers in virtual time, with no modem.
type air struct {
	now      protocol.Time
	stations []*station
	log      []*flight // every transmission so far
	flying   []*flight
	fateOf   func(*flight) fate
	level    dsp.DB // what the receivers measure
	busy     bool
}

type flight struct {
	winmor.Frame
	fate
	from       *station
	number     int // in the log
	start, end protocol.Time
	announced  bool
}

type station struct {
	*Link
	sending  *flight
	deafTill protocol.Time
	events   []protocol.Event
	received []byte
}

func newAir() (w *air, a, b *station) {
	w = &air{level: 30, fateOf: func(*flight) fate { return fate{} }}
	return w, w.add(callA), w.add(callB)
}

func (w *air) add(call protocol.CallSign) *station {
	s := &station{Link: New(uint64(len(w.stations)))}
	s.Configure(protocol.Settings{
		MyCall: call, Listen: true, Monitor: true, AutoBreak: true, Timeout: 120 * time.Second,
		Winmor: protocol.WinmorSettings{Bandwidth: winmor.Wide, BroadcastWidth: winmor.Narrow},
	})
	w.stations = append(w.stations, s)
	return s
}

func (s *station) set(change func(*protocol.Settings)) {
	settings := s.settings
	change(&settings)
	s.Configure(settings)
}

func (s *station) keepTo(mode protocol.ModeName) {
	s.set(func(s *protocol.Settings) { s.Winmor.Mode = mode })
}

func (w *air) step() {
	w.now = w.now.Add(tick)
	for _, s := range w.stations {
		s.Advance(w.now, w.busy)
		if f := s.sending; f != nil && (w.now >= f.end || s.Cancelled()) {
			f.lost, s.sending, s.deafTill = f.lost || w.now < f.end, nil, w.now
			s.Sent()
		}
	}
	w.flying = slices.DeleteFunc(w.flying, w.carry)
	for _, s := range w.stations {
		onAir := func() bool {
			return slices.ContainsFunc(w.flying, func(f *flight) bool { return f.announced && f.reaches(s) })
		}
		if t, ok := s.Next(onAir); ok {
			w.launch(s, t)
		}
		for _, event := range s.Events() {
			if r, ok := event.(protocol.Received); ok && r.Origin == protocol.FromLink {
				s.received = append(s.received, r.Data...)
			}
			s.events = append(s.events, event)
		}
	}
}

func (w *air) launch(s *station, t Transmission) {
	f := &flight{Frame: t.Frame, from: s, number: len(w.log), start: w.now, end: w.now.Add(t.Frame.Type.Layout().Duration())}
	f.fate = w.fateOf(f)
	f.lost = f.lost || t.TwoTone
	for _, other := range w.flying {
		if other.from == s { // a path does not reorder
			f.delay = max(f.delay, other.end.Add(other.delay).Sub(f.start))
		}
	}
	s.sending, w.log, w.flying = f, append(w.log, f), append(w.flying, f)
}

func (f *flight) reaches(s *station) bool {
	return !f.lost && f.from != s && s.sending == nil && s.deafTill < f.start.Add(f.delay+100*time.Millisecond)
}

// carry reports whether the frame has landed.
func (w *air) carry(f *flight) bool {
	announce, landed := !f.announced && w.now >= f.start.Add(f.delay+300*time.Millisecond), w.now >= f.end.Add(f.delay)
	f.announced = f.announced || announce
	for _, s := range w.stations {
		if announce && f.reaches(s) {
			s.Arriving(f.Type)
		}
		if landed && f.reaches(s) {
			s.Heard(w.reception(f, s))
		}
	}
	return landed
}

func (w *air) reception(f *flight, s *station) winmor.Reception {
	r := winmor.Reception{Frame: f.Frame, OK: f.failed == 0, Start: f.start.Add(f.delay), End: f.end.Add(f.delay)}
	r.Measured.SNR, r.Measured.Offset, r.Packets = w.level-controlCrest, f.offset, slices.Clone(r.Packets)
	for i := range r.Packets {
		if f.failed&winmor.CarrierBit(i, len(r.Packets)) != 0 {
			r.Packets[i].Failed, r.Packets[i].Data = true, []byte("garbage")
		}
	}
	if r.Packets == nil && (!r.OK || r.Session != s.Session()) {
		r.Session = winmor.NoSession
	}
	return r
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
		t.Fatalf("not within %v: %s\n%s", limit, what, w.story(0))
	}
}

// story lists the frames sent from one on, as "A:FSK4_2Car(1 2*) B:ACK(03)". A star marks the second form.
func (w *air) story(first int) string {
	var words []string
	for _, f := range w.log[first:] {
		var details []string
		if f.Type == winmor.ACK {
			details = append(details, fmt.Sprintf("%02X", f.Code))
		}
		for _, p := range f.Packets {
			details = append(details, fmt.Sprint(p.PSN)+map[bool]string{true: "*"}[p.Strong])
		}
		word := fmt.Sprintf("%c:%s(%s)", 'A'+slices.Index(w.stations, f.from), f.Name(), strings.Join(details, " "))
		words = append(words, strings.TrimSuffix(word, "()"))
	}
	return strings.Join(words, " ")
}

func (w *air) wantStory(t *testing.T, first int, want string) {
	t.Helper()
	if got := w.story(first); !strings.HasPrefix(got, want) {
		t.Errorf("the frames were\n%s\nnot\n%s", got, want)
	}
}

// spoil gives some frames a fate, by their place in the log.
func (w *air) spoil(fates map[int]fate) {
	w.fateOf = func(f *flight) fate { return fates[f.number] }
}

func eventsOf[E protocol.Event](s *station) (found []E) {
	for _, event := range s.events {
		if e, ok := event.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

func (s *station) states() string {
	var states []string
	for _, e := range eventsOf[protocol.StateChanged](s) {
		states = append(states, e.State.String())
	}
	return strings.Join(states, ", ")
}

func (s *station) wantEnding(t *testing.T, want protocol.Ending) {
	t.Helper()
	if ended := eventsOf[protocol.Ended](s); len(ended) != 1 || ended[0].Why != want || s.State() != protocol.Disc {
		t.Errorf("%v is in %v after %+v, want %q", s.settings.MyCall, s.State(), ended, want)
	}
}

// send queues data at a, which then calls b.
func (w *air) send(t *testing.T, a *station, data []byte) {
	t.Helper()
	ardoptest.Must(t, a.Enqueue(data))
	ardoptest.Must(t, a.Call(callB, 5))
}

// text is n bytes in which no stretch repeats.
func text(n int) (data []byte) {
	for i := 0; len(data) < n; i++ {
		data = fmt.Appendf(data, "%d,", i)
	}
	return data[:n]
}
