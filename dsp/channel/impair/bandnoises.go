// The noises of a real band that are not white, modelled from descriptions. None is a measurement.

package impair

import (
	"math"
	"math/rand/v2"

	"heaviside/dsp"
)

// BandNoises each fill the audio at some level, which is for the caller to scale. The wide ones ignore the centre.
var BandNoises = []OtherMode{
	{"lightning", lightning},
	{"an arcing power line", arcing},
	{"an electric fence", fence},
	{"radar", radar},
	{"a switching supply", supply},
	{"Morse", Morse},
	{"FT8", frequencyShifts(8, 6.25, 6.25)},
}

func samplesIn(seconds float64) int { return int(seconds * dsp.SampleRate) }

// lightning has two flashes a second. Each is a train of strokes, and both have log-normal sizes.
func lightning(audio []float32, random *rand.Rand, _ dsp.Hz) {
	const (
		flashGap, flashLength, strokeGap = 0.5, 0.1, 0.003 // mean seconds
		spread                           = 0.7             // of the logarithm of an amplitude: 6 dB
	)
	after := func(mean float64) int { return 1 + samplesIn(mean*random.ExpFloat64()) }
	for flash := after(flashGap); flash < len(audio); flash += after(flashGap) {
		size := math.Exp(spread * random.NormFloat64())
		end := min(flash+after(flashLength), len(audio))
		for stroke := flash; stroke < end; stroke += after(strokeGap) {
			audio[stroke] += float32(size * math.Exp(spread*random.NormFloat64()) * random.NormFloat64())
		}
	}
}

// arcing strikes near each peak of the mains, of either frequency.
func arcing(audio []float32, random *rand.Rand, _ dsp.Hz) {
	const duty = 0.16
	strikes := float64(100 + 20*random.IntN(2)) // in a second
	for n := range audio {
		if _, cycle := math.Modf(strikes * float64(n) / dsp.SampleRate); cycle < duty {
			audio[n] = float32(random.NormFloat64())
		}
	}
}

// fence clicks a little less than once a second, and each click rings for a few milliseconds.
func fence(audio []float32, random *rand.Rand, _ dsp.Hz) {
	const decay = 0.0025 * dsp.SampleRate // samples
	period := samplesIn(1 + 0.5*random.Float64())
	for n := range audio {
		audio[n] = float32(random.NormFloat64() * math.Exp(-min(float64(n%period)/decay, 20)))
	}
}

// radar looks over the horizon with a chirp far wider than the audio, which crosses it in a fifth of each sweep.
func radar(audio []float32, random *rand.Rand, _ dsp.Hz) {
	const top dsp.Hz = 3000
	period := samplesIn(1 / (25 + 25*random.Float64()))
	crossing := period / 5
	for n := range audio {
		if into := float64(n % period); into < float64(crossing) {
			audio[n] = float32(math.Sin(top.Step() * into * into / float64(2*crossing)))
		}
	}
}

// supply is a harmonic of a switching supply, which drifts with its load and is swept by the rectified mains.
func supply(audio []float32, random *rand.Rand, centre dsp.Hz) {
	const (
		drift, driftRate   dsp.Hz = 200, 0.03
		ripple, rippleRate dsp.Hz = 50, 100
	)
	start := 2 * math.Pi * random.Float64()
	var phase float64
	for n := range audio {
		drifted := drift * dsp.Hz(math.Sin(start+driftRate.Step()*float64(n)))
		swept := ripple * dsp.Hz(math.Sin(rippleRate.Step()*float64(n)))
		phase += (centre + drifted + swept).Step()
		audio[n] = float32(math.Sin(phase))
	}
}

// Wander gives a signal an oscillator whose phase walks at random, with a line of some width.
func Wander(signal []float32, random *rand.Rand, lineWidth dsp.Hz) {
	deviation := math.Sqrt(float64(lineWidth) * dsp.SampleRate / (2 * math.Pi)) // of the frequency, in each sample
	Detune(signal, func(float64) dsp.Hz { return dsp.Hz(deviation * random.NormFloat64()) })
}
