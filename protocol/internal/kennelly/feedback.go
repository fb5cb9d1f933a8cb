package kennelly

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
)

// Grade says how much of a block the receiver holds.
type Grade uint8

// decoded is the grade of a good block. The others stand for a share of the block's own information.
const decoded Grade = 15

var gradeHolds = [decoded]float64{0, 0.12, 0.27, 0.42, 0.56, 0.68, 0.78, 0.87, 0.95, 1.02, 1.09, 1.16, 1.24, 1.35, 1.55}

func (v Verdict) grade() (nearest Grade) {
	if v.OK {
		return decoded
	}
	for g, held := range gradeHolds {
		if math.Abs(held-v.Held) < math.Abs(gradeHolds[nearest]-v.Held) {
			nearest = Grade(g)
		}
	}
	return nearest
}

// gradeOf is that of one of a burst's blocks.
func (s Status) gradeOf(block, blocks int) Grade {
	return s.Grades[max(len(s.Grades)-blocks+block, 0)]
}

// allDecoded reports whether no block of the burst has failed.
func (s Status) allDecoded() bool { return slices.Min(s.Grades) == decoded }

// Abridged fits the shortest control burst, by giving every block the worst grade of any.
func (s Status) Abridged() Status {
	if len(s.Grades) > 1 {
		s.Grades = []Grade{slices.Min(s.Grades)}
	}
	return s
}

// Assess is the status to report of a data burst whose good blocks the inbox has taken.
func (in *Inbox) Assess(r Report) Status {
	const flutter = 2.2 // Hz of spread, beyond which probes come too seldom
	s := Status{Sequence: r.Tag.Fields().Sequence, Flutter: r.Spread >= flutter}
	s.Level, s.Scatter = r.dataLevel()
	for _, v := range r.Verdicts {
		// The mark speaks for the first blocks that are in order, and the first grade for its like before it.
		if len(s.Grades) > 1 || len(s.Grades) == 1 && s.Grades[0] != v.grade() || len(s.Grades) == 0 && (!v.OK || !in.has(v.Block)) {
			s.Grades = append(s.Grades, v.grade())
		}
	}
	if !r.IsWhole() && (r.Incomplete || len(s.Grades) == 0) {
		s.Grades = []Grade{0}
	} else if len(s.Grades) == 0 {
		s.Grades = []Grade{decoded}
	}
	return s
}

// IsWhole reports whether every block of the burst is good.
func (r Report) IsWhole() bool {
	return !r.Incomplete && len(r.Verdicts) == r.BlockCount() && !slices.ContainsFunc(r.Verdicts, func(v Verdict) bool { return !v.OK })
}

// Level is the burst's peak SNR. The distortion of clipping hides how far above 15 dB or so a strong one lies.
func (r Report) Level() dsp.DB { return r.SNR + rates[r.Rate].penalty }

// dataLevel is the mean of the blocks' levels by their capacity, and their standard deviation.
func (r Report) dataLevel() (mean, scatter dsp.DB) {
	if len(r.Verdicts) == 0 {
		return r.Level(), 0
	}
	const lowest = -15
	var sinrs, capacities, weights []float64
	for i, s := range newLayout(r.Header, len(r.Runs)-1).blocks[:len(r.Verdicts)] {
		v := r.Verdicts[i]
		if !v.OK && s.start == 0 && v.Held > 1.07*enough(s.bits, s.order) { // the equaliser was sure, and wrong
			v.SINR = min(v.SINR, rates[r.Rate].needs) / 2
		}
		sinrs, capacities = append(sinrs, float64(max(v.SINR, lowest))), append(capacities, capacity(v.SINR))
		weights = append(weights, float64(s.symbols))
	}
	// If the path has changed within the burst, it is the end that tells of the next.
	if third := len(sinrs) / 3; third > 0 {
		const step = 11 // dB
		if last := len(sinrs) - third; math.Abs(stat.Mean(sinrs[:third], nil)-stat.Mean(sinrs[last:], nil)) > step {
			sinrs, capacities, weights = sinrs[last:], capacities[last:], weights[last:]
		}
	}
	sinr := max(dsp.Decibels(math.Exp2(stat.Mean(capacities, weights))-1), lowest)
	return r.Rate.levelFor(r.Width, sinr), dsp.DB(math.Sqrt(stat.PopVariance(sinrs, weights)))
}

// isNearCeiling reports whether a level that was measured at this rate is only a lower bound.
func (r Rate) isNearCeiling(w Width, level dsp.DB) bool {
	const near = 2.5 // dB
	return level > r.levelFor(w, rates[r].ceiling-near)
}

// levelFor is the peak SNR that gives an SINR, with the distortion of clipping taken out. Near that ceiling it is a lower bound.
func (r Rate) levelFor(w Width, sinr dsp.DB) dsp.DB {
	const leastNoise = 0.16 // against the distortion
	distortion := 1 / rates[r].ceiling.Ratio()
	undistorted := func(sinr dsp.DB) dsp.DB { return -dsp.Decibels(max(1/sinr.Ratio()-distortion, leastNoise*distortion)) }
	return r.Needs(w) + undistorted(sinr) - undistorted(rates[r].needs)
}
