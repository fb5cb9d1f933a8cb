package tnc

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"heaviside/protocol"
	"heaviside/tnc/internal/inifile"

	"github.com/agnivade/levenshtein"
)

// entry is a line of the settings file. A comment or a section heading has no key.
type entry struct {
	key   string // the setting that it is about, or seems to be
	value string
	rest  string // its note and its ending
	fault error
}

// parseLine takes one line at a time, so that a bad one cannot hide the others.
func parseLine(line string) entry {
	if inifile.IsComment(line) {
		return entry{}
	}
	var unknown *entry
	for _, a := range inifile.Assignments(line) {
		e := entry{key: inifile.PlainKey(a.Key), value: a.Value, rest: a.Rest}
		setting, known := FindSetting(e.key)
		if known && (a.Explicit || e.value != "") {
			return e.asMeant(setting)
		}
		if a.Explicit {
			if e.key == formatKey {
				return e
			}
			e.fault = fmt.Errorf("%.60q is not a setting", strings.TrimFunc(a.Key, inifile.IsBlank))
			unknown = &e
			break
		}
	}
	if unknown == nil {
		words := strings.FieldsFunc(line, func(r rune) bool { return inifile.IsBlank(r) || r == ':' })
		unknown = &entry{
			key:   inifile.PlainKey(append(words, "")[0]),
			fault: fmt.Errorf("%.60q is not of the form NAME = value", strings.TrimSpace(line)),
		}
	}
	if meant := nearestSetting(unknown.key); meant != "" && meant != unknown.key {
		unknown.key = meant
		unknown.fault = fmt.Errorf("%w; was %s meant?", unknown.fault, meant)
	}
	return *unknown
}

// likelyGuesses are what people may write for the two settings that most limit the transmitter.
var likelyGuesses = map[string]string{
	"TX":         "TXENABLED",
	"TRANSMIT":   "TXENABLED",
	"ENABLETX":   "TXENABLED",
	"TXDISABLED": "TXENABLED",
	"DRIVE":      "DRIVELEVEL",
	"TXLEVEL":    "DRIVELEVEL",
	"TXDRIVE":    "DRIVELEVEL",
}

// nearestSetting finds the name that a slip of the hand has changed, by Levenshtein distance,
// or that a likely guess stands for.
func nearestSetting(key string) (name string) {
	const longest = 30 // bytes: far more than any name
	if len(key) > longest {
		return ""
	}
	mostEdits := min(len(key)/3, 2)
	least := mostEdits + 1
	for _, setting := range Table {
		if distance := levenshtein.ComputeDistance(key, setting.Name); distance < least {
			name = setting.Name
			least = distance
		}
	}
	return cmp.Or(name, likelyGuesses[key])
}

// asMeant leaves alone every value that the setting takes as it stands.
func (e entry) asMeant(setting Setting) entry {
	e.key = setting.Name
	candidates := []entry{e}
	if value, note, found := inifile.CutNote(e.value); found {
		candidates = append(candidates, entry{key: e.key, value: value, rest: note + e.rest})
	}
	for _, candidate := range candidates {
		for _, spelling := range spellings(setting, candidate.value) {
			scratch := Settings{Settings: protocol.Settings{WithdrawnModes: true}}
			if setting.Set(&scratch, spelling) == nil {
				candidate.value = spelling
				return candidate
			}
		}
	}
	return e
}

func (e entry) apply(settings *Settings) error {
	setting, known := FindSetting(e.key)
	switch {
	case e.fault != nil:
		return e.fault
	case e.key == formatKey:
		return checkFormat(e.value)
	case e.value == "" && (e.key == "TXENABLED" || e.key == "DRIVELEVEL"):
		return fmt.Errorf("%s has no value", e.key)
	case !known, e.value == "":
		return nil
	case strings.ContainsRune(e.value, utf8.RuneError):
		return fmt.Errorf("%s is in an old code page; save the file as UTF-8", e.key)
	}
	if err := setting.Set(settings, e.value); err != nil {
		return fmt.Errorf("%s = %.60q: %w", e.key, e.value, err)
	}
	return nil
}
