package tnc

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"gopkg.in/ini.v1"
)

// largestSettingsFile is far beyond any real one.
const largestSettingsFile = 1 << 20

// trailingComment spares device names such as "USB Audio #2".
var trailingComment = regexp.MustCompile(`\s(;|#\s).*`)

// ReadSettings applies an INI file whose keys are the settings' names, in any section and letter
// case. It takes UTF-8, and UTF-16 with a byte-order mark. Each value that it cannot use is
// reported in problems, and the rest still apply.
func ReadSettings(file io.Reader, settings *Settings) (problems []error, err error) {
	decoded := transform.NewReader(file, unicode.BOMOverride(unicode.UTF8.NewDecoder()))
	text, err := io.ReadAll(io.LimitReader(decoded, largestSettingsFile+1))
	switch {
	case err != nil:
		return nil, err
	case len(text) > largestSettingsFile:
		return nil, errors.New("it is over 1 MB, too large to be a settings file")
	case strings.ContainsRune(string(text), 0):
		return nil, errors.New("it is not text in UTF-8, or in UTF-16 with a byte-order mark")
	}
	// The library is given a line at a time, so that one bad line cannot hide the rest.
	options := ini.LoadOptions{IgnoreInlineComment: true, IgnoreContinuation: true, KeyValueDelimiters: "="}
	for _, line := range strings.FieldsFunc(string(text), func(r rune) bool { return r == '\r' || r == '\n' }) {
		parsed, err := ini.LoadSources(options, []byte(trailingComment.ReplaceAllString(line, "")))
		if err != nil {
			problems = append(problems, fmt.Errorf("%.60q is not of the form NAME = value", line))
			continue
		}
		for _, key := range parsed.Section("").Keys() {
			if err := applyKey(settings, key.Name(), key.Value()); err != nil {
				problems = append(problems, err)
			}
		}
	}
	return problems, nil
}

func applyKey(settings *Settings, name, value string) error {
	setting, known := FindSetting(name)
	switch {
	case !known:
		return fmt.Errorf("%.60q is not a setting", name)
	case value == "":
		return nil
	case strings.ContainsRune(value, utf8.RuneError):
		return fmt.Errorf("%s is in an old code page; save the file as UTF-8", setting.Name)
	}
	if err := setting.Set(settings, value); err != nil {
		return fmt.Errorf("%s = %.60q: %w", setting.Name, value, err)
	}
	return nil
}
