package tnc

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"gopkg.in/ini.v1"
)

// document is the text of a settings file, with all it takes to write it back as it was.
type document struct {
	mark     string // of byte order
	encoding encoding.Encoding
	lines    []string // with their endings
}

var (
	linePattern = regexp.MustCompile(`[^\r\n]*(\r\n|\r|\n)|[^\r\n]+`)
	// commentPattern splits off a comment that follows a value. It spares names such as "USB Audio #2", and what is quoted.
	commentPattern = regexp.MustCompile("(?s)^([^=]*=\\s*(?:`[^`]*`|\"[^\"]*\")|.*?)(\\s+(?:;|#\\s).*|\\s*)$")
)

func newDocument() *document {
	return &document{encoding: encoding.Nop, lines: []string{"; Heaviside's settings. The keys are the names of the host commands.\n"}}
}

// parseDocument takes UTF-8, and UTF-16 with a byte-order mark.
func parseDocument(raw []byte) (*document, error) {
	if len(raw) > largestSettingsFile {
		return nil, errors.New("it is over 1 MB, too large to be a settings file")
	}
	d := &document{encoding: encoding.Nop}
	for mark, e := range map[string]encoding.Encoding{
		"\xEF\xBB\xBF": encoding.Nop,
		"\xFF\xFE":     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"\xFE\xFF":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		if bytes.HasPrefix(raw, []byte(mark)) {
			d.mark, d.encoding = mark, e
		}
	}
	text, err := d.encoding.NewDecoder().Bytes(raw[len(d.mark):])
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return nil, errors.New("it is not text in UTF-8, or in UTF-16 with a byte-order mark")
	}
	d.lines = linePattern.FindAllString(string(text), -1)
	return d, nil
}

// entry is a line with a key. rest is its comment and its ending.
type entry struct{ key, value, rest string }

// parseLine gives the library one line at a time, so that a bad one cannot hide the others.
// A comment or a section heading has no key.
func parseLine(line string) (entry, error) {
	parts := commentPattern.FindStringSubmatch(line)
	parsed, err := ini.LoadSources(ini.LoadOptions{IgnoreInlineComment: true, IgnoreContinuation: true, KeyValueDelimiters: "="}, []byte(parts[1]))
	if err != nil {
		return entry{}, fmt.Errorf("%.60q is not of the form NAME = value", strings.TrimSpace(line))
	}
	keys := parsed.Section("").Keys()
	if len(keys) == 0 {
		return entry{}, nil
	}
	name := strings.ToUpper(keys[0].Name())
	if setting, known := FindSetting(name); known {
		name = setting.Name
	}
	return entry{name, keys[0].Value(), parts[2]}, nil
}

// apply goes through the lines twice, since one may allow what an earlier one says.
func (d *document) apply(settings *Settings) (problems []error) {
	d.applyInOrder(settings)
	return d.applyInOrder(settings)
}

func (d *document) applyInOrder(settings *Settings) (problems []error) {
	for _, line := range d.lines {
		e, err := parseLine(line)
		if err == nil && e.key != "" {
			err = e.apply(settings)
		}
		if err != nil {
			problems = append(problems, err)
		}
	}
	return problems
}

func (e entry) apply(settings *Settings) error {
	setting, known := FindSetting(e.key)
	switch {
	case e.key == formatKey:
		return checkFormat(e.value)
	case !known:
		return fmt.Errorf("%.60q is not a setting", e.key)
	case e.value == "":
		return nil
	case strings.ContainsRune(e.value, utf8.RuneError):
		return fmt.Errorf("%s is in an old code page; save the file as UTF-8", e.key)
	}
	if err := setting.Set(settings, e.value); err != nil {
		return fmt.Errorf("%s = %.60q: %w", e.key, e.value, err)
	}
	return nil
}

func checkFormat(value string) error {
	if value != strconv.Itoa(currentFormat) {
		return fmt.Errorf("%s = %.20q is not one that this version knows, so it will not change the file", formatKey, value)
	}
	return nil
}

// set changes the last line with that key, which is the one that counts, or else adds a line.
func (d *document) set(name, value string) error {
	at, versioned, rest, ending := len(d.lines), false, "", "\n"
	for i, line := range d.lines {
		if strings.HasSuffix(line, "\r\n") {
			ending = "\r\n"
		}
		switch e, _ := parseLine(line); e.key { // a bad line is not ours to mend
		case name:
			at, rest = i, e.rest
		case formatKey:
			if err := checkFormat(e.value); err != nil {
				return err
			}
			versioned = true
		}
	}
	line := name + " = " + value
	if strings.ContainsAny(value, `;#"'`) {
		line = name + " = `" + value + "`"
	}
	if e, _ := parseLine(line + rest); e.value != value || strings.ContainsAny(value, "\r\n\x00") {
		return fmt.Errorf("%.60q cannot be written to a settings file", value)
	}
	fresh := at == len(d.lines)
	if !fresh {
		d.lines[at] = line + rest
	}
	if !versioned {
		d.add(fmt.Sprintf("%s = %d", formatKey, currentFormat), ending)
	}
	if fresh {
		d.add(line, ending)
	}
	return nil
}

func (d *document) add(line, ending string) {
	if last := len(d.lines) - 1; last >= 0 && strings.TrimRight(d.lines[last], "\r\n") == d.lines[last] {
		d.lines[last] += ending
	}
	d.lines = append(d.lines, line+ending)
}
