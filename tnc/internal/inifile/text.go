// Package inifile reads and rewrites an INI file as people really save it,
// and keeps every byte that it is not asked to change.
// It knows the syntax, and nothing of what the keys mean.
package inifile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

// largestFile, in bytes, is far beyond any real one.
const largestFile = 1 << 20

// Text is the lines of a file, with all it takes to write it back as it was.
type Text struct {
	mark     string // of byte order
	encoding encoding.Encoding
	Lines    []string // with their endings
}

var linePattern = regexp.MustCompile(`[^\r\n]*(\r\n|\r|\n)|[^\r\n]+`)

// New returns a text that has only a comment.
func New(comment string) *Text { return &Text{encoding: encoding.Nop, Lines: []string{comment + "\n"}} }

// Read reads a file.
func Read(name string) (*Text, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, largestFile+1))
	if err != nil {
		return nil, err
	}
	text, err := Parse(raw)
	if err != nil {
		return nil, fmt.Errorf("cannot read the settings in %s: %w", name, err)
	}
	return text, nil
}

// byteOrderMarks are those of UTF-8 and UTF-16.
var byteOrderMarks = map[string]encoding.Encoding{
	"\xEF\xBB\xBF": encoding.Nop,
	"\xFF\xFE":     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"\xFE\xFF":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
}

// Parse takes UTF-8, and UTF-16 with a byte-order mark.
func Parse(raw []byte) (*Text, error) {
	if len(raw) > largestFile {
		return nil, errors.New("it is over 1 MB, too large to be a settings file")
	}
	d := &Text{encoding: encoding.Nop}
	for mark, e := range byteOrderMarks {
		if bytes.HasPrefix(raw, []byte(mark)) {
			d.mark = mark
			d.encoding = e
		}
	}
	text, err := d.encoding.NewDecoder().Bytes(raw[len(d.mark):])
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return nil, errors.New("it is not text in UTF-8, or in UTF-16 with a byte-order mark")
	}
	d.Lines = linePattern.FindAllString(string(text), -1)
	return d, nil
}

// Add appends a line.
func (d *Text) Add(line, ending string) {
	last := len(d.Lines) - 1
	unended := last >= 0 && strings.TrimRight(d.Lines[last], "\r\n") == d.Lines[last]
	if unended {
		d.Lines[last] += ending
	}
	d.Lines = append(d.Lines, line+ending)
}

// Write replaces a file in one step, so that a crash leaves either the old one or the new.
func (d *Text) Write(name string) error {
	raw, err := d.encoding.NewEncoder().String(strings.Join(d.Lines, ""))
	if err != nil {
		return err
	}
	return replaceFile(name, []byte(d.mark+raw))
}
