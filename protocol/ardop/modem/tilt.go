// A preamble in frequency-selective fading. The gain is a first-order Taylor series in tone v and slot i:
//
//	g(i, v) = t₀ + t₁·(v − v₀) + t₂·(i − i₀)
//
// It is fitted by decision-directed least squares, in turn with the header's values. It assumes that the gain is nearly
// linear across the four tones, and over the length of a preamble.

package modem

import (
	"math/cmplx"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
)

// tilt is a gain that changes evenly from tone to tone and from slot to slot: its middle, and its two slopes.
// It describes a preamble that lies in a fade, where one tone can be lost while its neighbours are opposite in phase.
type tilt [3]complex128

func tiltTerms(slot, value int) [3]float64 {
	const (
		middleTone = 1.5
		middleSlot = headerSlot + 2
		slotScale  = 10 // brings the third term to about the size of the others
	)
	return [...]float64{1, float64(value) - middleTone, float64(slot-middleSlot) / slotScale}
}

func (t *tilt) at(slot, value int) (gain complex128) {
	for n, term := range tiltTerms(slot, value) {
		gain += dsp.Scale(t[n], term)
	}
	return gain
}

// sent yields each tone of a preamble, with the amplitude at which it was sent.
func (a *alignment) sent(yield func(slot, value int, amplitude float64)) {
	for i := a.first; i < headerSlot; i++ {
		half := 0.5
		if i == syncSlot {
			half = -half
		}
		yield(i, 1, half)
		yield(i, 2, -half)
	}
	for i, v := range a.values {
		yield(headerSlot+i, v, 1)
	}
}

// fitTilt decides the header's values and fits the gain to them in turn. It returns the energy that they explain.
func fitTilt(s *slots, a *alignment) (t tilt, explained float64) {
	const (
		rounds  = 3
		sweeps  = 3    // in each round
		damping = 0.05 // keeps a step finite where the tones say little of a slope
	)
	for round := range rounds {
		for i := range a.values {
			var support [tones]float64
			for v, z := range s[headerSlot+i] {
				support[v] = dsp.Power(z)
				if round > 0 {
					support[v] -= dsp.Power(z - t.at(headerSlot+i, v))
				}
			}
			a.values[i] = phy.ArgMax(support[:])
		}
		// Least squares, by Gauss-Seidel sweeps over the normal equations.
		var normal [len(t)][len(t)]float64
		var correlations tilt
		a.sent(func(slot, value int, amplitude float64) {
			terms := tiltTerms(slot, value)
			for n, term := range terms {
				correlations[n] += dsp.Scale(s[slot][value], amplitude*term)
				for m, other := range terms {
					normal[n][m] += amplitude * amplitude * term * other
				}
			}
		})
		for step := range sweeps * len(t) {
			n := step % len(t)
			residual := correlations[n]
			for m, gain := range t {
				residual -= dsp.Scale(gain, normal[n][m])
			}
			t[n] += dsp.Scale(residual, 1/(normal[n][n]+damping))
		}
	}
	a.sent(func(slot, value int, amplitude float64) {
		expected := dsp.Scale(t.at(slot, value), amplitude)
		explained += 2*real(s[slot][value]*cmplx.Conj(expected)) - dsp.Power(expected)
	})
	return t, explained
}

func (t tilt) fit(explained float64) (g gainFit) {
	for i := range g.gains {
		for v := range tones {
			g.gains[i][v] = t.at(i, v)
		}
	}
	g.explained = explained
	g.variance = leastGainVariance
	g.steady = t[1] == 0
	return g
}
