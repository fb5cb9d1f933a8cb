package link

import (
	"bytes"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// messageTime is from the connect, on a steady path at a level of peak SNR.
func messageTime(t *rapid.T, width protocol.Bandwidth, level dsp.DB, size int) time.Duration {
	w, a, b := newAir()
	a.set(func(s *protocol.Settings) { s.Bandwidth.Width = width })
	var last ardop.Type
	var copies float64
	w.FateOf = func(f *flight) fate {
		mode := f.Sent.Frame.Type.Mode()
		w.Level = level - controlPAPR
		if mode == nil {
			return fate{}
		}
		w.Level, copies = level-requirements[mode.Even].papr, copies+1
		if f.Sent.Frame.Type != last {
			last, copies = f.Sent.Frame.Type, 1
		}
		const gainFromDoubling = 2.4 // dB, as in the bench's table of repeats
		return fate{Damaged: level+dsp.DB(gainFromDoubling*math.Log2(copies)) < requirements[mode.Even].ours}
	}
	_ = a.Call(callB, 5)
	w.Until(time.Minute, a.Connected)
	began := w.Now
	_ = a.Enqueue(text(size))
	if !w.Until(time.Hour, func() bool { return len(b.Received) >= size }) || !bytes.Equal(b.Received, text(size)) {
		t.Fatalf("%d bytes did not arrive whole", size)
	}
	return w.Now.Sub(began)
}

func TestNoMessageTakesLongerThanALargerOneByMoreThanAFrame(t *testing.T) {
	oneFrame := (ardop.Modes[2].Duration() + cycleOverhead) // as long as any of the long modes'
	rapid.Check(t, func(t *rapid.T) {
		width, level := rapid.SampledFrom(protocol.Bandwidths[:]).
			Draw(t, "width"),
			dsp.DB(rapid.IntRange(-2, 35).Draw(t, "level"))
		for slices.ContainsFunc(ardop.Modes, func(m *ardop.Mode) bool { return math.Abs(float64(level-requirements[m.Even].ours)) < 0.35 }) {
			level += 0.25 // on a mode's very threshold, whether it pays is a matter of luck
		}
		size := 1 + int(rapid.Uint64().Draw(t, "size")*0x9E3779B97F4A7C15>>32%10_000) // spread evenly
		larger := size + rapid.IntRange(1, 1024).Draw(t, "more")
		if took, other := messageTime(t, width, level, size), messageTime(t, width, level,
			larger); took > other+oneFrame {
			t.Fatalf("%d bytes take %v, and %d take %v", size, took, larger, other)
		}
	})
}
