// Package packing cuts bytes into symbols, and packs call signs and locators into six bits a character.
package packing

import (
	"fmt"
	"strconv"
	"strings"

	"heaviside/protocol"
)

// Size is the bytes that eight six-bit characters take.
const Size = 6

func pack(text string) []byte {
	characters := []byte(fmt.Sprintf("%-8s", strings.ToUpper(text)))
	for i := range characters {
		characters[i] -= ' '
	}
	return Join(characters, 6)
}

func unpack(packed []byte) string {
	characters := Split(packed[:Size], 6)
	for i := range characters {
		characters[i] += ' '
	}
	return string(characters)
}

// Call packs a call sign. It writes the SSIDs 0 to 15 as the characters from '0' to '?'.
func Call(call protocol.CallSign) []byte {
	ssid := call.SSID()
	if number, err := strconv.Atoi("0" + ssid); err == nil {
		ssid = string(rune('0' + number))
	}
	return pack(fmt.Sprintf("%-7s%s", call.Base(), ssid))
}

// ReadCall undoes Call, and reports whether the bytes begin with a call sign.
func ReadCall(packed []byte) (protocol.CallSign, bool) {
	text := unpack(packed)
	base := strings.TrimRight(text[:7], " ")
	ssid := text[7:]
	if c := ssid[0]; c >= '0' && c <= '?' {
		ssid = strconv.Itoa(int(c - '0'))
	}
	call, err := protocol.ParseCallSign(base + "-" + ssid)
	return call, err == nil
}

// Locator packs a locator, or spaces for none.
func Locator(locator protocol.Locator) []byte { return pack(locator.String()) }

// ReadLocator undoes Locator.
func ReadLocator(packed []byte) (protocol.Locator, bool) {
	locator, err := protocol.ParseLocator(strings.TrimRight(unpack(packed), " "))
	return locator, err == nil
}

// Split cuts bytes into values of the given number of bits, high bits first.
func Split(data []byte, bits int) []uint8 { return regroup(data, 8, bits) }

// Join undoes Split.
func Join(symbols []uint8, bits int) []byte { return regroup(symbols, bits, 8) }

func regroup(in []uint8, from, to int) []uint8 {
	out := make([]uint8, 0, len(in)*from/to)
	pool := 0 // the bits that have yet to go out
	count := 0
	for _, value := range in {
		pool = pool<<from | int(value)
		count += from
		for count >= to {
			count -= to
			out = append(out, uint8(pool>>count))
			pool &= 1<<count - 1
		}
	}
	return out
}
