// Cyclic redundancy checks by polynomial long division over GF(2), high bit first.
//
// The register starts at all ones. The message is shifted in at its low end, and no zeros follow it.

// Package fec holds the check sums and error-correcting codes.
package fec

// CRC16 is ARDOP's check on a data block. It is not CRC-16/CCITT, despite the specification.
func CRC16(data []byte) uint16 { return uint16(remainder(data, 16, 0x8810)) }

// CRC16Strength is the number of bits by which CRC16 guards the data.
// Its low four bits only repeat the last four of the message.
const CRC16Strength = 12

// CRC8 is the hash from which session IDs are made.
func CRC8(data []byte) uint8 { return uint8(remainder(data, 8, 0xC6)) }

func remainder(data []byte, width int, mask uint32) uint32 {
	overflow := uint32(1) << width
	register := overflow - 1
	for _, b := range data {
		for bit := 7; bit >= 0; bit-- {
			register = register<<1 | uint32(b>>bit&1)
			if register&overflow != 0 {
				register ^= overflow | mask
			}
		}
	}
	return register
}
