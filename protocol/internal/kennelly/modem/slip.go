// Finding a slip: audio that a sound card or a stalled computer has lost, or silence that it has put in.
//
// The body's pilots never repeat, so they correlate at only one timing. Each group of them is scored at every lag, as
// in search.go, and the scores are summed back from the newest group. A change point is declared where another lag's
// sum is far above both the noise and the lags at which the model has its rays.

package modem

import (
	"math"
	"math/cmplx"
	"time"

	"gonum.org/v1/gonum/floats"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/phy"
)

const (
	// shortSlip is looked for before every step, and longSlip only once the pilots have gone.
	shortSlip = 45 * time.Millisecond
	longSlip  = 1050 * time.Millisecond
	// slipPhases is the lags in each symbol.
	slipPhases = 2
)

// slip is a jump in the timing. The symbols between its two places are lost.
type slip struct {
	lastGood, firstAfter int
	late                 float64 // symbols
}

// pilotScores has each group's at every lag. They are normalised, so that each is about 1 at a wrong timing.
type pilotScores struct {
	from, group int // the first place, and the symbols over which a correlation is coherent
	limit       int // symbols of lag to each side
	scores      [][]float64
	rays        []equaliser.Ray
}

// findSlip correlates the pilots up to end. inStep says that the newest of them are where they should be.
func (b *incomingBurst) findSlip(band *baseband, end int) (s slip, found, inStep bool) {
	for _, reach := range [...]time.Duration{shortSlip, longSlip} {
		p := b.scorePilots(band, end, b.Width.SymbolsIn(reach))
		if len(p.scores) < 2 {
			return s, false, false
		}
		s, found = p.changePoint(b.sinceSlip + b.Pilots)
		if found {
			s.lastGood = max(s.lastGood, b.sinceSlip, 0)
			return s, s.firstAfter < b.horizon(), false
		}
		if p.isHeard(len(p.scores)-1) || p.isHeard(len(p.scores)-2) {
			return s, false, true
		}
	}
	return s, false, false
}

func (b *incomingBurst) scorePilots(band *baseband, end, limit int) pilotScores {
	p := pilotScores{group: b.Period, limit: limit, rays: b.lastInStep.model.Rays}
	if b.Rate.HasDensePilots() {
		p.group *= max(b.Width.SymbolsIn(50*time.Millisecond)/b.Period, 12)
	}
	p.from = max(len(b.equalised)-2*p.group, b.sinceSlip, 0) / p.group * p.group
	groups := max((end-p.from)/p.group, 0)
	heard := make([]complex128, slipPhases*(groups*p.group+2*limit))
	b.filter.sample(heard, band, b.about(p.from), p.from-limit, slipPhases)
	for g := range groups {
		sums := make([]complex128, 2*slipPhases*limit+1)
		energies := make([]float64, len(sums))
		for place := p.from + g*p.group; place < p.from+(g+1)*p.group; place++ {
			if b.IsPilot(place) {
				known := cmplx.Conj(b.symbol(place).Mean)
				for lag, z := range heard[slipPhases*(place-p.from):][:len(sums)] {
					sums[lag] += z * known
					energies[lag] += dsp.Power(z)
				}
			}
		}
		for lag, sum := range sums {
			const silence = 1e-30 // scores 1, as noise does; so does audio that has yet to come
			energies[lag] = (dsp.Power(sum) + silence) / (energies[lag] + silence)
		}
		p.scores = append(p.scores, energies)
	}
	return p
}

// atRays is the best of some scores among the lags at which the model has a strong ray, near enough.
func (p *pilotScores) atRays(scores []float64) (best float64) {
	for _, r := range p.rays {
		if r.Power > p.rays[0].Power/10 {
			lag := slipPhases*p.limit + r.Delay*slipPhases/equaliser.StepsPerSymbol
			best = max(best, scores[lag-1], scores[lag], scores[lag+1])
		}
	}
	return best
}

// isHeard reports whether a group's pilots are at our timing. Noise passes about one time in twenty.
func (p *pilotScores) isHeard(group int) bool {
	const leastScore = 4.5
	return group >= 0 && p.atRays(p.scores[group]) > leastScore
}

// changePoint looks for a group, ending after a place, from which another timing beats ours.
func (p *pilotScores) changePoint(after int) (s slip, found bool) {
	totals := make([]float64, len(p.scores[0]))
	manyLags := 1.3 * math.Log(float64(len(totals))) // raises the threshold with the chances that noise has
	greatestLead := 0.0
	first := 0
	for g := len(p.scores) - 1; g >= 0 && p.from+(g+1)*p.group > after; g-- {
		floats.Add(totals, p.scores[g])
		inNoise := float64(len(p.scores) - g) // the mean of a total at a wrong timing, and its variance
		best := phy.ArgMax(totals)
		present := p.atRays(totals)
		aboveNoise := totals[best] > inNoise+4.2*math.Sqrt(inNoise)+max(manyLags, 7)
		abovePresent := totals[best]-inNoise > 4*(present-inNoise)
		// A group that only adds what noise would is not at the new timing.
		lead := totals[best] - max(present, 2*inNoise)
		if aboveNoise && abovePresent && lead > greatestLead {
			greatestLead = lead
			first = g
			s.late = float64(best)/slipPhases - float64(p.limit) - float64(p.rays[0].Delay)/equaliser.StepsPerSymbol
		}
	}
	s.firstAfter = p.from + (first+1)*p.group // the probe that ends that group is the first at the new timing
	s.lastGood = s.firstAfter - p.group
	// A long gap has taken some pilots with it.
	for gone := 0; float64(gone) < math.Abs(s.late) && !p.isHeard(first-1); gone += p.group {
		first--
		s.lastGood -= p.group
	}
	return s, greatestLead > 0
}
