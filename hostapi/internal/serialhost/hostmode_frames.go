package serialhost

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"

	"heaviside/hostapi/internal/hub"

	"github.com/sigurn/crc16"
)

// HostChannel is one of the streams that host mode carries.
type HostChannel byte

// The host's code byte.
const (
	ToggleBit  = 0x80
	ResetBit   = 0x40 // take the frame whatever its toggle
	CommandBit = 0x01 // or else it holds data
)

// ReplyKind is our code byte.
type ReplyKind byte

// The kinds of reply.
const (
	ReplyEmpty   ReplyKind = 0
	ReplyText    ReplyKind = 1
	ReplyFailure ReplyKind = 2
	replyStatus  ReplyKind = 3
	ReplyData    ReplyKind = 7
)

// The framing of SCS host mode.
const (
	Mark          = 0xAA // twice, it starts a frame; elsewhere a zero is stuffed behind it
	resendRequest = "\xAA\xAA\xAA\x55"
	longestBody   = 256 // bytes
	headSize      = 3   // bytes: the channel, the code, and the body's length less one
	crcSize       = 2   // bytes
)

var x25 = crc16.MakeTable(crc16.CRC16_X_25)

// hostFrame is what the host sends in WA8DED host mode, or in SCS's, which adds a header and a CRC.
type hostFrame struct {
	channel HostChannel
	code    byte
	body    string
}

func (f hostFrame) isCommand() bool { return f.code&CommandBit != 0 }

// isPoll matches G, G0, G1 and the like.
func (f hostFrame) isPoll() bool {
	return f.isCommand() && strings.TrimRight(strings.ToUpper(f.body), "0123\r") == "G"
}

func (f hostFrame) leavesHostMode() bool {
	return f.isCommand() && strings.EqualFold(strings.TrimSpace(f.body), "JHOST0")
}

// hostReply is our one answer to a frame.
type hostReply struct {
	kind ReplyKind
	body string
	// taken removes what the reply carries from its queue, once the host is known to have it. It may be nil.
	taken func()
}

func textReply(kind ReplyKind, text string) hostReply {
	return hostReply{kind: kind, body: hub.Printable(text)}
}

// dataReply is the head of a queue.
func dataReply(queue *[]byte) hostReply {
	count := min(len(*queue), longestBody)
	if count == 0 {
		return hostReply{}
	}
	return hostReply{
		kind:  ReplyData,
		body:  string((*queue)[:count]),
		taken: func() { *queue = (*queue)[count:] },
	}
}

// whenTaken also has more called, with the reply's size, once the host is known to have it.
func (r hostReply) whenTaken(more func(count int)) hostReply {
	taken := r.taken
	count := len(r.body)
	if taken != nil {
		r.taken = func() {
			taken()
			more(count)
		}
	}
	return r
}

func (r hostReply) encode(to HostChannel, toggle byte) []byte {
	frame := []byte{byte(to), byte(r.kind) | toggle}
	switch r.kind {
	case ReplyEmpty:
		return frame
	case ReplyData:
		frame = append(frame, byte(len(r.body)-1))
		return append(frame, r.body...)
	default:
		frame = append(frame, r.body...)
		return append(frame, 0)
	}
}

// Seal adds the header, the CRC and the stuffing.
func Seal(frame []byte) []byte {
	frame = binary.LittleEndian.AppendUint16(slices.Clip(frame), crc16.Checksum(frame, x25))
	stuffed := bytes.ReplaceAll(frame, []byte{Mark}, []byte{Mark, 0})
	return append([]byte{Mark, Mark}, stuffed...)
}

func readPlainFrame(in *bufio.Reader) (hostFrame, error) {
	var head [headSize]byte
	if _, err := io.ReadFull(in, head[:]); err != nil {
		return hostFrame{}, err
	}
	body := make([]byte, int(head[2])+1)
	_, err := io.ReadFull(in, body)
	return hostFrame{channel: HostChannel(head[0]), code: head[1], body: string(body)}, err
}

var errResend = errors.New("the host asks for the last reply again")

// readSealedFrame starts afresh at every header, so a frame that lost bytes costs only itself.
func readSealedFrame(in *bufio.Reader) (hostFrame, error) {
	var frame []byte
	marks := 0 // in a row, just before this byte
	started := false
	for {
		b, err := in.ReadByte()
		switch {
		case err != nil:
			return hostFrame{}, err
		case b == Mark:
			marks++
			continue
		case marks > 2 && b == resendRequest[3]:
			return hostFrame{}, errResend
		case marks >= 2:
			frame = append(frame[:0], b)
			started = true
		case !started:
		case marks == 1 && b != 0:
			return hostFrame{}, hub.ErrCRC
		case marks == 1:
			frame = append(frame, Mark)
		default:
			frame = append(frame, b)
		}
		marks = 0
		if isWhole(frame) {
			return checkFrame(frame)
		}
	}
}

// isWhole reports whether an unstuffed frame has reached the length that its head gives.
func isWhole(frame []byte) bool {
	if len(frame) <= headSize {
		return false
	}
	bodySize := int(frame[2]) + 1
	return len(frame) == headSize+bodySize+crcSize
}

func checkFrame(frame []byte) (hostFrame, error) {
	end := len(frame) - crcSize
	if binary.LittleEndian.Uint16(frame[end:]) != crc16.Checksum(frame[:end], x25) {
		return hostFrame{}, hub.ErrCRC
	}
	return hostFrame{channel: HostChannel(frame[0]), code: frame[1], body: string(frame[headSize:end])}, nil
}
