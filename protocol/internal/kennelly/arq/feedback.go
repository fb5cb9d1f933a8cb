package arq

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

// Assess is the status to report of a data burst whose good blocks the inbox has taken.
func (in *Inbox) Assess(r wire.Report) wire.Status {
	const flutter = 2.2 // Hz of spread, beyond which probes come too seldom
	s := wire.Status{Sequence: r.Tag.Fields().Sequence, Flutter: r.Spread >= flutter}
	s.Level, s.Scatter = dataLevel(r)
	for _, v := range r.Verdicts {
		// The mark speaks for the first blocks that are in order, and the first grade for its like before it.
		var spokenFor bool
		switch len(s.Grades) {
		case 0:
			spokenFor = v.OK && in.has(v.Block)
		case 1:
			spokenFor = s.Grades[0] == v.Grade()
		}
		if !spokenFor {
			s.Grades = append(s.Grades, v.Grade())
		}
	}
	if !r.IsWhole() && (r.Incomplete || len(s.Grades) == 0) {
		s.Grades = []wire.Grade{0}
	} else if len(s.Grades) == 0 {
		s.Grades = []wire.Grade{wire.GradeDecoded}
	}
	return s
}

// dataLevel is the mean of the blocks' levels by their capacity, and their standard deviation.
func dataLevel(r wire.Report) (mean, scatter dsp.DB) {
	if len(r.Verdicts) == 0 {
		return r.Level(), 0
	}
	const lowest = -15
	var sinrs, capacities, weights []float64
	for i, s := range wire.NewLayout(r.Header, len(r.Runs)-1).Blocks[:len(r.Verdicts)] {
		v := r.Verdicts[i]
		sureAndWrong := !v.OK && s.Start == 0 && v.Held > 1.07*informationNeeded(s.MessageBits, s.Order)
		if sureAndWrong {
			const penalty dsp.DB = 2 // below what the rate needs, since it has failed
			v.SINR = min(v.SINR, wire.RateTable[r.Rate].NeededSINR) - penalty
		}
		sinrs = append(sinrs, float64(max(v.SINR, lowest)))
		capacities = append(capacities, capacity(v.SINR))
		weights = append(weights, float64(s.Symbols))
	}
	// If the path has changed within the burst, it is the end that tells of the next.
	if third := len(sinrs) / 3; third > 0 {
		const step = 11 // dB
		if last := len(sinrs) - third; math.Abs(stat.Mean(sinrs[:third], nil)-stat.Mean(sinrs[last:], nil)) > step {
			sinrs = sinrs[last:]
			capacities = capacities[last:]
			weights = weights[last:]
		}
	}
	sinr := max(dsp.Decibels(math.Exp2(stat.Mean(capacities, weights))-1), lowest)
	return levelFor(r.Rate, r.Width, sinr), dsp.DB(math.Sqrt(stat.PopVariance(sinrs, weights)))
}

// isNearCeiling reports whether a level that was measured at this rate is only a lower bound.
func isNearCeiling(r wire.Rate, w wire.Width, level dsp.DB) bool {
	const near = 2.5 // dB
	return level > levelFor(r, w, wire.RateTable[r].CeilingSINR-near)
}

// levelFor is the peak SNR that gives an SINR, with the distortion of clipping taken out.
// Near that ceiling it is a lower bound.
func levelFor(r wire.Rate, w wire.Width, sinr dsp.DB) dsp.DB {
	const leastNoise = 0.16 // against the distortion
	distortion := 1 / wire.RateTable[r].CeilingSINR.Ratio()
	undistorted := func(sinr dsp.DB) dsp.DB { return -dsp.Decibels(max(1/sinr.Ratio()-distortion, leastNoise*distortion)) }
	return r.Needs(w) + undistorted(sinr) - undistorted(wire.RateTable[r].NeededSINR)
}
