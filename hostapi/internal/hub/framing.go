package hub

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// LongestLine is the most bytes in a command.
const LongestLine = 3000

// ErrLongLine refuses a command.
var ErrLongLine = fmt.Errorf("a command may be at most %d bytes long", LongestLine)

// ReadLine returns the next line, ended by CR or LF. Of a line that is too long it returns the start, and ErrLongLine.
func ReadLine(in *bufio.Reader) (string, error) {
	var line []byte
	var tooLong error
	for {
		switch b, err := in.ReadByte(); {
		case err != nil:
			return "", err
		case b == '\r' || b == '\n':
			return string(line), tooLong
		case len(line) < LongestLine:
			line = append(line, b)
		default:
			tooLong = ErrLongLine
		}
	}
}

// ReadBlock returns the next block of data: a count of two bytes, high first, and that many more.
func ReadBlock(in io.Reader) ([]byte, error) {
	var count uint16
	if err := binary.Read(in, binary.BigEndian, &count); err != nil {
		return nil, err
	}
	block := make([]byte, count)
	_, err := io.ReadFull(in, block)
	return block, err
}

// DataBlock frames data for a host. The count covers the tag.
func DataBlock(t tag, data []byte) []byte {
	block := binary.BigEndian.AppendUint16(nil, uint16(len(t)+len(data)))
	block = append(block, t...)
	return append(block, data...)
}

// A web page can make a browser send text of its choosing to a local port, but only after one of these openings.
var browserOpening = regexp.MustCompile(`^((GET|POST|PUT|HEAD|OPTIONS|DELETE|PATCH) [/*]|\x16\x03[\x00-\x04])`)

// ErrBrowser refuses a connection.
var ErrBrowser = errors.New("the connection opened like a web request")

// CheckOpening looks at the first bytes to arrive, without consuming them.
func CheckOpening(in *bufio.Reader) error {
	if _, err := in.Peek(1); err != nil {
		return err
	}
	if opening, _ := in.Peek(in.Buffered()); browserOpening.Match(opening) {
		return ErrBrowser
	}
	return nil
}

// ErrCRC is for any dialect that has one.
var ErrCRC = errors.New("the frame is damaged")

// SeekPrefix reads up to one of the letters and a colon, and returns the letter.
func SeekPrefix(in *bufio.Reader, letters string) (byte, error) {
	var last byte
	for {
		b, err := in.ReadByte()
		if err != nil {
			return last, err
		}
		if b == ':' && strings.IndexByte(letters, last) >= 0 {
			return last, nil
		}
		last = b
	}
}
