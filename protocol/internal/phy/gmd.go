// Generalised minimum distance (GMD) decoding of a Reed-Solomon code.
//
// With p parity bytes, the algebraic decoder corrects e errors and f erasures if
//
//	2e + f ≤ p
//
// so it is run with the 0, 2, 4, … least reliable bytes erased. A byte's reliability is the product of its symbols'
// probabilities, which takes them as independent.

package phy

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"heaviside/protocol/fec"
)

// SafetyMargin bounds the probability of accepting a wrong block at exp(-SafetyMargin): one in a million.
//
// A block is accepted only if its probability under the soft values is at least θ. No more than 1/θ
// words can be that likely, and a wrong one passes b bits of checks once in 2ᵇ. So setting
// θ = exp(SafetyMargin)/2ᵇ holds the bound, however many candidates are tried.
const SafetyMargin = 14

// Proves reports whether the row is evidence enough for a block that has passed so many bits of checks.
// share is this row's part of the bound, where a block is sought in several.
func (s Soft) Proves(block []byte, checkBits int, share float64) bool {
	uncheckedBits := 8*len(block) - checkBits
	return s.LLR(block, 0)+math.Log(share) > float64(uncheckedBits)*math.Ln2+SafetyMargin
}

// errorProbabilities is the probability that each of the likeliest bytes is wrong.
func (s Soft) errorProbabilities() []float64 {
	errorProbabilities := make([]float64, s.Symbols()*s.Bits()/8)
	for i := range errorProbabilities {
		right := 1.0
		for k, end := s.SymbolsIn(i, i+1); k < end; k++ {
			symbol := s.Symbol(k)
			right *= symbol[ArgMax(symbol)]
		}
		errorProbabilities[i] = 1 - right
	}
	return errorProbabilities
}

// ExpectedErrors is the number of wrong bytes that the row expects among its likeliest.
func (s Soft) ExpectedErrors() float64 { return floats.Sum(s.errorProbabilities()) }

// Correct runs the Reed-Solomon decoder, erasing more and more of the least reliable bytes (GMD decoding).
// It returns the first code word that accepts takes, or nil.
func (s Soft) Correct(code fec.ReedSolomon, accepts func(block []byte) bool) []byte {
	// Both are in bytes, and were found by trial.
	const (
		errorSlack   = 3 // by which the expected errors may exceed the parity
		alwaysErased = 4 // however sure they are
	)
	received := s.Hard()
	errorProbabilities := s.errorProbabilities()
	order := make([]int, len(received))
	if floats.Sum(errorProbabilities) > float64(code)+errorSlack {
		return nil
	}
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(errorProbabilities[b], errorProbabilities[a])
	})
	block := make([]byte, len(received))
	for erasures := 0; erasures <= int(code); erasures += 2 {
		if erasures > alwaysErased && errorProbabilities[order[erasures-2]] < leastProbability {
			break // the rest are all as sure as can be, so the order among them says nothing
		}
		copy(block, received)
		if code.Correct(block, order[:erasures]) && accepts(block) {
			return block
		}
	}
	return nil
}
