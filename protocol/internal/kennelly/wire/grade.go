package wire

import (
	"math"
	"slices"
)

// Grade says how much of a block the receiver holds.
type Grade uint8

// GradeDecoded is the grade of a good block. The others stand for a share of the block's own information.
const GradeDecoded Grade = 15

// GradeHolds is the share of a block's information that each grade stands for.
var GradeHolds = [GradeDecoded]float64{
	0, 0.12, 0.27, 0.42, 0.56, 0.68, 0.78, 0.87, 0.95, 1.02, 1.09, 1.16, 1.24, 1.35, 1.55,
}

// Grade is what a report says of the block.
func (v Verdict) Grade() (nearest Grade) {
	if v.OK {
		return GradeDecoded
	}
	for g, held := range GradeHolds {
		if math.Abs(held-v.Held) < math.Abs(GradeHolds[nearest]-v.Held) {
			nearest = Grade(g)
		}
	}
	return nearest
}

// GradeOf is that of one of a burst's blocks.
func (s Status) GradeOf(block, blocks int) Grade {
	return s.Grades[max(len(s.Grades)-blocks+block, 0)]
}

// AllDecoded reports whether no block of the burst has failed.
func (s Status) AllDecoded() bool { return slices.Min(s.Grades) == GradeDecoded }

// Abridged fits the shortest control burst, by giving every block the worst grade of any.
func (s Status) Abridged() Status {
	if len(s.Grades) > 1 {
		s.Grades = []Grade{slices.Min(s.Grades)}
	}
	return s
}
