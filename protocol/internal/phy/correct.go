package phy

import (
	"cmp"
	"math"
	"slices"

	"heaviside/protocol/fec"
)

// SafetyMargin bounds the chance of accepting a wrong block at exp(-SafetyMargin): one in a million.
//
// A block is accepted only if its chance under the soft values is at least θ. No more than 1/θ
// words can be that likely, and a wrong one passes b bits of checks once in 2ᵇ. So setting
// θ = exp(SafetyMargin)/2ᵇ holds the bound, however many candidates are tried.
const SafetyMargin = 14

// Proves reports whether the row is evidence enough for a block that has passed so many bits of checks.
func (s Soft) Proves(block []byte, checkBits int) bool {
	return s.Evidence(block, 0) > float64(8*len(block)-checkBits)*math.Ln2+SafetyMargin
}

// Correct runs the Reed-Solomon decoder, erasing more and more of the least reliable bytes.
// It returns the first code word that accepts takes, or nil.
func (s Soft) Correct(code fec.ReedSolomon, accepts func(block []byte) bool) []byte {
	received := s.Hard()
	doubts, order := make([]float64, len(received)), make([]int, len(received))
	var expectedErrors float64
	for i := range received {
		right := 1.0
		for k, end := s.SymbolsIn(i, i+1); k < end; k++ {
			right *= slices.Max(s.Symbol(k))
		}
		order[i], doubts[i] = i, 1-right
		expectedErrors += doubts[i]
	}
	if expectedErrors > float64(code)+3 {
		return nil
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(doubts[b], doubts[a]) })
	block := make([]byte, len(received))
	for erasures := 0; erasures <= int(code); erasures += 2 {
		copy(block, received)
		if code.Correct(block, order[:erasures]) && accepts(block) {
			return block
		}
	}
	return nil
}
