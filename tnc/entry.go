package tnc

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"heaviside/protocol"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// entry is a line of the settings file. A comment or a section heading has no key.
type entry struct {
	key   string // the setting that it is about, or seems to be
	value string
	rest  string // its note and its ending
	fault error
}

// blank is every kind of space that editors and web pages leave, those of no width too.
const blank = `[\s\pZ\p{Cf}]`

var (
	commentLine = regexp.MustCompile(`^` + blank + `*(?:$|[;#]|//|(?i:rem)\s|\[[^=]*$)`)
	// assignments are the forms of a line: NAME = value, NAME: value, and NAME value as in a host command.
	assignments = []*regexp.Regexp{
		regexp.MustCompile(`(?s)^([^=＝:;#]*)[=＝]` + blank + `*?(.*)$`),
		regexp.MustCompile(`(?s)^([^:;#]*):(.*)$`),
		regexp.MustCompile(`(?s)^(` + blank + `*[\w-]+)(.*)$`),
	}
	quotedValue = regexp.MustCompile(`(?s)^` + blank + "*(?:`(.*?)`" + `|"([^"]*)"|'([^']*)'|[“„«]([^“”»]*)[“”»]|[‘‚]([^‘’]*)[‘’])(` + blank + `*(?:(?:[;#(]|//).*)?)$`)
	// bareValue spares names such as "USB Audio #2", and commands such as ASCII:TX;.
	bareValue = regexp.MustCompile(`(?s)^` + blank + `*?(.*?)(` + blank + `+(?:;|#(?:\D|$)).*|` + blank + `*)$`)
	// notedValue is for a value that makes no sense whole, where whatever might start a note does.
	notedValue = regexp.MustCompile(`(?s)^(.*?)(` + blank + `*(?:[;#(]|//).*|\s+[-–—]+\s.*)$`)
)

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// parseLine takes one line at a time, so that a bad one cannot hide the others.
func parseLine(line string) entry {
	if commentLine.MatchString(line) {
		return entry{}
	}
	var unknown *entry
	for form, pattern := range assignments {
		parts := pattern.FindStringSubmatch(line)
		if parts == nil {
			continue
		}
		e := entry{key: plainKey(parts[1])}
		e.value, e.rest = splitNote(parts[2])
		setting, known := FindSetting(e.key)
		if known && (form == 0 || e.value != "") {
			return e.asMeant(setting)
		}
		if form == 0 {
			if e.key == formatKey {
				return e
			}
			e.fault, unknown = fmt.Errorf("%.60q is not a setting", strings.TrimFunc(parts[1], isBlank)), &e
			break
		}
	}
	if unknown == nil {
		words := strings.FieldsFunc(line, func(r rune) bool { return isBlank(r) || r == ':' })
		unknown = &entry{key: plainKey(append(words, "")[0]), fault: fmt.Errorf("%.60q is not of the form NAME = value", strings.TrimSpace(line))}
	}
	if meant := nearestSetting(unknown.key); meant != "" && meant != unknown.key {
		unknown.key, unknown.fault = meant, fmt.Errorf("%w; was %s meant?", unknown.fault, meant)
	}
	return *unknown
}

// plainKey drops all but letters and digits, so that "Drive level" is DRIVELEVEL.
func plainKey(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToUpper(r)
		}
		return -1
	}, norm.NFKC.String(text))
}

// nearestSetting finds the name that a slip of the hand has changed, by Levenshtein distance, or that a likely guess stands for.
func nearestSetting(key string) (name string) {
	const longest = 30
	if len(key) > longest {
		return ""
	}
	least := min(len(key)/3, 2) + 1
	for _, setting := range Table {
		if distance := levenshtein.ComputeDistance(key, setting.Name); distance < least {
			name, least = setting.Name, distance
		}
	}
	if name == "" && slices.Contains([]string{"TX", "TRANSMIT", "ENABLETX", "TXDISABLED"}, key) {
		return "TXENABLED"
	} else if name == "" && slices.Contains([]string{"DRIVE", "TXLEVEL", "TXDRIVE"}, key) {
		return "DRIVELEVEL"
	}
	return name
}

func splitNote(text string) (value, rest string) {
	if parts := quotedValue.FindStringSubmatch(text); parts != nil {
		return strings.Join(parts[1:len(parts)-1], ""), parts[len(parts)-1]
	}
	parts := bareValue.FindStringSubmatch(text)
	return strings.TrimFunc(parts[1], isBlank), parts[2]
}

// asMeant leaves alone every value that the setting takes as it stands.
func (e entry) asMeant(setting Setting) entry {
	e.key = setting.Name
	readings := []entry{e}
	if parts := notedValue.FindStringSubmatch(e.value); parts != nil && parts[1] != "" {
		readings = append(readings, entry{key: e.key, value: parts[1], rest: parts[2] + e.rest})
	}
	for _, r := range readings {
		for _, r.value = range spellings(setting, r.value) {
			scratch := Settings{Settings: protocol.Settings{WithdrawnModes: true}}
			if setting.Set(&scratch, r.value) == nil {
				return r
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
