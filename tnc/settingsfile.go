package tnc

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"gopkg.in/ini.v1"
)

// largestSettingsFile is far beyond any real one.
const largestSettingsFile = 1 << 20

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
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
	options := ini.LoadOptions{AllowBooleanKeys: true, SpaceBeforeInlineComment: true, IgnoreContinuation: true, KeyValueDelimiters: "="}
	parsed, err := ini.LoadSources(options, []byte(lines))
	if err != nil {
		return nil, err
	}
	for _, section := range parsed.Sections() {
		for _, key := range section.Keys() {
			if setting, known := FindSetting(key.Name()); !known {
				problems = append(problems, fmt.Errorf("%q is not a setting", key.Name()))
			} else if key.Value() == "" {
				continue
			} else if err := setting.Set(settings, key.Value()); err != nil {
				problems = append(problems, fmt.Errorf("%s = %q: %w", setting.Name, key.Value(), err))
			}
		}
	}
	return problems, nil
}
