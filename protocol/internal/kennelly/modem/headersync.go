// Data-aided synchronisation on a header's pilots.
//
// With the pilots' own modulation taken off, what is left is a fading tone at the error in frequency. It is known only
// modulo the pilots' rate, and lasts back to the header's start, which is found as a change point.

package modem

import (
	"math"
	"math/cmplx"
	"time"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/phy"
)

// headerMeter measures a header by its pilots alone, before any of it is decoded.
type headerMeter struct {
	search *search
	filter *matchedFilter
	band   *baseband
}

// groupsInUnit makes each group of pilots short enough to be coherent despite any error in the frequency.
const groupsInUnit = 4

// measure finds how far back the header goes, and its frequency and timing more exactly.
// It began since a sample: the pilots of a control burst just before it could pass for its own.
func (m headerMeter) measure(found synchronisation, since float64) (sync synchronisation, length int) {
	w := m.search.width
	sync = m.resolveAlias(found)
	unitsSince := int((sync.at-since)/sync.spacing) / w.PilotPeriod()
	units := min(m.mostUnits(), max(unitsSince, 1))
	sums, energies := m.correlate(sync, units*groupsInUnit)
	groups := headerGroups(sums, energies)

	sync.offset += m.frequencyError(sums[:groups])
	sync.at += sync.spacing / equaliser.StepsPerSymbol * phy.Climb(func(steps float64) float64 {
		trial := sync
		trial.at += steps * sync.spacing / equaliser.StepsPerSymbol
		sums, _ := m.correlate(trial, groups)
		return m.periodogram(sums, 0)
	}, 2)
	return sync, groups * m.groupLength()
}

func (m headerMeter) groupLength() int { return m.search.width.PilotPeriod() / groupsInUnit }

func (m headerMeter) mostUnits() int {
	return m.search.width.SymbolsIn(wire.LongestHeader) / m.search.width.PilotPeriod()
}

// correlate returns each group's correlation with the pilots, and its energy, from the header's end back.
func (m headerMeter) correlate(s synchronisation, groups int) (sums []complex128, energies []float64) {
	group := m.groupLength()
	heard := make([]complex128, groups*group)
	m.filter.sample(heard, m.band, s, -len(heard), 1)
	sums = make([]complex128, groups)
	energies = make([]float64, groups)
	for back := 0; back < len(heard); back += wire.HeaderPilotEvery {
		z := heard[len(heard)-1-back]
		sums[back/group] += z * cmplx.Conj(m.search.width.HeaderPilot(back))
		energies[back/group] += dsp.Power(z)
	}
	return sums, energies
}

// resolveAlias chooses among the frequencies that the pilots cannot tell apart. The matched filter passes most at the
// right one. A selective fade can mislead that, so only those within the tuning range are tried.
func (m headerMeter) resolveAlias(found synchronisation) synchronisation {
	best := found
	most := 0.0
	for _, alias := range [...]float64{0, -1, 1, -2, 2} {
		trial := found
		trial.offset += dsp.Hz(alias * m.search.width.Baud() / wire.HeaderPilotEvery)
		if alias != 0 && !m.search.covers(trial.offset) {
			continue
		}
		sums, energies := m.correlate(trial, m.mostUnits()/3*groupsInUnit)
		power := 0.0
		for g := 0; g < len(sums); g += groupsInUnit {
			correlation := dsp.Power(cmplxs.Sum(sums[g:][:groupsInUnit]))
			energy := floats.Sum(energies[g:][:groupsInUnit]) + 1e-30
			// The weight keeps out the noise before a short header, and a strong signal beside it.
			power += correlation * square(correlation/energy)
		}
		if power > most {
			best, most = trial, power
		}
	}
	return best
}

// headerGroups is how many belong to the header: as far back as the CUSUM of the units' scores peaks.
func headerGroups(sums []complex128, energies []float64) (groups int) {
	const (
		noiseLimit  = 1.45 // a unit's score has a mean of 1 in noise
		deepestFade = 6    // times below the mean score so far, at which a unit still counts
	)
	total := 0.0
	peak := math.Inf(-1)
	for unit := range len(sums) / groupsInUnit {
		sum, energy := complex(0, 0), 1e-30
		for g := unit * groupsInUnit; g < (unit+1)*groupsInUnit; g++ {
			sum += sums[g]
			energy += energies[g]
		}
		total += dsp.Power(sum)/energy - max(noiseLimit, total/float64(unit+1)/deepestFade)
		if total > peak {
			groups = (unit + 1) * groupsInUnit
			peak = total
		}
	}
	return groups
}

// frequencyError is where the periodogram peaks.
func (m headerMeter) frequencyError(sums []complex128) dsp.Hz {
	const (
		reach = 6    // Hz to each side, which is more than the search can be out by
		step  = 0.15 // Hz
	)
	powers := make([]float64, int(2*reach/step))
	for i := range powers {
		powers[i] = m.periodogram(sums, float64(i)*step-reach)
	}
	return dsp.Hz(float64(phy.ArgMax(powers))*step - reach)
}

// periodogram is the groups' power at an offset in hertz, summed over pieces (Bartlett's method).
func (m headerMeter) periodogram(sums []complex128, offset float64) (power float64) {
	const longestPiece = 700 * time.Millisecond // short enough for any drift
	w := m.search.width
	piece := w.SymbolsIn(longestPiece) / m.groupLength()
	groupTime := float64(m.groupLength()) / w.Baud()
	turn := dsp.Phasor(2 * math.Pi * offset * groupTime)
	phase, sum := complex(1, 0), complex(0, 0)
	for g, z := range sums {
		sum += z * phase
		phase *= turn
		if (g+1)%piece == 0 {
			power += dsp.Power(sum)
			sum = 0
		}
	}
	return power + dsp.Power(sum)
}
