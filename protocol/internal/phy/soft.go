// Soft decisions: each symbol's posterior probabilities p over its Q values, with the symbols taken as independent.
//
// The log-likelihood ratio (LLR) of a word x against random symbols is
//
//	Σk ln(Q·p[k](x[k]))
//
// Independent copies combine by multiplying their probabilities (Chase combining).

package phy

import (
	"math"
	"math/bits"
	"slices"

	"heaviside/protocol/internal/packing"
)

const (
	// leastProbability limits how sure any one symbol can make us, to an LLR of 14.
	// A click or a slip can always prove it wrong.
	leastProbability = 1e-6
	// cleanest is the least noise that any signal is taken to have, as a share of its power.
	cleanest = 1e-4
	// Tiniest stands in for a power of zero.
	Tiniest = 1e-30
)

// Soft holds the probability of each value of each symbol in a row.
type Soft struct {
	values        int
	probabilities []float64
}

// NewSoft returns a row in which every probability is zero.
func NewSoft(symbols, values int) Soft { return Soft{values, make([]float64, symbols*values)} }

// Unknown returns a row in which every value is as likely as any other.
func Unknown(symbols, values int) Soft {
	return Soft{values, slices.Repeat([]float64{1 / float64(values)}, symbols*values)}
}

// Symbols is the length of the row.
func (s Soft) Symbols() int { return len(s.probabilities) / s.values }

// Empty reports whether it is the zero value.
func (s Soft) Empty() bool { return s.probabilities == nil }

// Bits is the number in a symbol.
func (s Soft) Bits() int { return bits.TrailingZeros(uint(s.values)) }

// Symbol is the probabilities of the kth symbol's values. They are the row's own, not a copy.
func (s Soft) Symbol(k int) []float64 { return s.probabilities[k*s.values:][:s.values] }

// Part is count symbols from first on.
func (s Soft) Part(first, count int) Soft {
	return Soft{s.values, s.probabilities[first*s.values:][:count*s.values]}
}

// Then is this row followed by another.
func (s Soft) Then(next Soft) Soft {
	return Soft{s.values, slices.Concat(s.probabilities, next.probabilities)}
}

// Clone returns a copy.
func (s Soft) Clone() Soft { return Soft{s.values, slices.Clone(s.probabilities)} }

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

// LLR is the log-likelihood ratio, in nats, of the bytes of block from first on against random ones.
func (s Soft) LLR(block []byte, first int) float64 {
	from, _ := s.SymbolsIn(first, first)
	return s.SymbolLLR(packing.Split(block, s.Bits()), from)
}

// SymbolLLR is LLR for symbols' values, from the given one on.
func (s Soft) SymbolLLR(values []uint8, from int) (llr float64) {
	for k, value := range values[from:] {
		llr += math.Log(max(s.Symbol(from + k)[value], leastProbability) * float64(s.values))
	}
	return llr
}

// Combine multiplies the likelihoods of two copies of the same symbols (soft, or Chase, combining).
func (s Soft) Combine(other Soft) Soft {
	combined := s.Clone()
	for k := range combined.Symbols() {
		row := combined.Symbol(k)
		for v, probability := range other.Symbol(k) {
			row[v] = max(row[v], leastProbability) * max(probability, leastProbability)
		}
		rescale(row)
	}
	return combined
}

// Agreement is the log-likelihood ratio that two copies hold the same symbols from the given one on,
// against unrelated ones.
func (s Soft) Agreement(other Soft, from int) (metric float64) {
	const leastSame = 0.01 // a probability, which limits what one damaged symbol can cost
	for k := from; k < s.Symbols(); k++ {
		var same float64
		for v, probability := range s.Symbol(k) {
			same += probability * other.Symbol(k)[v]
		}
		metric += math.Log(max(same, leastSame) * float64(s.values))
	}
	return metric
}

// Normalise turns log-likelihoods into probabilities, and returns the log of the likelihoods' sum.
func Normalise(row []float64) float64 {
	const negligible = 20 // nats below the best, which is far under leastProbability
	top := row[ArgMax(row)]
	for i, x := range row {
		row[i] = 0
		if x > top-negligible {
			row[i] = math.Exp(x - top)
		}
	}
	return top + math.Log(rescale(row))
}

// rescale makes probabilities add up to one, and returns what they added up to.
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
