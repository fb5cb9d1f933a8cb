package phy

import "math"

// SoftRow is what one reading says of a carrier.
type SoftRow struct {
	Values Soft
	// PSK and QAM values are differences between points. Copies are best joined before taking those.
	alphabet *Alphabet
	points   Soft
}

// differences turns the chances of points into the chances of the values between them.
func (a *Alphabet) differences(points Soft) SoftRow {
	values := NewSoft(points.Symbols()-1, len(a.points))
	for k := range values.Symbols() {
		row, after := values.Symbol(k), points.Symbol(k+1)
		for before, chance := range points.Symbol(k) {
			if chance < leastChance {
				continue
			}
			for value := range row {
				row[value] += chance * after[a.next(before, value)]
			}
		}
	}
	return SoftRow{values, a, points}
}

// Times joins the evidence of two copies of a row.
func (b SoftRow) Times(other SoftRow) SoftRow {
	if b.alphabet == nil || other.alphabet == nil {
		return SoftRow{Values: b.Values.Times(other.Values)}
	}
	return b.alphabet.differences(b.points.Times(b.alphabet.turnToMatch(other.points, b.points)))
}

// slipOdds is the log of the odds that a tracker slips at any one symbol.
const slipOdds = -6

// turnToMatch turns one copy's points to match the other's. Each copy's phase is known only up to
// a whole step, which may change in a fade, so a Viterbi search finds the turn at each symbol.
func (a *Alphabet) turnToMatch(points, other Soft) Soft {
	turn := func(point, by int) int { return a.next(by, point) }
	odds, came := make([]float64, a.phases), make([]uint8, points.Symbols()*a.phases)
	for k := range points.Symbols() {
		best := ArgMax(odds)
		slipped := odds[best] + slipOdds
		for by := range odds {
			if came[k*a.phases+by] = uint8(by); odds[by] < slipped {
				odds[by], came[k*a.phases+by] = slipped, uint8(best)
			}
			same := 0.01
			for point, chance := range points.Symbol(k) {
				same += chance * other.Symbol(k)[turn(point, by)]
			}
			odds[by] += math.Log(same)
		}
	}
	turned := NewSoft(points.Symbols(), points.values)
	for k, by := points.Symbols()-1, ArgMax(odds); k >= 0; k, by = k-1, int(came[k*a.phases+by]) {
		for point, chance := range points.Symbol(k) {
			turned.Symbol(k)[turn(point, by)] = chance
		}
	}
	return turned
}
