// A preamble's score, and its header's soft decisions. The score is that of a generalised likelihood ratio test:
//
//	score = (energy that the fitted gain explains) / (mean power in the tones that were not sent)
//
// so other signals count as noise (a constant false alarm rate). A header tone's likelihood is a mixture of a coherent
// one, given the fitted gain and its error, and a non-coherent one with a small prior.

package modem

import (
	"math"
	"math/cmplx"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

// preamble is a leader and header that the search has found.
type preamble struct {
	header     float64       // the sample at which the header starts
	leader     time.Duration // measured once it has been admitted
	offset     dsp.Hz
	score      float64 // energy over noise density; zero for no preamble
	power      float64 // of one header tone
	noise      float64 // in the matched filter of one symbol
	suspect    bool    // it may be something else, so only a good body can prove it
	tilted     bool    // its gain was not steady
	interfered bool    // it was read through another signal
	misfit     float64 // see headerMisfit
	spread     dsp.Hz  // how far from the sender's frequency the path may have moved it
	balance    float64 // the power of the leader's weaker tone, as a share of what the header promises
	purity     float64 // the share of the leader's end that is leader

	tones      [ardop.HeaderSymbols][tones]complex128
	likelihood [ardop.HeaderSymbols][tones]float64 // logarithms
}

// leastGainVariance is the least error variance of any gain estimate, as a share of its power.
const leastGainVariance = 0.04

// gainFit is the path's gain for each tone in each slot of a preamble.
type gainFit struct {
	gains     slots
	explained float64 // the energy that they account for
	variance  float64 // the variance of their error, as a share of their power
	steady    bool
}

// alignLeader turns the tones of the leader into phase with each other, as they were sent.
func (g *gainFit) alignLeader(s *slots) {
	if g.steady {
		return
	}
	for i := range headerSlot {
		for v := 1; v <= 2; v++ {
			s[i][v] *= dsp.Phasor(-cmplx.Phase(g.gains[i][v]))
		}
	}
}

// newPreamble changes s. It takes the noise floor of the band around, for one slot.
func newPreamble(s *slots, fit alignment, gain *gainFit, floor float64) preamble {
	p := preamble{header: fit.header, offset: fit.offset, power: gain.explained / fit.weight(), tilted: !gain.steady}
	copy(p.tones[:], s[headerSlot:])
	gain.alignLeader(s)
	p.noise = residualNoise(s, fit)
	doubt := suspicion(s, fit, p.power, p.noise, floor, gain.variance-leastGainVariance)
	if p.noise == 0 || doubt > hopeless {
		return preamble{}
	}
	p.purity = s.leaderPurity()
	p.suspect = doubt > 0
	p.balance = min(s.weakerLeaderTone(fit.first)/p.power, 1)
	p.score = gain.explained / p.noise
	for i := range p.tones {
		for v, z := range p.tones[i] {
			mean := gain.gains[headerSlot+i][v]
			// The error grows with the tone's own gain, but does not vanish where that has faded.
			const fadedShare = 0.25 // of the preamble's mean power; found by trial
			variance := gain.variance*(dsp.Power(mean)+p.power*fadedShare) + p.noise/fit.weight()
			// A deep fade can turn the phase right round, so leave a small probability that it says nothing.
			const phaseLost = -5 // its logarithm
			coherent := phy.ToneLikelihood(z, phy.Estimate{Mean: mean, Variance: variance}, p.noise)
			nonCoherent := phy.ToneLikelihood(z, phy.Estimate{Variance: p.power}, p.noise)
			p.likelihood[i][v] = logAdd(coherent, nonCoherent+phaseLost)
		}
	}
	return p
}

// merit ranks preambles.
// One tone of another mode can outscore a real frame beside it, but has no second tone in its leader.
func (p *preamble) merit() float64 {
	// These factors on the score were found by trial.
	const (
		interferedFactor = 4 // the heavy tail keeps its score low
		oneToneFactor    = 0.03
		balanceFactor    = 3 // so a balance of about a third costs nothing
	)
	if p.interfered {
		return interferedFactor * p.score
	}
	return p.score * min(oneToneFactor+balanceFactor*p.balance, 1)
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
