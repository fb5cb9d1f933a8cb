package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// LinkID tells one link's bursts from another's.
type LinkID uint16

// BlockNumber counts a link's blocks in one direction, modulo Numbers. It says which transmissions are of one block.
type BlockNumber uint8

// The limits of a header's fields.
const (
	Numbers      = 1 << 6
	LongestRun   = 1 << 3
	MostRuns     = 1 << 4
	LargestBlock = 1 << 10 // bytes of data
	Starts       = 1 << 5
	// FullShare is the usual Share of a first transmission.
	FullShare    = 16
	LargestShare = 1 << 6
	// MessageBits is what a control burst carries.
	MessageBits = 42
)

// SupplementSizes are the bytes that a control burst may carry after its message. A receiver tries each.
var SupplementSizes = [...]int{0, 4, 16}

// Run is some blocks with consecutive numbers, which are all sent alike.
type Run struct {
	First BlockNumber
	Count int
	Size  int // bytes of data in each
	// Start is where in the code word the transmission begins, in 32nds of it. Zero begins a new block.
	Start int
	// Share is how long it is, in 16ths of what the rate allows for such a block.
	Share int
}

// Message is the content of a control burst. Its meaning is the link's.
type Message uint64

// Header says all that is needed to decode a burst. One with no runs is a control burst, which is nothing but a header.
type Header struct {
	Width Width // it shows in the symbol rate
	Link  LinkID
	Rate  Rate
	Runs  []Run
	Tag   Tag // of a data burst

	Message    Message
	Supplement []byte // to the message
}

const (
	controlRate = 63
	runBits     = 30
	crcBytes    = 3
	tagBits     = 8
	fieldBytes  = 8
	// HeaderBytes leaves out any supplement.
	HeaderBytes = fieldBytes + crcBytes
)

func (r Run) check() error {
	within := func(value, least, most int) bool { return least <= value && value <= most }
	fits := r.First < Numbers &&
		within(r.Count, 1, LongestRun) &&
		within(r.Size, 1, LargestBlock) &&
		within(r.Start, 0, Starts-1) &&
		within(r.Share, 1, LargestShare)
	if !fits {
		return fmt.Errorf("the run %+v does not fit a header", r)
	}
	return nil
}

func (r Run) pack() uint32 {
	return uint32(r.First)<<24 | uint32(r.Count-1)<<21 | uint32(r.Size-1)<<11 | uint32(r.Start)<<6 | uint32(r.Share-1)
}

func unpackRun(bits uint32) Run {
	field := func(shift, limit int) int { return int(bits>>shift) % limit }
	return Run{
		First: BlockNumber(field(24, Numbers)),
		Count: field(21, LongestRun) + 1,
		Size:  field(11, LargestBlock) + 1,
		Start: field(6, Starts),
		Share: field(0, LargestShare) + 1,
	}
}

func (h Header) checkFields() error {
	err := errors.Join(h.Width.check(), h.Rate.check())
	hasMessage := h.Message != 0 || h.Supplement != nil
	switch {
	case len(h.Runs) > MostRuns:
		return fmt.Errorf("a burst has at most %d runs, not %d", MostRuns, len(h.Runs))
	case h.Message>>MessageBits != 0 || hasMessage && h.Runs != nil:
		return fmt.Errorf("a message has at most %d bits, and a burst to itself", MessageBits)
	case !slices.Contains(SupplementSizes[:], len(h.Supplement)):
		return fmt.Errorf("a supplement has one of %v bytes, not %d", SupplementSizes, len(h.Supplement))
	}
	for _, run := range h.Runs {
		err = errors.Join(err, run.check())
	}
	return err
}

// pack returns the header proper, which has the first run, and the directory of the others, if any.
func (h Header) pack() (header, directory []byte) {
	bits := uint64(h.Link)<<48 | controlRate<<MessageBits | uint64(h.Message)
	if len(h.Runs) > 0 {
		runs := uint64(len(h.Runs)-1)<<runBits | uint64(h.Runs[0].pack())
		bits = uint64(h.Link)<<48 | uint64(h.Rate)<<MessageBits | runs<<tagBits | uint64(h.Tag)
		for _, run := range h.Runs[1:] {
			directory = binary.BigEndian.AppendUint32(directory, run.pack())
		}
	}
	header = withCRC24(nil, append(binary.BigEndian.AppendUint64(nil, bits), h.Supplement...))
	if directory != nil {
		directory = withCRC24(header, directory)
	}
	return header, directory
}

