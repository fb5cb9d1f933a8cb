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

// findSlip correlates the pilots up to end at every timing, and looks for a point after which another timing beats ours.
func (a *incomingBurst) findSlip(band *dsp.History[complex128], end int) (s slip, found bool) {
	const phases = 2
	group := a.Period // the symbols over which a correlation is coherent
	if a.Rate.HasDensePilots() {
		group *= max(a.Width.SymbolsIn(50*time.Millisecond)/a.Period, 12)
	}
	from, limit := max(len(a.equalised)-2*group, a.sinceSlip, 0)/group*group, a.Width.SymbolsIn(longestSlip)
	groups := (end - from) / group
	if groups < 2 {
		return s, false
	}
	heard := make([]complex128, phases*(groups*group+2*limit))
	a.filter.sample(heard, band, a.about(from), from-limit, phases)
	// The scores are normalised, so that each is about 1 at a wrong timing.
	scores := make([][]float64, groups)
	for g := range scores {
		sums, energies := make([]complex128, 2*phases*limit+1), make([]float64, 2*phases*limit+1)
		for place := from + g*group; place < from+(g+1)*group; place++ {
			if a.Pattern.IsPilot(place) {
				known := cmplx.Conj(a.symbol(place).Mean)
				for lag, z := range heard[phases*(place-from):][:len(sums)] {
					sums[lag], energies[lag] = sums[lag]+z*known, energies[lag]+dsp.Power(z)
				}
			}
		}
		for lag, sum := range sums {
			energies[lag] = dsp.Power(sum) / (energies[lag] + 1e-30)
		}
		scores[g] = energies
	}
	// Ours is the best of the timings at which the model has a ray, near enough.
	ours := func(totals []float64) (best float64) {
		for _, r := range a.model.Rays {
			if lag := phases*limit + r.Delay*phases/equaliser.StepsPerSymbol; r.Power > a.model.Rays[0].Power/10 {
				best = max(best, totals[lag-1], totals[lag], totals[lag+1])
			}
		}
		return best
	}
	totals, most := make([]float64, len(scores[0])), 0.0
	for g := groups - 1; g >= 0 && from+(g+1)*group > a.sinceSlip+a.Pilots; g-- {
		for lag, score := range scores[g] {
			totals[lag] += score
		}
		count, best := float64(groups-g), phy.ArgMax(totals)
		lead := totals[best] - ours(totals)
		if totals[best] > count+4.2*math.Sqrt(count)+7 && totals[best]-count > 4*(ours(totals)-count) && lead > most {
			// The probe that ends group g is the first at the new timing.
			most, s = lead, slip{from + g*group, from + (g+1)*group, float64(best-phases*limit)/phases - float64(a.model.Rays[0].Delay)/equaliser.StepsPerSymbol}
		}
	}
	return s, most > 0 && s.firstAfter < a.horizon()
}
