// Recovery from one burst of deleted or inserted symbols, by trial decoding.
//
// For each size of slip, and each of a few places, the row is spliced and given to the Reed-Solomon decoder, with the
// splice erased. Once a code word is known, the slip's place is its maximum-likelihood change point.

package phy

import (
	"math"
	"slices"

	"heaviside/protocol/fec"
	"heaviside/protocol/internal/packing"
)

// Slip is a place in a row where whole symbols are missing, or if Lost is negative, too many.
type Slip struct{ At, Lost int }

// slipDamage is the symbols at a slip that are part one and part another.
const slipDamage = 2

// splice undoes a slip in values that have so many elements to a symbol.
func splice[T any](values []T, size int, slip Slip, unknown T) []T {
	missing := max(slip.Lost, 0)
	extra := max(-slip.Lost, 0)
	padding := slices.Repeat([]T{unknown}, size*(slipDamage+missing+extra))
	before := values[:size*slip.At]
	gap := padding[:size*(slipDamage+missing)]
	after := values[min(size*(slip.At+slipDamage+extra), len(values)):]
	return slices.Concat(before, gap, after, padding)[:len(values)]
}

// Undo returns the row as it would be without a slip. What that has cost is unknown.
func (s Soft) Undo(slip Slip) Soft {
	return Soft{s.values, splice(s.probabilities, s.values, slip, 1/float64(s.values))}
}

// Resync looks for one slip of up to most symbols, by trying the Reed-Solomon code at places along the row. For each
// code word that it finds, it calls accepts with the slip that explains it best, and that slip's share of all that
// there are.
func (s Soft) Resync(
	code fec.ReedSolomon,
	most int,
	accepts func(block []byte, slip Slip, share float64) bool,
) ([]byte, Slip) {
	const unknown = 0xFF
	hard := make([]uint8, s.Symbols())
	for k := range hard {
		hard[k] = uint8(ArgMax(s.Symbol(k)))
	}
	// A slip between two places puts up to half of the bytes between them out of step,
	// which takes up a third of the code.
	stride := max(int(code)/3*8/s.Bits(), slipDamage)
	share := slipDamage / float64(2*most*len(hard))
	for i := range 2 * most {
		lost := (i/2 + 1) * (1 - i%2*2) // 1, -1, 2, -2, …
		for at := stride / 2; at < len(hard); at += stride {
			values := splice(hard, 1, Slip{at, lost}, unknown)
			var erasures []int
			for k, value := range values {
				if value == unknown {
					values[k] = 0
					firstBit := k * s.Bits()
					lastBit := firstBit + s.Bits() - 1
					erasures = append(erasures, firstBit/8, lastBit/8)
				}
			}
			block := packing.Join(values, s.Bits())
			if !code.Correct(block, slices.Compact(erasures)) {
				continue
			}
			slip := s.locate(block, lost)
			if accepts(block, slip, share) {
				return block, slip
			}
		}
	}
	return nil, Slip{}
}

// locate finds where a slip would best make the row fit a block.
func (s Soft) locate(block []byte, lost int) Slip {
	values := packing.Split(block, s.Bits())
	llr := func(heard, sent int) float64 {
		if heard >= s.Symbols() || sent >= len(values) {
			return 0
		}
		return s.Part(heard, 1).SymbolLLR(values[sent:][:1], 0)
	}
	best := Slip{Lost: lost}
	most := math.Inf(-1)
	total := 0.0
	for at := range len(values) {
		if at%slipDamage == 0 && total > most {
			best.At = at
			most = total
		}
		total += llr(at, at) - llr(at+slipDamage+max(-lost, 0), at+slipDamage+max(lost, 0))
	}
	return best
}
