package modem

import (
	"math"
	"math/bits"
	"slices"

	"heaviside/protocol/ardop"
)

const (
	// leastChance is how sure any one symbol can make us. A click or a slip can always prove it wrong.
	leastChance = 1e-6
	// cleanest is the least noise that any signal is taken to have, as a share of its power.
	cleanest = 1e-4
	// tiniest stands in for a power of zero.
	tiniest = 1e-30
)

// soft holds the chance of each value of each symbol in a row.
type soft struct {
	values  int
	chances []float64
}

func newSoft(symbols, values int) soft { return soft{values, make([]float64, symbols*values)} }

func (s soft) symbols() int { return len(s.chances) / s.values }

func (s soft) bits() int { return bits.TrailingZeros(uint(s.values)) }

func (s soft) symbol(k int) []float64 { return s.chances[k*s.values:][:s.values] }

func (s soft) part(first, count int) soft {
	return soft{s.values, s.chances[first*s.values:][:count*s.values]}
}

func (s soft) clone() soft { return soft{s.values, slices.Clone(s.chances)} }

// symbolsIn is the range of symbols that hold some of the bytes from first up to end.
func (s soft) symbolsIn(first, end int) (from, to int) {
	return first * 8 / s.bits(), (end*8 + s.bits() - 1) / s.bits()
}

// hard is the likeliest bytes.
func (s soft) hard() []byte {
	values := make([]uint8, s.symbols())
	for k := range values {
		values[k] = uint8(argMax(s.symbol(k)))
	}
	return ardop.JoinSymbols(values, s.bits())
}

// evidence is the log of how much likelier the bytes of block from first on are than random ones.
func (s soft) evidence(block []byte, first int) (evidence float64) {
	from, _ := s.symbolsIn(first, first)
	for k, value := range ardop.SplitSymbols(block, s.bits())[from:] {
		evidence += math.Log(max(s.symbol(from + k)[value], leastChance) * float64(s.values))
	}
	return evidence
}

// times joins the evidence of two copies of the same symbols.
func (s soft) times(other soft) soft {
	joined := s.clone()
	for k := range joined.symbols() {
		row := joined.symbol(k)
		for v, chance := range other.symbol(k) {
			row[v] = max(row[v], leastChance) * max(chance, leastChance)
		}
		rescale(row)
	}
	return joined
}

// normalise turns log likelihoods into chances, and returns the log of the likelihoods' sum.
func normalise(row []float64) float64 {
	top := row[argMax(row)]
	for i, x := range row {
		if row[i] = 0; x > top-20 {
			row[i] = math.Exp(x - top)
		}
	}
	return top + math.Log(rescale(row))
}

// rescale makes chances add up to one, and returns what they added up to.
func rescale(row []float64) (sum float64) {
	for _, x := range row {
		sum += x
	}
	for i := range row {
		row[i] /= sum
	}
	return sum
}

// agreement is the log of the odds that two copies hold the same bytes from first on, against unrelated ones.
func (s soft) agreement(other soft, first int) (odds float64) {
	for k, _ := s.symbolsIn(first, first); k < s.symbols(); k++ {
		var same float64
		for v, chance := range s.symbol(k) {
			same += chance * other.symbol(k)[v]
		}
		odds += math.Log(max(same, 0.01) * float64(s.values))
	}
	return odds
}
