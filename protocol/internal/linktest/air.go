// Package linktest carries frames between link layers in virtual time, with no modem.
package linktest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
)

// Tick is the step of virtual time.
const Tick = 20 * time.Millisecond

// Fate is what the path does to a frame.
type Fate struct {
	Lost    bool
	Damaged bool  // its header arrives, and its body fails
	Failed  uint8 // the carriers that fail, where each has a check of its own
	Delay   time.Duration
	Echo    time.Duration // if not zero, a copy comes so much later, out of order and with no warning
	Offset  dsp.Hz
}

// Flight is a transmission, of a protocol's own type T.
type Flight[T any] struct {
	Sent T
	Fate
	From       *Station[T]
	Number     int // in the log
	Start, End protocol.Time

	timing    Timing
	announced bool
	isEcho    bool
	echo      *Flight[T]
}

// Timing is counted from the start of a transmission.
type Timing struct {
	Length time.Duration
	Lock   time.Duration // a receiver that is deaf until then misses it
	Sensed time.Duration // a receiver can tell that something is on the air
	Header time.Duration // it knows what
}

// Modem stands in for a protocol's modem.
type Modem[T any] interface {
	// Launch may change the flight's fate, such as for a frame that cannot arrive in part.
	Launch(*Flight[T]) Timing
	Announce(*Flight[T], *Station[T])
	Deliver(f *Flight[T], to *Station[T], level dsp.DB)
	Describe(T) string
}

// Air is one channel.
type Air[T any] struct {
	Now      protocol.Time
	Stations []*Station[T]
	Log      []*Flight[T] // every transmission so far
	FateOf   func(*Flight[T]) Fate
	Level    dsp.DB      // what the receivers measure
	Busy     bool        // what the busy detectors say
	Collides func() bool // whether overlapping frames ruin each other, when more than two stations are on

	modem  Modem[T]
	flying []*Flight[T]
}

// NewAir returns a perfect channel.
func NewAir[T any](modem Modem[T], level dsp.DB) *Air[T] {
	return &Air[T]{
		modem:    modem,
		Level:    level,
		FateOf:   func(*Flight[T]) Fate { return Fate{} },
		Collides: func() bool { return true },
	}
}

// Join puts a station on the channel.
func (w *Air[T]) Join(layer Layer[T]) *Station[T] {
	s := &Station[T]{Layer: layer, React: func(protocol.Event) {}}
	layer.Advance(w.Now, false)
	w.Stations = append(w.Stations, s)
	return s
}

// Spoil gives some frames a fate, by their place in the log.
func (w *Air[T]) Spoil(fates map[int]Fate) {
	w.FateOf = func(f *Flight[T]) Fate { return fates[f.Number] }
}

// Step runs one Tick.
func (w *Air[T]) Step() {
	w.Now = w.Now.Add(Tick)
	for _, s := range w.Stations {
		s.Layer.Advance(w.Now, w.Busy)
		if f := s.Sending; f != nil && (w.Now >= f.End || s.Layer.Cancelled()) {
			f.Lost = f.Lost || w.Now < f.End
			s.Sending = nil
			s.deafUntil = w.Now
			if f.echo != nil {
				f.echo.Lost = f.Lost
			}
			s.Layer.Sent()
		}
	}
	w.flying = slices.DeleteFunc(w.flying, w.carry)
	for _, s := range w.Stations {
		onAir := func() bool {
			return slices.ContainsFunc(w.flying, func(f *Flight[T]) bool {
				return !f.isEcho && f.audibleAt(s) && w.Now > f.Start.Add(f.Delay+f.timing.Sensed)
			})
		}
		if t, ok := s.Layer.Next(onAir); ok {
			w.launch(s, t)
		}
		s.collectEvents()
	}
}

func (w *Air[T]) launch(s *Station[T], t T) {
	f := &Flight[T]{Sent: t, From: s, Number: len(w.Log), Start: w.Now}
	f.Fate = w.FateOf(f)
	f.timing = w.modem.Launch(f)
	f.End = f.Start.Add(f.timing.Length)
	for _, other := range w.flying {
		switch {
		case other.isEcho:
		case other.From == s: // a path does not reorder
			f.Delay = max(f.Delay, other.End.Add(other.Delay).Sub(f.Start))
		case f.Start.Add(f.Delay) < other.End.Add(other.Delay) && len(w.Stations) > 2 && w.Collides():
			f.Lost, other.Lost = true, true
		}
	}
	s.Sending = f
	w.Log = append(w.Log, f)
	w.flying = append(w.flying, f)
	if echo := *f; f.Echo > 0 {
		echo.Delay = f.Delay + f.Echo
		echo.isEcho = true
		f.echo, w.flying = &echo, append(w.flying, &echo)
	}
}

func (f *Flight[T]) audibleAt(s *Station[T]) bool {
	return !f.Lost && f.From != s && s.Sending == nil && (f.isEcho || s.deafUntil < f.Start.Add(f.Delay+f.timing.Lock))
}

// carry reports whether the frame has landed.
func (w *Air[T]) carry(f *Flight[T]) bool {
	announce := !f.announced && w.Now >= f.Start.Add(f.Delay+f.timing.Header)
	landed := w.Now >= f.End.Add(f.Delay)
	f.announced = f.announced || announce
	for _, s := range w.Stations {
		if announce && f.audibleAt(s) {
			w.modem.Announce(f, s)
		}
		if landed && f.audibleAt(s) {
			w.modem.Deliver(f, s, w.Level)
		}
	}
	return landed
}

// Run lets time pass.
func (w *Air[T]) Run(d time.Duration) { w.Until(d, func() bool { return false }) }

// Until reports whether done came true within the limit.
func (w *Air[T]) Until(limit time.Duration, done func() bool) bool {
	for end := w.Now.Add(limit); w.Now < end && !done(); {
		w.Step()
	}
	return done()
}

// Must fails the test unless it does.
func (w *Air[T]) Must(tb testing.TB, limit time.Duration, what string, done func() bool) {
	tb.Helper()
	if !w.Until(limit, done) {
		tb.Fatalf("not within %v: %s\n%s", limit, what, w.Transcript())
	}
}

func (w *Air[T]) describe(f *Flight[T]) string {
	return fmt.Sprintf("%c:%s", 'A'+slices.Index(w.Stations, f.From), w.modem.Describe(f.Sent))
}

// Frames lists those sent from one on, as "A:ConReq2000M B:ConAck2000".
func (w *Air[T]) Frames(first int) string {
	var words []string
	for _, f := range w.Log[first:] {
		words = append(words, w.describe(f))
	}
	return strings.Join(words, " ")
}

// Transcript has a line for each frame, with its time and fate.
func (w *Air[T]) Transcript() string {
	var text strings.Builder
	for _, f := range w.Log {
		fmt.Fprintf(&text, "%.1f %s %v\n", time.Duration(f.Start).Seconds(), w.describe(f), f.Fate)
	}
	return text.String()
}

// Text is n bytes in which no stretch repeats.
func Text(n int) (data []byte) {
	for i := 0; len(data) < n; i++ {
		data = fmt.Appendf(data, "%d,", i)
	}
	return data[:n]
}
