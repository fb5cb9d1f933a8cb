// A preamble in fast, flat fading. Each slot's gain is predicted from its neighbours' (leave-one-out interpolation):
//
//	ĝ[i] = (z[i−1] + z[i+1])/2,   explained = Σ weight[i]·(|z[i]|² − |z[i] − ĝ[i]|²)
//
// The tones are decided non-coherently, and the frequency comes from the phase of the autocorrelation at a lag of one
// slot. It assumes that the gain is nearly linear over three slots.

package modem

import (
	"math"
	"math/cmplx"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
)

// flutterSpread is how far the frequency of a fluttering preamble may lie from the sender's.
const flutterSpread dsp.Hz = 6

// looseTiming trusts the phase for no longer than a slot. It reports whether the slots look enough like a
// preamble, and hold enough more than the energy that has been explained, for fitFlutter to be worth its time.
func (p *probe) looseTiming(explained float64) (header float64, worthwhile bool) {
	var energies, purities [slot]float64
	for i := range energies {
		at := firstStart + i
		total := phy.Tiniest
		for n := at - (shortestLeader+1)*slot; n < at; n += slot {
			var z [tones]complex128
			for v := range z {
				z[v] = (p.sums[n+slot][v] - p.sums[n][v]) * cmplx.Conj(toneCycle[at%len(toneCycle)][v])
				total += dsp.Power(z[v])
			}
			energies[i] += dsp.Power(z[1]-z[2]) / 2
		}
		purities[i] = energies[i] / total
		energies[i] += p.headerEnergies[i]
	}
	best := phy.ArgMax(energies[:])
	// Both were found by trial.
	const (
		leastPurity = 0.7  // the share of the leader's energy that is leader
		leastGain   = 1.12 // times the energy explained
	)
	worthwhile = purities[best] > leastPurity && energies[best] > leastGain*explained
	return float64(firstStart+best) - 0.5, worthwhile
}

// fitFlutter reads a preamble whose gain moves too fast for a tilt, as in flutter or a radio's chirp.
func (p *probe) fitFlutter(a alignment) (alignment, slots, gainFit) {
	s := p.slotsAt(a)
	for i := range a.values {
		var powers [tones]float64
		for v, z := range s[headerSlot+i] {
			powers[v] = dsp.Power(z)
		}
		a.values[i] = phy.ArgMax(powers[:])
	}
	heard, _ := a.heardGains(&s)
	var turn complex128
	for i := a.first + 1; i < preambleSlots; i++ {
		turn += heard[i] * cmplx.Conj(heard[i-1])
	}
	a.offset = dsp.Hz(cmplx.Phase(turn) / (2 * math.Pi) * preambleBaud)
	const mostOffset = 2.5 * flutterSpread
	if math.Abs(float64(a.offset)) > float64(mostOffset) {
		return a, s, gainFit{} // one steady tone between the leader's two turns by half a cycle in each slot
	}
	const (
		step      = 0.4 // samples
		mostSteps = 4
	)
	explainedAt := func(steps float64) float64 {
		trial := a
		trial.header += step * steps
		return trial.betweenNeighbours(new(p.slotsAt(trial))).explained
	}
	a.header += step * phy.Climb(explainedAt, mostSteps)
	s = p.slotsAt(a)
	return a, s, a.betweenNeighbours(&s)
}

// heardGains is the gain that each slot shows by itself, and the energy that was sent in it.
func (a *alignment) heardGains(s *slots) (gains [preambleSlots + 1]complex128, weights [preambleSlots + 1]float64) {
	for i := a.first; i < preambleSlots; i++ {
		if i < headerSlot {
			gains[i] = s.leaderPart(i)
			weights[i] = 0.5
		} else {
			gains[i] = s[i][a.values[i-headerSlot]]
			weights[i] = 1
		}
	}
	return gains, weights
}

// betweenNeighbours takes each slot's gain from the two beside it, so that no slot can vouch for itself.
func (a *alignment) betweenNeighbours(s *slots) (g gainFit) {
	heard, weights := a.heardGains(s)
	total := phy.Tiniest
	for i := a.first; i < preambleSlots; i++ {
		gain := heard[i-1] + heard[i+1]
		if weights[i-1] > 0 && weights[i+1] > 0 {
			gain = dsp.Scale(gain, 0.5)
		}
		g.gains[i] = [tones]complex128{gain, gain, gain, gain}
		g.explained += weights[i] * (dsp.Power(heard[i]) - dsp.Power(heard[i]-gain))
		total += weights[i] * dsp.Power(heard[i])
	}
	g.variance = max(1-g.explained/total, leastGainVariance)
	return g
}
