package tnc

import (
	"regexp"
	"strings"

	"heaviside/tnc/internal/inifile"
	"heaviside/tnc/internal/quantity"

	"golang.org/x/text/unicode/norm"
)

// settingUnits has each setting whose number has a unit.
var settingUnits = map[string]quantity.Unit{
	"DRIVELEVEL":    quantity.Percent,
	"SERIALBAUD":    quantity.BitRate,
	"RADIOCTRLBAUD": quantity.BitRate,
	"ARQTIMEOUT":    quantity.Second,
	"LEADER":        quantity.Millisecond,
	"TRAILER":       quantity.Millisecond,
	"EXTRADELAY":    quantity.Millisecond,
	"RESPONSEDLY":   quantity.Millisecond,
	"ARQBW":         quantity.Hertz,
	"CALLBW":        quantity.Hertz,
	"WINMORBW":      quantity.Hertz,
	"WINMORFECBW":   quantity.Hertz,
	"TUNINGRANGE":   quantity.Hertz,
	"RADIOFILTERBW": quantity.Hertz,
	"DISPLAY":       quantity.Kilohertz,
	"FECREPEATS":    quantity.Times,
	"MAXCONREQ":     quantity.Times,
}

var (
	yesWord   = regexp.MustCompile(`^(TRUE|YES|Y|ON|1|ENABLED?)$`)
	noWord    = regexp.MustCompile(`^(FALSE|NO|N|OFF|0|DISABLED?|NONE)$`)
	hexNumber = regexp.MustCompile(`^(?:0X|\$)([\dA-F]+)$|^([\dA-F]+)H$`)
)

// spellings lists what a value that a person has typed may stand for, as the setting would write it.
// The value itself comes first.
func spellings(setting Setting, value string) []string {
	spaced := strings.Join(strings.FieldsFunc(norm.NFKC.String(value), inifile.IsBlank), " ")
	spaced = strings.TrimRight(spaced, ".,")
	word := strings.ToUpper(strings.ReplaceAll(spaced, " ", ""))
	list := []string{value, spaced}
	switch hex := hexNumber.FindStringSubmatch(word); {
	case yesWord.MatchString(word):
		list = append(list, "TRUE", "ON")
	case noWord.MatchString(word) && setting.Name != "MYCALL":
		list = append(list, "FALSE", "0", "NONE", "UNDEFINED", "OFF")
	case hex != nil && setting.Name == "RADIOICOMADD":
		list = append(list, hex[1]+hex[2])
	}
	number, suffix, isQuantity := quantity.In(word, settingUnits[setting.Name])
	if isQuantity && !twoNumbers.MatchString(spaced) {
		list = append(list, number+suffix, number+suffix+"MAX")
	} else if setting.Choices != nil {
		list = append(list, strings.ReplaceAll(word, "-", "")) // such as USB-D
	}
	return list
}

// twoNumbers is digits with a space between that is no separator of thousands.
var twoNumbers = regexp.MustCompile(`\d \d{1,2}(\D|$)`)