// DirectoryBytes is the size of a directory of so many runs, with its check.
func DirectoryBytes(runs int) int { return 4*runs + crcBytes }

// ParseHeader also returns the number of runs that the directory holds.
func ParseHeader(w Width, raw []byte) (h Header, more int, ok bool) {
	if !slices.Contains(SupplementSizes[:], len(raw)-HeaderBytes) || crc24(crc24Start, raw) != 0 {
		return h, 0, false
	}
	bits := binary.BigEndian.Uint64(raw)
	h = Header{Width: w, Link: LinkID(bits >> 48), Rate: Rate(bits >> MessageBits & controlRate)}
	if h.Rate == controlRate {
		h.Rate = 0
		h.Message = Message(bits & (1<<MessageBits - 1))
		h.Supplement = append(h.Supplement, raw[fieldBytes:len(raw)-crcBytes]...)
		return h, 0, true
	}
	h.Runs = []Run{unpackRun(uint32(bits >> tagBits))}
	h.Tag = Tag(bits)
	return h, int(bits >> (runBits + tagBits) % MostRuns), h.Rate.check() == nil && len(raw) == HeaderBytes
}

// ParseDirectory takes the bytes of the header that it follows.
func ParseDirectory(header, raw []byte) (runs []Run, ok bool) {
	if len(raw)%4 != crcBytes || crc24(crc24(crc24Start, header[:fieldBytes]), raw) != 0 {
		return nil, false
	}
	for ; len(raw) > crcBytes; raw = raw[4:] {
		runs = append(runs, unpackRun(binary.BigEndian.Uint32(raw)))
	}
	return runs, true
}

// The CRC-24 is OpenPGP's (RFC 4880).
const crc24Start, crc24Polynomial = 0xB704CE, 0x1864CFB

func crc24(register uint32, data []byte) uint32 {
	for _, b := range data {
		register ^= uint32(b) << 16
		for range 8 {
			register <<= 1
			if register>>24 != 0 {
				register ^= crc24Polynomial
			}
		}
	}
	return register
}

// withCRC24 appends a check that also covers the fields of a header, if one is given.
func withCRC24(header, data []byte) []byte {
	crc := crc24(crc24(crc24Start, header[:max(len(header)-crcBytes, 0)]), data)
	return append(data, byte(crc>>16), byte(crc>>8), byte(crc))
}

// BlockCount counts those that its runs describe.
func (h Header) BlockCount() (count int) {
	for _, run := range h.Runs {
		count += run.Count
	}
	return count
}

// Name is the width and the rate, such as K2400.18, or K2400.control.
func (h Header) Name() string {
	if len(h.Runs) == 0 {
		return fmt.Sprintf("K%v.control", h.Width)
	}
	return fmt.Sprintf("K%v.%d", h.Width, h.Rate)
}

// Describe is the name, with a control burst's kind in place of the word.
func (h Header) Describe() string {
	if len(h.Runs) > 0 {
		return h.Name()
	}
	c, _ := ParseControl(h.Message, nil)
	return fmt.Sprintf("K%v.%v", h.Width, c.Kind)
}

// ParseName returns the width and the rate that a name gives.
func ParseName(name string) (h Header, control bool, err error) {
	for _, width := range Widths {
		if strings.EqualFold(name, Header{Width: width}.Name()) {
			return Header{Width: width}, true, nil
		}
		for rate := range Rate(Rates) {
			withData := Header{Width: width, Rate: rate, Runs: make([]Run, 1)}
			if strings.EqualFold(name, withData.Name()) {
				return Header{Width: width, Rate: rate}, false, nil
			}
		}
	}
	const forms = "K500, K1000, K2000 or K2400, a dot, and a rate from 0 to %d or the word control"
	return Header{}, false, fmt.Errorf("no burst is called %q: use "+forms, name, Rates-1)
}
