package tnc

import (
	"math/big"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// unit is a quantity's dimension, and its size in the smallest unit of that.
type unit struct {
	dimension string
	size      int64
}

var (
	percent, bitRate         = unit{"share", 1}, unit{"rate", 1}
	millisecond, second      = unit{"time", 1}, unit{"time", 1000}
	hertz, kilohertz         = unit{"frequency", 1}, unit{"frequency", 1000}
	minute, megahertz, times = unit{"time", 60000}, unit{"frequency", 1e6}, unit{"count", 1}
)

var unitNames = map[string]unit{
	"%": percent, "PERCENT": percent, "BD": bitRate, "BAUD": bitRate, "BPS": bitRate, "BIT/S": bitRate,
	"MS": millisecond, "MSEC": millisecond, "MILLISECONDS": millisecond, "S": second, "SEC": second, "SECS": second, "SECONDS": second,
	"MIN": minute, "MINS": minute, "MINUTE": minute, "MINUTES": minute, "HZ": hertz, "KHZ": kilohertz, "MHZ": megahertz,
	"X": times, "TIMES": times, "TRIES": times,
}

// settingUnits has each setting whose number has a unit.
var settingUnits = map[string]unit{
	"DRIVELEVEL": percent, "SERIALBAUD": bitRate, "RADIOCTRLBAUD": bitRate, "ARQTIMEOUT": second,
	"LEADER": millisecond, "TRAILER": millisecond, "EXTRADELAY": millisecond, "RESPONSEDLY": millisecond,
	"ARQBW": hertz, "CALLBW": hertz, "WINMORBW": hertz, "WINMORFECBW": hertz, "TUNINGRANGE": hertz, "RADIOFILTERBW": hertz,
	"DISPLAY": kilohertz, "FECREPEATS": times, "MAXCONREQ": times,
}

var (
	yesWord = regexp.MustCompile(`^(TRUE|YES|Y|ON|1|ENABLED?)$`)
	noWord  = regexp.MustCompile(`^(FALSE|NO|N|OFF|0|DISABLED?|NONE)$`)
	// quantity is a number, a unit, and a bandwidth's MAX or FORCED.
	quantity  = regexp.MustCompile(`^\+?([\d.,']{1,15})([A-Z%/]*?)(MAX|FORCED?)?$`)
	thousands = regexp.MustCompile(`^[1-9]\d{0,2}([.,']\d{3})+$`)
	hexNumber = regexp.MustCompile(`^(?:0X|\$)([\dA-F]+)$|^([\dA-F]+)H$`)
)

// spellings lists what a value that a person has typed may stand for, as the setting would write it. The value itself comes first.
func spellings(setting Setting, value string) []string {
	spaced := strings.Join(strings.FieldsFunc(norm.NFKC.String(value), isBlank), " ")
	spaced = strings.TrimRight(spaced, ".,")
	word := strings.ToUpper(strings.ReplaceAll(spaced, " ", ""))
	list := []string{value, spaced}
	switch hex := hexNumber.FindStringSubmatch(word); {
	case yesWord.MatchString(word):
		list = append(list, "TRUE")
	case noWord.MatchString(word) && setting.Name != "MYCALL":
		list = append(list, "FALSE", "0", "NONE", "UNDEFINED")
	case hex != nil && setting.Name == "RADIOICOMADD":
		list = append(list, hex[1]+hex[2])
	}
	if number, suffix, ok := inUnit(word, settingUnits[setting.Name]); ok && !twoNumbers.MatchString(spaced) {
		list = append(list, number+suffix, number+suffix+"MAX")
	} else if setting.Choices != nil {
		list = append(list, strings.ReplaceAll(word, "-", "")) // such as USB-D
	}
	return list
}

// twoNumbers is digits with a space between that is no separator of thousands.
var twoNumbers = regexp.MustCompile(`\d \d{1,2}(\D|$)`)

// inUnit converts a quantity. It refuses one such as 7,064 kHz, whose comma might mark decimals or thousands.
func inUnit(word string, want unit) (number, suffix string, ok bool) {
	parts := quantity.FindStringSubmatch(word)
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
	places, _ := value.Mul(value, big.NewRat(given.size, want.size)).FloatPrec()
	return value.FloatString(places), parts[3], true
}
