// Soft differential decoding, and Chase combining before it. From the probabilities p of the points, a value v has
//
//	P[k](v) = Σa p[k](a)·p[k+1](a turned by v)
//
// which takes neighbouring points as independent, given the channel estimate.

package phy

import "math"

// SoftRow is what one hypothesis says of a carrier.
type SoftRow struct {
	Values Soft
	// PSK and QAM values are differences between points. Copies are best combined before taking those.
	alphabet *Alphabet
	points   Soft
}

// differences turns the probabilities of points into the probabilities of the values between them.
func (a *Alphabet) differences(points Soft) SoftRow {
	values := NewSoft(points.Symbols()-1, len(a.points))
	for k := range values.Symbols() {
		row := values.Symbol(k)
		after := points.Symbol(k + 1)
		for before, probability := range points.Symbol(k) {
			if probability < leastProbability {
				continue
			}
			for value := range row {
				row[value] += probability * after[a.next(before, value)]
			}
		}
	}
	return SoftRow{values, a, points}
}

// Combine is Chase combining of two copies of a row. PSK is combined before differential decoding,
// since combining after it would lose part of the 3 dB that a second copy can give.
func (b SoftRow) Combine(other SoftRow) SoftRow {
	if b.alphabet == nil || other.alphabet == nil {
		return SoftRow{Values: b.Values.Combine(other.Values)}
	}
	aligned := b.alphabet.turnToMatch(other.points, b.points)
	return b.alphabet.differences(b.points.Combine(aligned))
}

// logSlipPrior is the log-likelihood ratio that a tracker slips at any one symbol.
const logSlipPrior = -6

// turnToMatch turns one copy's points to match the other's. Each copy's phase is known only up to
// a whole step, which may change in a fade, so a Viterbi search finds the turn at each symbol.
func (a *Alphabet) turnToMatch(points, other Soft) Soft {
	const leastSame = 0.01 // a probability, which limits what one damaged symbol can cost
	turn := func(point, by int) int { return a.next(by, point) }
	metric := make([]float64, a.phases)
	predecessors := make([]uint8, points.Symbols()*a.phases)
	for k := range points.Symbols() {
		best := ArgMax(metric)
		slipped := metric[best] + logSlipPrior
		for by := range metric {
			predecessors[k*a.phases+by] = uint8(by)
			if metric[by] < slipped {
				metric[by] = slipped
				predecessors[k*a.phases+by] = uint8(best)
			}
			same := leastSame
			for point, probability := range points.Symbol(k) {
				same += probability * other.Symbol(k)[turn(point, by)]
			}
			metric[by] += math.Log(same)
		}
	}
	turned := NewSoft(points.Symbols(), points.values)
	by := ArgMax(metric)
	for k := points.Symbols() - 1; k >= 0; k-- {
		for point, probability := range points.Symbol(k) {
			turned.Symbol(k)[turn(point, by)] = probability
		}
		by = int(predecessors[k*a.phases+by])
	}
	return turned
}
