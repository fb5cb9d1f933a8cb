package winmor

import (
	"slices"

	"github.com/sigurn/crc16"

	"heaviside/protocol"
	"heaviside/protocol/fec"
	"heaviside/protocol/internal/packing"
	"heaviside/protocol/internal/phy"
)

// This file holds what the specification leaves undefined on the air. No reference is public, so these
// are our own choices, and the original TNC is most unlikely to share them all. docs/winmor.md lists them.

// firstModeType is the type of the first of Modes. The others follow in order.
const firstModeType Type = 3

// TypeTones are the tones of a type's symbols, in steps of the FSK symbol rate from the centre.
// They are tones of the two-carrier modes that the pilot's own, at ±1, leave free.
var TypeTones = [4]int{-3, -2, 2, 3}

// hammingParity is the parity of each bit of a type, highest first.
// In this order any two types differ in three of their four symbols.
var hammingParity = [4]uint8{0b0111, 0b1101, 0b1011, 0b1110}

// Symbols is the type on the air: its four bits and their parity, high bits first.
func (t Type) Symbols() [TypeSymbols]uint8 {
	word := uint8(t) << 4
	for i, parity := range hammingParity {
		bit := uint8(t) >> (3 - i) & 1
		word ^= parity * bit
	}
	return [...]uint8{word >> 6, word >> 4 & 3, word >> 2 & 3, word & 3}
}

// Trellis is the Voyager code, with its pairs in Gray order.
var Trellis = phy.Trellis{
	Code:  fec.Convolutional{0x6D, 0x4F},
	Steps: [4]uint8{0b00: 0, 0b01: 1, 0b11: 2, 0b10: 3},
	Flush: flushSymbols,
}

// Waveform is a body's. Pulses are half a sine, the root of a raised cosine. A value picks the tone that many above
// the lowest of its group. Each carrier starts in a phase of its own.
func (l Layout) Waveform() phy.Waveform {
	w := phy.Waveform{
		Length:    l.symbolSamples(),
		Symbols:   l.symbols(),
		Carriers:  phy.Spread(l.Carriers, carrierSpacing),
		Staggered: true,
	}
	if l.Modulation != FSK4 {
		w.Alphabet = [...]*phy.Alphabet{PSK4: phy.PSK4, PSK8: phy.PSK8, PSK16: phy.PSK16}[l.Modulation]
		return w
	}
	w.Tones = 4
	for i, middle := range w.Carriers { // no tone lies on the centre itself
		side := min(max(middle, -1), 1)
		w.Carriers[i] += side * ToneSpacing / 2
	}
	return w
}

// Values is a block's symbols on the air, high bits first, with no interleaving or scrambling.
func (l Layout) Values(block []byte) []uint8 {
	values := packing.Split(block, l.Modulation.Bits())
	if l.Modulation == FSK4 {
		return values
	}
	return Trellis.Encode(values)
}

// splitBody gives the first half of a control frame's bytes to the lower carrier.
func splitBody(body []byte) [][]byte { return slices.Collect(slices.Chunk(body, len(body)/2)) }

var crcTable = crc16.MakeTable(crc16.CRC16_CCITT_FALSE)

// checksum covers the type, and all that comes before it in a block.
// The Reed-Solomon codes, which are ARDOP's, cover it too.
// Without the type, the middle of an eight-carrier frame would pass for a two-carrier one,
// and the wrong packets be acknowledged.
func (t Type) checksum(message []byte) uint16 {
	return crc16.Checksum(append([]byte{byte(t)}, message...), crcTable)
}

// SessionOf is the session of a link between two stations. It is sent high byte first.
func SessionOf(caller, target protocol.CallSign) Session {
	return max(Session(ConReq.checksum(packCalls(caller, target))), NoSession+1)
}

// packCalls and packID use ARDOP's six-bit characters.
func packCalls(caller, target protocol.CallSign) []byte {
	return slices.Concat(packing.Call(caller), packing.Call(target))
}

func packID(call protocol.CallSign, locator protocol.Locator) []byte {
	return slices.Concat(packing.Call(call), packing.Locator(locator))
}

// Check is the CRC8 of a control frame or an ACK. Its seed holds the type, so that a fade in the
// pilot cannot turn a BREAK into an ACK.
func Check(t Type, session Session, code Code) byte {
	const polynomial = 0x8D // x⁸+x⁷+x³+x²+1
	register := 0xFF ^ byte(t)
	for _, b := range [...]byte{byte(session >> 8), byte(session), byte(code)} {
		register ^= b
		for range 8 {
			register = register<<1 ^ polynomial*(register>>7)
		}
	}
	return register
}

// ControlBody is a code and its check, followed by their parity.
func ControlBody(code Code, check byte) []byte {
	message := []byte{byte(code), check}
	parity := fec.NibbleParity(packing.Split(message, 4))
	return append(message, packing.Join(parity[:], 4)...)
}

// WidthCodes are the ACKs with which a call is taken. Neither would confirm a packet of a two-carrier frame.
var WidthCodes = map[protocol.Bandwidth]Code{Narrow: 0x50, Wide: 0xA0}

// FirstPSN is where each direction of a link starts. Its numbers run on through every turnover.
const FirstPSN PSN = 1

// Window is how many packets a sender may have out, from the first that has not been acknowledged.
const Window = 96
