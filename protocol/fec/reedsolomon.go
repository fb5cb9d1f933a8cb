// Errors-and-erasures decoding of a shortened Reed-Solomon code with r parity bytes. From the syndromes
//
//	S[j] = block(α^(j+1)),   j = 0 … r−1
//
// the Berlekamp-Massey algorithm finds the locator Λ, and a search of the block's positions finds its roots x (Chien
// search). Forney's formula gives each error as Ω(x)/Λ′(x), where Ω = S·Λ mod xʳ. Encoding is the filling of r
// erasures.

package fec

// mostParity is the most parity bytes that any mode uses.
const mostParity = 138

// ReedSolomon is a code over GF(256) with this many parity bytes, at most 138.
// Byte i of a block is the coefficient of xⁱ, and a code word has the roots α¹ to αʳ.
type ReedSolomon int

// polynomial has room for any locator, lowest power first.
type polynomial [mostParity + 2]byte

// Encode returns the message followed by its parity.
func (r ReedSolomon) Encode(message []byte) []byte {
	block := make([]byte, len(message)+int(r))
	copy(block, message)
	var parity [mostParity]int
	for i := range int(r) {
		parity[i] = len(message) + i
	}
	r.Correct(block, parity[:r]) // the parity is whatever fills r erasures, which always succeeds
	return block
}

// Correct mends a block in place, given the distinct positions that are in doubt.
// It succeeds if twice the errors elsewhere, plus the erasures, are at most r.
// Beyond that it may find another code word; if it finds none it leaves the block alone.
func (r ReedSolomon) Correct(block []byte, erasures []int) bool {
	if len(erasures) > int(r) {
		return false
	}
	syndromes := r.syndromes(block)
	locator, degree := findLocator(syndromes[:r], erasures)
	if 2*degree-len(erasures) > int(r) {
		return false
	}
	var room [mostParity]int
	places := room[:0]
	for i := 0; i < len(block) && len(places) < degree; i++ {
		if evaluate(locator[:degree+1], inversePower(i)) == 0 {
			places = append(places, i)
		}
	}
	if len(places) != degree {
		return false
	}
	// Forney's formula gives the error at each place.
	var evaluator, derivative polynomial
	for i := range degree {
		evaluator[i] = convolveAt(locator[:degree+1], syndromes[:], i)
		if i%2 == 0 {
			derivative[i] = locator[i+1]
		}
	}
	for _, i := range places {
		x := inversePower(i)
		block[i] ^= divide(evaluate(evaluator[:degree], x), evaluate(derivative[:degree], x))
	}
	return true
}

func (r ReedSolomon) syndromes(block []byte) (s polynomial) {
	for i := len(block) - 1; i >= 0; i-- {
		for j := range s[:r] {
			s[j] = product[exp[j+1]][s[j]] ^ block[i]
		}
	}
	return s
}

// findLocator is Berlekamp and Massey's algorithm, started from the erasures.
// The result has a root at α⁻ⁱ for each position i that is wrong or erased.
func findLocator(syndromes []byte, erasures []int) (locator polynomial, degree int) {
	locator[0] = 1
	for _, place := range erasures {
		degree++
		for i := degree; i > 0; i-- {
			locator[i] ^= product[exp[place]][locator[i-1]]
		}
	}
	earlier := locator
	for n := len(erasures); n < len(syndromes); n++ {
		copy(earlier[1:], earlier[:])
		earlier[0] = 0
		discrepancy := convolveAt(locator[:degree+1], syndromes, n)
		if discrepancy == 0 {
			continue
		}
		before := locator
		for i := range n + 2 {
			locator[i] ^= product[discrepancy][earlier[i]]
		}
		if 2*degree <= n+len(erasures) {
			degree = n + 1 + len(erasures) - degree
			for i := range n + 2 {
				earlier[i] = divide(before[i], discrepancy)
			}
		}
	}
	return locator, degree
}
