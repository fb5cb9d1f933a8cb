package modem

import "math"

// softBlock is what one reading says of a block.
type softBlock struct {
	values soft
	// PSK and QAM values are differences between points. Copies are best joined before taking those.
	alphabet *alphabet
	points   soft
}

// differences turns the chances of points into the chances of the values between them.
func (a *alphabet) differences(points soft) softBlock {
	values := newSoft(points.symbols()-1, len(a.points))
	for k := range values.symbols() {
		row, after := values.symbol(k), points.symbol(k+1)
		for before, chance := range points.symbol(k) {
			if chance < leastChance {
				continue
			}
			for value := range row {
				row[value] += chance * after[a.next(before, value)]
			}
		}
	}
	return softBlock{values, a, points}
}

// times joins the evidence of two copies of a block.
func (b softBlock) times(other softBlock) softBlock {
	if b.alphabet == nil {
		return softBlock{values: b.values.times(other.values)}
	}
	return b.alphabet.differences(b.points.times(b.alphabet.turnToMatch(other.points, b.points)))
}

// slipOdds is the log of the odds that a tracker slips at any one symbol.
const slipOdds = -6

// turnToMatch turns one copy's points to match the other's. Each copy's phase is known only up to
// a whole step, which may change in a fade, so a Viterbi search finds the turn at each symbol.
func (a *alphabet) turnToMatch(points, other soft) soft {
	turn := func(point, by int) int { return a.next(by, point) }
	odds, came := make([]float64, a.phases), make([]uint8, points.symbols()*a.phases)
	for k := range points.symbols() {
		best := argMax(odds)
		slipped := odds[best] + slipOdds
		for by := range odds {
			if came[k*a.phases+by] = uint8(by); odds[by] < slipped {
				odds[by], came[k*a.phases+by] = slipped, uint8(best)
			}
			same := 0.01
			for point, chance := range points.symbol(k) {
				same += chance * other.symbol(k)[turn(point, by)]
			}
			odds[by] += math.Log(same)
		}
	}
	turned := newSoft(points.symbols(), points.values)
	for k, by := points.symbols()-1, argMax(odds); k >= 0; k, by = k-1, int(came[k*a.phases+by]) {
		for point, chance := range points.symbol(k) {
			turned.symbol(k)[turn(point, by)] = chance
		}
	}
	return turned
}
