package modem

import (
	"math"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

// preamble is a leader and header that the search has found.
type preamble struct {
	header  float64 // the sample at which the header starts
	offset  dsp.Hz
	score   float64 // energy over noise density; zero for no preamble
	power   float64 // of one header tone
	noise   float64 // in the matched filter of one symbol
	suspect bool    // it may be something else, so only a good body can prove it
	tilted  bool    // it had to be read with a tilt
	purity  float64 // the share of the leader's end that is leader

	tones      [ardop.HeaderSymbols][tones]complex128
	likelihood [ardop.HeaderSymbols][tones]float64 // logarithms
}

// wander is how far the gain may stray within a preamble, as a share of its power.
const wander = 0.04

// newPreamble changes s. It takes the energy that the gain explains, and the noise floor of the band around, for one slot.
func newPreamble(s *slots, fit alignment, gain tilt, explained, floor float64) preamble {
	p := preamble{header: fit.header, offset: fit.offset, power: explained / fit.weight()}
	copy(p.tones[:], s[headerSlot:])
	gain.level(s)
	p.noise = residualNoise(s, fit)
	doubt := suspicion(s, fit, p.power, p.noise, floor)
	if p.noise == 0 || doubt > hopeless {
		return preamble{}
	}
	p.purity, p.suspect = s.leaderPurity(), doubt > 0
	p.score = explained / p.noise
	for i := range p.tones {
		for v, z := range p.tones[i] {
			mean := gain.at(headerSlot+i, v)
			variance := wander*(dsp.Power(mean)+p.power/4) + p.noise/fit.weight()
			// A deep fade can turn the phase right round, so leave a small chance that it says nothing.
			const phaseLost = -5
			p.likelihood[i][v] = logAdd(
				phy.ToneLikelihood(z, phy.Estimate{Mean: mean, Variance: variance}, p.noise),
				phy.ToneLikelihood(z, phy.Estimate{Variance: p.power}, p.noise)+phaseLost)
		}
	}
	return p
}

// residualNoise is the mean power in everything that the preamble leaves empty.
// Other signals count as noise, which is what keeps them from scoring as frames.
func residualNoise(s *slots, fit alignment) float64 {
	var power float64
	for _, z := range s[fit.first:headerSlot] {
		power += dsp.Power(z[0]) + dsp.Power(z[3]) + dsp.Power(z[1]+z[2])/2
	}
	for i, chosen := range fit.values {
		for v, z := range s[headerSlot+i] {
			if v != chosen {
				power += dsp.Power(z)
			}
		}
	}
	return power / float64((tones-1)*(preambleSlots-fit.first))
}

// logAdd is log(exp(a) + exp(b)).
func logAdd(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }
