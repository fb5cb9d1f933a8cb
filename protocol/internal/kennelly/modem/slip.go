// Finding a slip: samples that a sound card has lost or added in mid-burst.
//
// The body's pilots never repeat, so they correlate at only one timing. Each group of them is scored at every lag, as
// in search.go, and the scores are summed back from the newest group. A change point is declared where another lag's
// sum is far above both the noise and the lags at which the model has its rays.

package modem

import (
	"math"
	"math/cmplx"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/phy"
)

// longestSlip is the most audio that a sound card is taken to lose or gain at once.
const longestSlip = 45 * time.Millisecond

// slip is a jump in the timing. The symbols between its two places are lost.
type slip struct {
	lastGood, firstAfter int
	late                 float64 // symbols
}

// findSlip correlates the pilots up to end at every timing,
// and looks for a point after which another timing beats ours.
func (b *incomingBurst) findSlip(band *dsp.History[complex128], end int) (s slip, found bool) {
	const phases = 2
	group := b.Period // the symbols over which a correlation is coherent
	if b.Rate.HasDensePilots() {
		group *= max(b.Width.SymbolsIn(50*time.Millisecond)/b.Period, 12)
	}
	from := max(len(b.equalised)-2*group, b.sinceSlip, 0) / group * group
	limit := b.Width.SymbolsIn(longestSlip)
	groups := (end - from) / group
	if groups < 2 {
		return s, false
	}
	heard := make([]complex128, phases*(groups*group+2*limit))
	b.filter.sample(heard, band, b.about(from), from-limit, phases)
	// The scores are normalised, so that each is about 1 at a wrong timing.
	scores := make([][]float64, groups)
	for g := range scores {
		sums := make([]complex128, 2*phases*limit+1)
		energies := make([]float64, 2*phases*limit+1)
		for place := from + g*group; place < from+(g+1)*group; place++ {
			if b.IsPilot(place) {
				known := cmplx.Conj(b.symbol(place).Mean)
				for lag, z := range heard[phases*(place-from):][:len(sums)] {
					sums[lag] += z * known
					energies[lag] += dsp.Power(z)
				}
			}
		}
		for lag, sum := range sums {
			energies[lag] = dsp.Power(sum) / (energies[lag] + 1e-30)
		}
		scores[g] = energies
	}
	// atRays is the best total among the lags at which the model has a strong ray, near enough.
	atRays := func(totals []float64) (best float64) {
		for _, r := range b.model.Rays {
			if r.Power > b.model.Rays[0].Power/10 {
				lag := phases*limit + r.Delay*phases/equaliser.StepsPerSymbol
				best = max(best, totals[lag-1], totals[lag], totals[lag+1])
			}
		}
		return best
	}
	totals := make([]float64, len(scores[0]))
	greatestLead := 0.0
	for g := groups - 1; g >= 0 && from+(g+1)*group > b.sinceSlip+b.Pilots; g-- {
		for lag, score := range scores[g] {
			totals[lag] += score
		}
		inNoise := float64(groups - g) // the mean of a total at a wrong timing, and its variance
		best := phy.ArgMax(totals)
		present := atRays(totals)
		aboveNoise := totals[best] > inNoise+4.2*math.Sqrt(inNoise)+7
		abovePresent := totals[best]-inNoise > 4*(present-inNoise)
		lead := totals[best] - present
		if aboveNoise && abovePresent && lead > greatestLead {
			greatestLead = lead
			s = slip{
				lastGood:   from + g*group,
				firstAfter: from + (g+1)*group, // the probe that ends group g is the first at the new timing
				late:       float64(best-phases*limit)/phases - float64(b.model.Rays[0].Delay)/equaliser.StepsPerSymbol,
			}
		}
	}
	return s, greatestLead > 0 && s.firstAfter < b.horizon()
}
