// Static crashes are a Poisson process of bursts of Gaussian noise, each with an envelope that decays exponentially.
//
// A change of frequency multiplies the analytic signal by exp(j2π·∫offset dt).

// Package impair makes what a real band and a real station add to the path of package channel:
// other people's signals, static, a radio's filters and AGC, a dial that moves, and audio that is lost.
// All of it is seeded, so any modem's tests can use it.
package impair

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

// AddCrashes adds bursts of noise at random, one a second on average. Each starts 20 to 30 dB
// above the given power, and dies away in some tens of milliseconds.
func AddCrashes(air []float32, random *rand.Rand, power float64) {
	const (
		weakest       = 20    // dB
		levelRange    = 10    // dB
		shortestDecay = 0.002 // seconds
		decayRange    = 0.008 // seconds
		decays        = 6     // for which a crash is followed, or 52 dB
	)
	interval := func() int { return int(random.ExpFloat64() * dsp.SampleRate) }
	for at := interval(); at < len(air); at += interval() {
		amplitude := math.Sqrt(power * dsp.DB(weakest+levelRange*random.Float64()).Ratio())
		decay := (shortestDecay + decayRange*random.Float64()) * dsp.SampleRate // samples to fall to 1/e
		for n := range min(int(decays*decay), len(air)-at) {
			air[at+n] += float32(amplitude * math.Exp(-float64(n)/decay) * random.NormFloat64())
		}
	}
}

// Detune shifts a signal's frequency, in place, by what offsetAt gives for each moment from its start.
func Detune(signal []float32, offsetAt func(seconds float64) dsp.Hz) {
	var phase float64
	for n, z := range analyticSignal(signal) {
		phase += offsetAt(float64(n) / dsp.SampleRate).Step()
		signal[n] = float32(real(z * dsp.Phasor(phase)))
	}
}

// analyticSignal is the Hilbert transform, by FFT.
func analyticSignal(audio []float32) []complex128 {
	z := make([]complex128, dsp.PowerOfTwo(len(audio)))
	for n, x := range audio {
		z[n] = complex(float64(x), 0)
	}
	fourier.CoefficientsRadix2(z)
	clear(z[len(z)/2:])
	for f := range z {
		z[f] = dsp.Scale(cmplx.Conj(z[f]), 2/float64(len(z)))
	}
	for n, value := range fourier.CoefficientsRadix2(z) {
		z[n] = cmplx.Conj(value)
	}
	return z[:len(audio)]
}

// Slip is a signal that has lost so many samples at a position. A negative count puts in silence.
func Slip(signal []float32, at, lost int) []float32 {
	silence := make([]float32, max(-lost, 0))
	return slices.Concat(signal[:at], silence, signal[at+max(lost, 0):])
}
