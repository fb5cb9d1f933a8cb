package kennelly

import (
	"math"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
)

// calibrate corrects the gain and the noise of a segment's equalised symbols by how they cluster on its constellation (maximum likelihood).
// The estimator has both from a few pilots, and a receiver's AGC treats those differently from data.
func (a *arrival) calibrate(s segment) {
	const (
		mostSamples           = 1200
		noiseStep, gainStep   = 0.3, 0.02 // in natural logarithms; the priors have a standard deviation of a few steps
		noisePrior, gainPrior = 2, 2
	)
	if s.order == 2 {
		return // QPSK needs no gain, and at its SNRs the pilots show the noise well
	}
	axis, stride := newAxis(s.order), divideUp(s.symbols, mostSamples)
	metric := func(gainSteps, noiseSteps float64) float64 {
		gain, noise := math.Exp(gainSteps*gainStep), math.Exp(noiseSteps*noiseStep)
		total := -square(gainSteps/gainPrior)/2 - square(noiseSteps/noisePrior)/2
		for n := 0; n < s.symbols; n += stride {
			if heard := a.heard[a.place(s.first+n)]; heard.variance < 1 {
				variance := heard.variance * noise / 2
				total += math.Log(axis.density(real(heard.mean)/gain, variance) * axis.density(imag(heard.mean)/gain, variance) / square(gain))
			}
		}
		return total
	}
	gainSteps := phy.Climb(func(steps float64) float64 { return metric(steps, 0) }, 6)
	noise := math.Exp(noiseStep * phy.Climb(func(steps float64) float64 { return metric(gainSteps, steps) }, 6))
	for n := range s.symbols {
		heard := &a.heard[a.place(s.first+n)]
		*heard = softSymbol{dsp.Scale(heard.mean, math.Exp(-gainSteps*gainStep)), heard.variance * noise}
	}
}

// density is that of an amplitude with noise, up to a constant, with a floor for the odd wild one.
func (a axis) density(x, variance float64) float64 {
	above, _ := slices.BinarySearch(a.amplitudes, x)
	var sum float64
	for level := above; level < len(a.amplitudes) && square(x-a.amplitudes[level]) < 20*variance; level++ {
		sum += math.Exp(-square(x-a.amplitudes[level]) / (2 * variance))
	}
	for level := above - 1; level >= 0 && square(x-a.amplitudes[level]) < 20*variance; level-- {
		sum += math.Exp(-square(x-a.amplitudes[level]) / (2 * variance))
	}
	return sum/math.Sqrt(variance) + 1e-3*float64(len(a.amplitudes))
}
