// Package quantity reads numbers with units as people type them, such as "2 min" or "7.064,5 kHz".
package quantity

import (
	"math/big"
	"regexp"
	"strings"
)

// Unit is a quantity's dimension, and its size in the smallest unit of that.
type Unit struct {
	dimension string
	size      int64
}

// The units.
var (
	Percent     = Unit{"share", 1}
	BitRate     = Unit{"rate", 1}
	Times       = Unit{"count", 1}
	Millisecond = Unit{"time", 1}
	Second      = Unit{"time", 1000}
	minute      = Unit{"time", 60000}
	Hertz       = Unit{"frequency", 1}
	Kilohertz   = Unit{"frequency", 1000}
	megahertz   = Unit{"frequency", 1e6}
)

var unitNames = map[string]Unit{
	"%":            Percent,
	"PERCENT":      Percent,
	"BD":           BitRate,
	"BAUD":         BitRate,
	"BPS":          BitRate,
	"BIT/S":        BitRate,
	"MS":           Millisecond,
	"MSEC":         Millisecond,
	"MILLISECONDS": Millisecond,
	"S":            Second,
	"SEC":          Second,
	"SECS":         Second,
	"SECONDS":      Second,
	"MIN":          minute,
	"MINS":         minute,
	"MINUTE":       minute,
	"MINUTES":      minute,
	"HZ":           Hertz,
	"KHZ":          Kilohertz,
	"MHZ":          megahertz,
	"X":            Times,
	"TIMES":        Times,
	"TRIES":        Times,
}

var (
	// form is a number, a unit, and a bandwidth's MAX or FORCED.
	form      = regexp.MustCompile(`^\+?([\d.,']{1,15})([A-Z%/]*?)(MAX|FORCED?)?$`)
	thousands = regexp.MustCompile(`^[1-9]\d{0,2}([.,']\d{3})+$`)
)

// In converts a quantity. It refuses one such as 7,064 kHz, whose comma might mark decimals or thousands.
func In(word string, want Unit) (number, suffix string, ok bool) {
	parts := form.FindStringSubmatch(word)
	if parts == nil {
		return "", "", false
	}
	given, named := unitNames[parts[2]]
	if parts[2] == "" {
		want.size = max(want.size, 1)
		given = want
	} else if !named || given.dimension != want.dimension {
		return "", "", false
	}
	digits := parts[1]
	if thousands.MatchString(digits) && given.size == 1 {
		digits = strings.NewReplacer(".", "", ",", "", "'", "").Replace(digits) // the smallest unit has no fractions
	} else if thousands.MatchString(digits) && strings.Contains(digits, ",") {
		return "", "", false
	}
	value, ok := new(big.Rat).SetString(strings.ReplaceAll(digits, ",", "."))
	if !ok {
		return "", "", false
	}
	value.Mul(value, big.NewRat(given.size, want.size))
	places, _ := value.FloatPrec()
	return value.FloatString(places), parts[3], true
}
