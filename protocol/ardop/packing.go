package ardop

import (
	"bytes"

	"heaviside/protocol"
	"heaviside/protocol/internal/packing"
)

// Stations write "no locator" in either of two ways. We send the first.
var noLocator = [...][]byte{{0xBA, 0xF0, 0x27, 0xCC, 0, 0}, {0xBC, 0xF0, 0x27, 0xCC, 0, 0}}

func packLocator(locator protocol.Locator) []byte {
	if locator == (protocol.Locator{}) {
		return noLocator[0]
	}
	return packing.Locator(locator)
}

func unpackLocator(packed []byte) (protocol.Locator, bool) {
	if bytes.HasPrefix(packed, noLocator[0]) || bytes.HasPrefix(packed, noLocator[1]) {
		return protocol.Locator{}, true
	}
	return packing.ReadLocator(packed)
}

// SplitSymbols cuts bytes into values of the given number of bits, high bits first.
func SplitSymbols(data []byte, bits int) []uint8 { return packing.Split(data, bits) }

// JoinSymbols undoes SplitSymbols.
func JoinSymbols(symbols []uint8, bits int) []byte { return packing.Join(symbols, bits) }
