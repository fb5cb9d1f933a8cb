// Package protocol holds what the air protocols share: call signs, settings, events,
// and the Engine through which a station drives one of them.
package protocol

import (
	"fmt"
	"regexp"
	"strings"
)

// CallSign is a valid station address in its one canonical form. The zero value is no call sign.
type CallSign struct{ base, ssid string }

// CQ addresses anyone.
var CQ = CallSign{base: "CQ"}

var (
	callPattern = regexp.MustCompile(`^[A-Za-z0-9]*$`)
	ssidPattern = regexp.MustCompile(`^([0-9]|1[0-5]|[A-Za-z])$`)
)

// ParseCallSign reads 2 to 7 letters and digits, with an optional SSID of -0 to -15 or -A to -Z.
// Letter case does not matter, and -0 is the same as no SSID.
func ParseCallSign(text string) (CallSign, error) {
	base, ssid, hasSSID := strings.Cut(text, "-")
	switch {
	case !callPattern.MatchString(base):
		return CallSign{}, fmt.Errorf("call sign %q may hold only letters and digits", text)
	case len(base) < 2 || len(base) > 7:
		return CallSign{}, fmt.Errorf("call sign %q must have 2 to 7 characters before any SSID", text)
	case hasSSID && !ssidPattern.MatchString(ssid):
		return CallSign{}, fmt.Errorf("the SSID of %q must be 0 to 15 or A to Z", text)
	case ssid == "0":
		ssid = ""
	}
	return CallSign{strings.ToUpper(base), strings.ToUpper(ssid)}, nil
}

// MustCallSign is ParseCallSign for text that is known to be valid. It panics otherwise.
func MustCallSign(text string) CallSign {
	call, err := ParseCallSign(text)
	if err != nil {
		panic(err)
	}
	return call
}

// Base is the call sign without its SSID.
func (c CallSign) Base() string { return c.base }

// SSID is what follows the hyphen, if anything.
func (c CallSign) SSID() string { return c.ssid }

// IsZero reports whether there is no call sign.
func (c CallSign) IsZero() bool { return c.base == "" }

func (c CallSign) String() string {
	if c.ssid == "" {
		return c.base
	}
	return c.base + "-" + c.ssid
}
