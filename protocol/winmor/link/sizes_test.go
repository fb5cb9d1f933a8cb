package link

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

// messageTime is from the connect, on a steady path at a level of peak SNR.
func messageTime(t *rapid.T, width protocol.Bandwidth, level dsp.DB, size int) time.Duration {
	w, a, b := newAir()
	b.set(func(s *protocol.Settings) { s.Winmor.Bandwidth = width })
	w.Level, w.FateOf = level, func(f *flight) (result fate) {
		if mode := f.Sent.Frame.Type.Mode(); mode != nil && level < needs[mode.Name][0] {
			result.Failed = uint8(1<<mode.Carriers - 1)
		}
		return result
	}
	_ = a.Call(callB, 5)
	w.Until(time.Minute, func() bool { return a.State() == protocol.ISS })
	began := w.Now
	_ = a.Enqueue(make([]byte, size))
	if !w.Until(time.Hour, func() bool { return len(b.Received) == size }) {
		t.Fatalf("%d bytes did not arrive", size)
	}
	return w.Now.Sub(began)
}

func TestNoMessageTakesLongerThanALargerOneByMoreThanAFrame(t *testing.T) {
	oneFrame := winmor.Modes[2].Duration() + cycleOverhead
	rapid.Check(t, func(t *rapid.T) {
		width, level := rapid.SampledFrom([]protocol.Bandwidth{winmor.Narrow, winmor.Wide}).
			Draw(t, "width"),
			dsp.DB(rapid.IntRange(-2, 35).Draw(t, "level"))
		size := 1 + int(rapid.Uint64().Draw(t, "size")*0x9E3779B97F4A7C15>>32%10_000) // spread evenly
		larger := size + rapid.IntRange(1, 1024).Draw(t, "more")
		if took, other := messageTime(t, width, level, size), messageTime(t, width, level,
			larger); took > other+oneFrame {
			t.Fatalf("%d bytes take %v, and %d take %v", size, took, larger, other)
		}
	})
}
