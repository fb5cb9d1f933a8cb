package link

import (
	"errors"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

// sendUnder sends for five minutes on a path that looks strong, but on which some modes never arrive.
func sendUnder(t *testing.T, width protocol.Bandwidth, level dsp.DB, passes func(*ardop.Mode) bool) (frames []*flight) {
	t.Helper()
	w, a, _ := newAir()
	a.set(func(s *protocol.Settings) { s.Bandwidth.Width = width })
	w.Level = level
	w.FateOf = func(f *flight) fate {
		mode := f.Sent.Frame.Type.Mode()
		if mode != nil {
			frames = append(frames, f)
		}
		return fate{Damaged: mode != nil && !passes(mode)}
	}
	ardoptest.Must(t, errors.Join(a.Enqueue(text(100_000)), a.Call(callB, 1)))
	w.Run(5 * time.Minute)
	return frames
}

func TestTheMostRobustModeComesByTheSixthFailureInARow(t *testing.T) {
	for _, width := range protocol.Bandwidths {
		for level := dsp.DB(0); level <= 35; level += 5 {
			failures := 0
			for _, f := range sendUnder(t, width, level, func(m *ardop.Mode) bool { return m == ardop.Modes[0] }) {
				failures++
				if !f.Damaged {
					failures = 0
				}
				if failures >= 6 {
					t.Fatalf("%d Hz at %v dB: the sixth frame is %v", width, level, f.Sent.Frame.Type)
				}
			}
		}
	}
}

func TestACeilingIsLearnedAndTheBestModeUnderItUsed(t *testing.T) {
	for _, c := range []struct {
		ceiling
		best protocol.ModeName
	}{
		{ceiling{0, 2000}, "4FSK.200.50S"}, {ceiling{1, 2000}, "4FSK.500.100"}, {ceiling{2, 2000}, "4PSK.2000.100"},
		{ceiling{3, 2000}, "8PSK.2000.100"}, {ceiling{4, 500}, "16QAM.500.100"},
	} {
		frames, good := sendUnder(t, 2000, 25, c.passes), 0
		for _, f := range frames {
			if f.Sent.Frame.Type.Mode().Name == c.best {
				good++
			}
		}
		if 10*good < 6*len(frames) {
			t.Errorf("under %v, %d of %d frames are %s", c.ceiling, good, len(frames), c.best)
		}
	}
}
