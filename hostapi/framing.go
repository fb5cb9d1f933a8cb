package hostapi

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
)

// longestLine is the most bytes in a command.
const longestLine = 3000

var errLongLine = fmt.Errorf("a command may be at most %d bytes long", longestLine)

// readLine returns the next line, ended by CR or LF. Of a line that is too long it returns the start, and errLongLine.
func readLine(in *bufio.Reader) (string, error) {
	var line []byte
	var tooLong error
	for {
		switch b, err := in.ReadByte(); {
		case err != nil:
			return "", err
		case b == '\r' || b == '\n':
			return string(line), tooLong
		case len(line) < longestLine:
			line = append(line, b)
		default:
			tooLong = errLongLine
		}
	}
}

// readBlock returns the next block of data: a count of two bytes, high first, and that many more.
func readBlock(in io.Reader) ([]byte, error) {
	var count uint16
	if err := binary.Read(in, binary.BigEndian, &count); err != nil {
		return nil, err
	}
	block := make([]byte, count)
	_, err := io.ReadFull(in, block)
	return block, err
}

// dataBlock frames data for a host. The count covers the tag.
func dataBlock(t tag, data []byte) []byte {
	return append(append(binary.BigEndian.AppendUint16(nil, uint16(len(t)+len(data))), t...), data...)
}

// A web page can make a browser send text of its choosing to a local port, but only after one of these openings.
var browserOpening = regexp.MustCompile(`^((GET|POST|PUT|HEAD|OPTIONS|DELETE|PATCH) [/*]|\x16\x03[\x00-\x04])`)

var errBrowser = errors.New("the connection opened like a web request")

// checkOpening looks at the first bytes to arrive, without consuming them.
func checkOpening(in *bufio.Reader) error {
	if _, err := in.Peek(1); err != nil {
		return err
	}
	if opening, _ := in.Peek(in.Buffered()); browserOpening.Match(opening) {
		return errBrowser
	}
	return nil
}
