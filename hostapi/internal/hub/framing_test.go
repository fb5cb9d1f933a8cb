package hub

import (
	"bufio"
	"bytes"
	"errors"
	"strings"
	"testing"
)

func FuzzFraming(f *testing.F) {
	f.Add([]byte("STATE\rMYCALL N0CALL\r\n"))
	f.Add([]byte("\x00\x05HELLO\x00\x00\xff"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		for in := bufio.NewReader(bytes.NewReader(stream)); ; {
			line, err := ReadLine(in)
			if len(line) > LongestLine || strings.ContainsAny(line, "\r\n") {
				t.Fatalf("read the line %q", line)
			} else if err != nil && !errors.Is(err, ErrLongLine) {
				break
			}
		}
		var again []byte
		for in := bytes.NewReader(stream); ; {
			block, err := ReadBlock(in)
			if err != nil {
				break
			}
			again = append(again, DataBlock("", block)...)
		}
		if !bytes.HasPrefix(stream, again) {
			t.Errorf("the blocks make %q", again)
		}
	})
}
