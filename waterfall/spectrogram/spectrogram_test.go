package spectrogram

import (
	"math"
	"slices"
	"testing"

	"heaviside/dsp"
)

func TestTheContrastSuitsTheNoiseAfterAHalfSilentStartAndAWideSignal(t *testing.T) {
	w := &Spectrogram{scratch: make([]float64, 9)}
	hear := func(level dsp.DB, rows int) {
		for range rows {
			w.followFloor(slices.Repeat([]float64{level.Ratio()}, len(w.scratch)))
		}
	}
	hear(-120, 1)
	hear(-60, 10)
	hear(-45, 80)
	if math.Abs(float64(w.floor+60)) > 3 {
		t.Errorf("the floor is at %.0f dB, not near -60", w.floor)
	}
}
