// Systematic Reed-Solomon encoding over GF(16), by a linear feedback shift register: parity = x⁸·m(x) mod g(x).

package fec

// NibbleParity is the 8 parity nibbles of RS(15,7) over GF(16), for a message of at most 7. The field's polynomial
// is x⁴+x+1, a code word has the roots α¹ to α⁸, and its highest power comes first.
// So short a code needs no decoder: every message can be tried.
func NibbleParity(message []uint8) (parity [8]uint8) {
	generator := [len(parity)]uint8{9, 4, 3, 4, 13, 6, 14, 12} // less its leading 1
	for _, nibble := range message {
		feedback := nibble ^ parity[0]
		copy(parity[:], parity[1:])
		parity[len(parity)-1] = 0
		for i, coefficient := range generator {
			parity[i] ^= nibbleProduct(coefficient, feedback)
		}
	}
	return parity
}

func nibbleProduct(a, b uint8) (product uint8) {
	for ; b > 0; b >>= 1 {
		product ^= a * (b & 1)
		a <<= 1
		if a > 0xF {
			a ^= 0x13
		}
	}
	return product
}
