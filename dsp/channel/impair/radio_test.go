package impair

import (
	"math"
	"testing"

	"heaviside/dsp"
)

func tones(level float64, frequencies ...dsp.Hz) []float32 {
	audio := make([]float32, dsp.SampleRate)
	for n := range audio {
		for _, f := range frequencies {
			audio[n] += float32(level * math.Sin(f.Step()*float64(n)))
		}
	}
	return audio
}

// levelAt is over the last half second, against a full-scale tone.
func levelAt(audio []float32, f dsp.Hz) dsp.DB {
	var sum complex128
	for n, x := range audio[dsp.SampleRate*4/10:][:dsp.SampleRate/2] {
		sum += dsp.Scale(dsp.Phasor(f.Step()*float64(n)), float64(x)*4/dsp.SampleRate)
	}
	return dsp.Decibels(dsp.Power(sum))
}

func TestEachRadioHasItsDistortionPassbandAndAGC(t *testing.T) {
	for _, r := range []Radio{DSPRadio, CrystalRadio} {
		sent := r.Transmit(tones(0.5, 1400, 1600))
		if imd := levelAt(sent, 1600) - levelAt(sent, 1800); math.Abs(float64(imd-r.IMD3)) > 1.5 ||
			dsp.Peak(sent[:dsp.Samples(r.KeyUp)]) > 0.02 {
			t.Errorf("%s: third-order products are %.1f dB down", r.Name, imd)
		}
		weak := r.Transmit(tones(0.01, 100, 500, 1500, 2500, 2900))
		for f, inside := range map[dsp.Hz]bool{100: false, 500: true, 2500: true, 2900: false} {
			if down := levelAt(weak, 1500) - levelAt(weak, f); inside && math.Abs(float64(down)) > 1.1 ||
				!inside && down < 15 {
				t.Errorf("%s: %v Hz is %.1f dB down", r.Name, f, down)
			}
		}
		for _, level := range []float64{0.01, 1} {
			if peak := dsp.Peak(r.Receive(tones(level, 1500))[dsp.SampleRate/2:][:1000]); math.Abs(
				float64(peak)-0.35,
			) > 0.02 {
				t.Errorf("%s: a tone of %v comes out at %v", r.Name, level, peak)
			}
		}
	}
}
