// Rayleigh fading by the filtered Gaussian noise method.
//
// Complex white noise goes through a Gaussian FIR filter, which gives Watterson's Doppler spectrum:
//
//	S(f) ∝ exp(−f²/2σ²),   spread = 2σ
//
// The gain is made at a low rate, and interpolated linearly.

package channel

import (
	"math"
	"math/rand/v2"

	"heaviside/dsp"
)

// fadingOversampling is the number of gain points a second for each hertz of Doppler spread.
// It is high enough for straight lines between them.
const fadingOversampling = 32

// dopplerFilter gives white noise a Gaussian spectrum whose two-sigma width is the spread.
var dopplerFilter = func() (taps [61]float64) {
	sigma := fadingOversampling / (math.Pi * math.Sqrt2)
	var energy float64
	for i := range taps {
		t := float64(i-len(taps)/2) / sigma
		taps[i] = math.Exp(-t * t / 2)
		energy += taps[i] * taps[i]
	}
	for i := range taps {
		taps[i] /= math.Sqrt(2 * energy)
	}
	return taps
}()

// fading is the complex gain of one ray: Rayleigh, with unit mean power.
type fading struct {
	random   *rand.Rand
	white    [len(dopplerFilter)]complex128
	from, to complex128
	at, step float64
}

func newFading(spread dsp.Hz, random *rand.Rand) *fading {
	f := &fading{random: random, step: fadingOversampling * float64(spread) / dsp.SampleRate}
	for range len(f.white) + 1 {
		f.advance()
	}
	return f
}

func (f *fading) advance() {
	copy(f.white[:], f.white[1:])
	f.white[len(f.white)-1] = complex(f.random.NormFloat64(), f.random.NormFloat64())
	f.from = f.to
	f.to = 0
	for i, tap := range dopplerFilter {
		f.to += dsp.Scale(f.white[i], tap)
	}
}

// next is the gain for the next sample.
func (f *fading) next() complex128 {
	f.at += f.step
	if f.at >= 1 {
		f.at--
		f.advance()
	}
	return f.from + dsp.Scale(f.to-f.from, f.at)
}
