package ardop

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"heaviside/protocol"
)

// packedSize is the bytes that eight six-bit characters take.
const packedSize = 6

// Stations write "no locator" in either of two ways. We send the first.
var noLocator = [...][]byte{{0xBA, 0xF0, 0x27, 0xCC, 0, 0}, {0xBC, 0xF0, 0x27, 0xCC, 0, 0}}

func pack(text string) []byte {
	characters := []byte(fmt.Sprintf("%-8s", strings.ToUpper(text)))
	for i := range characters {
		characters[i] -= ' '
	}
	return JoinSymbols(characters, 6)
}

func unpack(packed []byte) string {
	characters := SplitSymbols(packed, 6)
	for i := range characters {
		characters[i] += ' '
	}
	return string(characters)
}

// packCall writes the SSIDs 0 to 15 as the characters from '0' to '?'.
func packCall(call protocol.CallSign) []byte {
	ssid := call.SSID()
	if number, err := strconv.Atoi("0" + ssid); err == nil {
		ssid = string(rune('0' + number))
	}
	return pack(fmt.Sprintf("%-7s%s", call.Base(), ssid))
}

func unpackCall(packed []byte) (protocol.CallSign, bool) {
	text := unpack(packed)
	base, ssid := strings.TrimRight(text[:7], " "), text[7:]
	if c := ssid[0]; c >= '0' && c <= '?' {
		ssid = strconv.Itoa(int(c - '0'))
	}
	call, err := protocol.ParseCallSign(base + "-" + ssid)
	return call, err == nil
}

func packLocator(locator protocol.Locator) []byte {
	if locator == (protocol.Locator{}) {
		return noLocator[0]
	}
	return pack(locator.String())
}

func unpackLocator(packed []byte) (protocol.Locator, bool) {
	if bytes.Equal(packed, noLocator[0]) || bytes.Equal(packed, noLocator[1]) {
		return protocol.Locator{}, true
	}
	locator, err := protocol.ParseLocator(strings.TrimRight(unpack(packed), " "))
	return locator, err == nil
}

// SplitSymbols cuts bytes into values of the given number of bits, high bits first.
func SplitSymbols(data []byte, bits int) []uint8 { return regroup(data, 8, bits) }

// JoinSymbols undoes SplitSymbols.
func JoinSymbols(symbols []uint8, bits int) []byte { return regroup(symbols, bits, 8) }

func regroup(in []uint8, from, to int) []uint8 {
	out := make([]uint8, 0, len(in)*from/to)
	pool, count := 0, 0
	for _, value := range in {
		pool, count = pool<<from|int(value), count+from
		for count >= to {
			count -= to
			out = append(out, uint8(pool>>count))
			pool &= 1<<count - 1
		}
	}
	return out
}
