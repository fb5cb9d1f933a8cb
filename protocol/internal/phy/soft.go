package phy

import (
	"math"
	"math/bits"
	"slices"

	"heaviside/protocol/internal/packing"
)

const (
	// leastChance is how sure any one symbol can make us. A click or a slip can always prove it wrong.
	leastChance = 1e-6
	// cleanest is the least noise that any signal is taken to have, as a share of its power.
	cleanest = 1e-4
	// Tiniest stands in for a power of zero.
	Tiniest = 1e-30
)

// Soft holds the chance of each value of each symbol in a row.
type Soft struct {
	values  int
	chances []float64
}

// NewSoft returns a row in which every chance is zero.
func NewSoft(symbols, values int) Soft { return Soft{values, make([]float64, symbols*values)} }

// Unknown returns a row in which every value is as likely as any other.
func Unknown(symbols, values int) Soft {
	return Soft{values, slices.Repeat([]float64{1 / float64(values)}, symbols*values)}
}

// Symbols is the length of the row.
func (s Soft) Symbols() int { return len(s.chances) / s.values }

// Empty reports whether it is the zero value.
func (s Soft) Empty() bool { return s.chances == nil }

// Bits is the number in a symbol.
func (s Soft) Bits() int { return bits.TrailingZeros(uint(s.values)) }

// Symbol is the chances of the kth symbol's values. They are the row's own, not a copy.
func (s Soft) Symbol(k int) []float64 { return s.chances[k*s.values:][:s.values] }

// Part is count symbols from first on.
func (s Soft) Part(first, count int) Soft {
	return Soft{s.values, s.chances[first*s.values:][:count*s.values]}
}

// Then is this row followed by another.
func (s Soft) Then(next Soft) Soft { return Soft{s.values, slices.Concat(s.chances, next.chances)} }

// Clone returns a copy.
func (s Soft) Clone() Soft { return Soft{s.values, slices.Clone(s.chances)} }

// SymbolsIn is the range of symbols that hold some of the bytes from first up to end.
func (s Soft) SymbolsIn(first, end int) (from, to int) {
	return first * 8 / s.Bits(), (end*8 + s.Bits() - 1) / s.Bits()
}

// Hard is the likeliest bytes.
func (s Soft) Hard() []byte {
	values := make([]uint8, s.Symbols())
	for k := range values {
		values[k] = uint8(ArgMax(s.Symbol(k)))
	}
	return packing.Join(values, s.Bits())
}

// Evidence is the log of how much likelier the bytes of block from first on are than random ones.
func (s Soft) Evidence(block []byte, first int) float64 {
	from, _ := s.SymbolsIn(first, first)
	return s.EvidenceOf(packing.Split(block, s.Bits()), from)
}

// EvidenceOf is Evidence for symbols' values, from the given one on.
func (s Soft) EvidenceOf(values []uint8, from int) (evidence float64) {
	for k, value := range values[from:] {
		evidence += math.Log(max(s.Symbol(from + k)[value], leastChance) * float64(s.values))
	}
	return evidence
}

// Times joins the evidence of two copies of the same symbols.
func (s Soft) Times(other Soft) Soft {
	joined := s.Clone()
	for k := range joined.Symbols() {
		row := joined.Symbol(k)
		for v, chance := range other.Symbol(k) {
			row[v] = max(row[v], leastChance) * max(chance, leastChance)
		}
		rescale(row)
	}
	return joined
}

// Agreement is the log of the odds that two copies hold the same symbols from the given one on, against unrelated ones.
func (s Soft) Agreement(other Soft, from int) (odds float64) {
	for k := from; k < s.Symbols(); k++ {
		var same float64
		for v, chance := range s.Symbol(k) {
			same += chance * other.Symbol(k)[v]
		}
		odds += math.Log(max(same, 0.01) * float64(s.values))
	}
	return odds
}

// Normalise turns log likelihoods into chances, and returns the log of the likelihoods' sum.
func Normalise(row []float64) float64 {
	top := row[ArgMax(row)]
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

// ArgMax is the place of the first of the greatest values.
func ArgMax(values []float64) (best int) {
	for i, v := range values {
		if v > values[best] {
			best = i
		}
	}
	return best
}
