// Blind calibration of a segment, by maximum a posteriori estimation of two numbers.
//
// An equalised symbol is taken to be z = G·x + noise of variance K·σ², with x equally likely to be any point of the
// constellation and σ² what the equaliser claims. ln G and ln K have Gaussian priors about 0. Each is found in turn by
// hill climbing.

package modem

import (
	"math"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/phy"
)

// calibrate corrects the gain and the noise of a segment's equalised symbols by how they cluster on its constellation
// (maximum likelihood).
// The estimator has both from a few pilots, and a receiver's AGC treats those differently from data.
func (b *incomingBurst) calibrate(s wire.Segment) {
	const (
		mostSamples           = 1200
		noiseStep, gainStep   = 0.3, 0.02 // in natural logarithms; the priors have a standard deviation of a few steps
		noisePrior, gainPrior = 2, 2
	)
	if s.Order == 2 {
		return // QPSK needs no gain, and at its SNRs the pilots show the noise well
	}
	axis := wire.NewAxis(s.Order)
	stride := wire.DivideUp(s.Symbols, mostSamples)
	metric := func(gainSteps, noiseSteps float64) float64 {
		gain := math.Exp(gainSteps * gainStep)
		noise := math.Exp(noiseSteps * noiseStep)
		total := -square(gainSteps/gainPrior)/2 - square(noiseSteps/noisePrior)/2
		for n := 0; n < s.Symbols; n += stride {
			if heard := b.equalised[b.Place(s.First+n)]; heard.Variance < 1 {
				variance := heard.Variance * noise / 2
				inPhase := axis.Density(real(heard.Mean)/gain, variance)
				quadrature := axis.Density(imag(heard.Mean)/gain, variance)
				total += math.Log(inPhase * quadrature / square(gain))
			}
		}
		return total
	}
	gainSteps := phy.Climb(func(steps float64) float64 { return metric(steps, 0) }, 6)
	noise := math.Exp(noiseStep * phy.Climb(func(steps float64) float64 { return metric(gainSteps, steps) }, 6))
	for n := range s.Symbols {
		heard := &b.equalised[b.Place(s.First+n)]
		*heard = wire.SoftSymbol{
			Mean:     dsp.Scale(heard.Mean, math.Exp(-gainSteps*gainStep)),
			Variance: heard.Variance * noise,
		}
	}
}
