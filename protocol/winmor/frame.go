package winmor

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/packing"
)

// Frame is one frame. Its type says which of the other fields count.
type Frame struct {
	Type    Type
	Session Session           // control frames, ACKs and a link's data
	Code    Code              // control frames and ACKs
	Packets []Packet          // one for each carrier, lowest first
	Caller  protocol.CallSign // ConReq and ID
	Target  protocol.CallSign // ConReq
	Locator protocol.Locator  // ID
}

// Packet is what one carrier holds.
type Packet struct {
	PSN    PSN
	Data   []byte
	Strong bool // it goes in its second form: the strong code's parity alone
	// Failed marks one that was heard but did not pass its checks. In a broadcast, PSN and Data are then a best guess.
	Failed bool
}

// Name is what people call the frame.
func (f Frame) Name() string {
	if f.Type == Control {
		return cmp.Or(controlNames[f.Code], f.Type.String())
	}
	return f.Type.String()
}

// Is reports whether the frame is the control frame with this code.
func (f Frame) Is(code Code) bool { return f.Type == Control && f.Code == code }

// Data is that of the good packets in the carriers' order, each packet once.
func (f Frame) Data() (data []byte) {
	var seen [256]bool
	for _, p := range f.Packets {
		if !p.Failed && !seen[p.PSN] {
			data = append(data, p.Data...)
			seen[p.PSN] = true
		}
	}
	return data
}

// Failures is how many of the packets have Failed.
func (f Frame) Failures() (count int) {
	for _, p := range f.Packets {
		if p.Failed {
			count++
		}
	}
	return count
}

// Blocks returns the body's bytes, carrier by carrier.
func (f Frame) Blocks() (blocks [][]byte) {
	switch f.Type {
	case ConReq:
		message := f.Type.withChecksum(packCalls(f.Caller, f.Target))
		return splitBody(CallParity.Encode(message))
	case ID:
		message := f.Type.withChecksum(packID(f.Caller, f.Locator))
		return splitBody(CallParity.Encode(message))
	case Control, ACK:
		return splitBody(ControlBody(f.Code, Check(f.Type, f.Session, f.Code)))
	default:
		for _, p := range f.Packets {
			blocks = append(blocks, f.Type.Mode().Block(f.Session, p))
		}
		return blocks
	}
}

func (t Type) withChecksum(message []byte) []byte {
	return binary.BigEndian.AppendUint16(message, t.checksum(message))
}

func (t Type) passesChecksum(message []byte) bool {
	end := len(message) - 2
	return binary.BigEndian.Uint16(message[end:]) == t.checksum(message[:end])
}

// ReadCalls fills in a ConReq or an ID from its corrected body.
// It reports false, and changes nothing, if no station would send that.
func (f *Frame) ReadCalls(body []byte) bool {
	const size = 2*packing.Size + 2
	if len(body) < size || !f.Type.passesChecksum(body[:size]) {
		return false
	}
	read := *f
	var first, second bool
	read.Caller, first = packing.ReadCall(body)
	if f.Type == ID {
		read.Locator, second = packing.ReadLocator(body[packing.Size:])
	} else {
		read.Target, second = packing.ReadCall(body[packing.Size:])
	}
	if first && second {
		*f = read
	}
	return first && second
}

// SessionSize is the bytes with which either form of a packet begins.
const SessionSize = 2

// The places in a message.
const (
	psnAt   = SessionSize
	countAt = psnAt + 1
	dataAt  = countAt + 1
)

// Block codes one packet (sections 6.2.3 and 7.1).
func (m *Mode) Block(session Session, p Packet) []byte {
	if m.Type.Broadcast() {
		session = Session(p.PSN)<<8 | Session(p.PSN)
	}
	message := make([]byte, dataAt+m.PacketSize)
	binary.BigEndian.PutUint16(message, uint16(session))
	count := copy(message[dataAt:], p.Data)
	message[psnAt] = byte(p.PSN)
	message[countAt] = byte(count)
	message = m.Type.withChecksum(message)
	block := make([]byte, m.BlockSize) // 16PSK has a byte to fill
	if p.Strong {
		binary.BigEndian.PutUint16(block, ^uint16(session))
		copy(block[SessionSize:], m.Strong.Encode(message)[len(message):])
	} else {
		copy(block, m.Weak.Encode(message))
	}
	return block
}

// ReadPacket reads the message with which a corrected code word begins.
// The packet is Failed if no station would send it.
func (m *Mode) ReadPacket(word []byte) (Session, Packet) {
	if len(word) < m.MessageSize() {
		return NoSession, Packet{Failed: true}
	}
	session := Session(binary.BigEndian.Uint16(word))
	count := min(int(word[countAt]), m.PacketSize)
	p := Packet{PSN: PSN(word[psnAt]), Data: bytes.Clone(word[dataAt:][:count])}
	padding := word[dataAt+count : dataAt+m.PacketSize]
	zeroPadded := !slices.ContainsFunc(padding, func(b byte) bool { return b != 0 })
	countFits := count == int(word[countAt])
	wellFormed := p.PSN != 0 && countFits && zeroPadded
	p.Failed = !wellFormed || !m.Type.passesChecksum(word[:m.MessageSize()])
	if m.Type.Broadcast() {
		copiesAgree := word[0] == word[psnAt] && word[1] == word[psnAt]
		p.Failed = p.Failed || !copiesAgree
		p.PSN = PSN(word[0]&word[1] | word[psnAt]&(word[0]|word[1])) // each bit by a majority of the three copies
		session = NoSession
	}
	return session, p
}

// Reception is a frame as it was heard.
type Reception struct {
	// Frame has NoSession if it is not known whose it is.
	// A control frame or an ACK shows only whether it is of the expected link.
	Frame
	OK         bool // all of it passed its checks
	Start, End protocol.Time
	Measured   Measurements
}

// Measurements are what the receiver learned about a frame's signal.
type Measurements struct {
	Quality       protocol.Quality
	SNR           dsp.DB // the body's mean power over the noise in dsp.NoiseBandwidth
	Offset        dsp.Hz
	Clock         dsp.PPM
	Constellation []complex64
}
