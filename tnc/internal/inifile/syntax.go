package inifile

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// blank is every kind of space that editors and web pages leave, those of no width too.
const blank = `[\s\pZ\p{Cf}]`

// inQuotes has a group for each kind of quotation mark, those of word processors too.
const inQuotes = "`(.*?)`" + `|"([^"]*)"|'([^']*)'|[“„«]([^“”»]*)[“”»]|[‘‚]([^‘’]*)[‘’]`

var (
	commentLine = regexp.MustCompile(`^` + blank + `*(?:$|[;#]|//|(?i:rem)\s|\[[^=]*$)`)
	// assignments are the forms of a line: NAME = value, NAME: value, and NAME value as in a host command.
	assignments = []*regexp.Regexp{
		regexp.MustCompile(`(?s)^([^=＝:;#]*)[=＝]` + blank + `*?(.*)$`),
		regexp.MustCompile(`(?s)^([^:;#]*):(.*)$`),
		regexp.MustCompile(`(?s)^(` + blank + `*[\w-]+)(.*)$`),
	}
	quotedValue = regexp.MustCompile(`(?s)^` + blank + `*(?:` + inQuotes + `)(` + blank + `*(?:(?:[;#(]|//).*)?)$`)
	// bareValue spares names such as "USB Audio #2", and commands such as ASCII:TX;.
	bareValue  = regexp.MustCompile(`(?s)^` + blank + `*?(.*?)(` + blank + `+(?:;|#(?:\D|$)).*|` + blank + `*)$`)
	notedValue = regexp.MustCompile(`(?s)^(.*?)(` + blank + `*(?:[;#(]|//).*|\s+[-–—]+\s.*)$`)
)

// IsBlank reports whether a character is a space of any kind.
func IsBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// PlainKey drops all but letters and digits, so that "Drive level" is DRIVELEVEL.
func PlainKey(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToUpper(r)
		}
		return -1
	}, norm.NFKC.String(text))
}

func splitNote(text string) (value, rest string) {
	if parts := quotedValue.FindStringSubmatch(text); parts != nil {
		last := len(parts) - 1
		return strings.Join(parts[1:last], ""), parts[last] // only one kind of quotation has matched
	}
	parts := bareValue.FindStringSubmatch(text)
	return strings.TrimFunc(parts[1], IsBlank), parts[2]
}

// IsComment reports whether a line is empty, a comment or a section heading.
func IsComment(line string) bool { return commentLine.MatchString(line) }

// Assignment is one way to read a line.
type Assignment struct {
	Key      string // as it was written
	Value    string
	Rest     string // its note and its ending
	Explicit bool   // it has an equals sign
}

// Assignments lists the ways to read a line, the most usual first.
func Assignments(line string) (list []Assignment) {
	for form, pattern := range assignments {
		if parts := pattern.FindStringSubmatch(line); parts != nil {
			value, rest := splitNote(parts[2])
			list = append(list, Assignment{Key: parts[1], Value: value, Rest: rest, Explicit: form == 0})
		}
	}
	return list
}

// CutNote splits a value that makes no sense whole, at whatever might start a note.
func CutNote(text string) (value, note string, found bool) {
	if parts := notedValue.FindStringSubmatch(text); parts != nil && parts[1] != "" {
		return parts[1], parts[2], true
	}
	return text, "", false
}
