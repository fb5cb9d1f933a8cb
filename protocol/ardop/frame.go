package ardop

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/fec"
	"heaviside/protocol/internal/packing"
)

// Header begins every frame.
type Header struct {
	Type    Type
	Session Session
}

// HeaderSymbols is the length of a header in 4FSK symbols.
const HeaderSymbols = 10

// Symbols is the header on the air: the type, parity, the type XOR the session, and the same parity.
func (h Header) Symbols() (symbols [HeaderSymbols]uint8) {
	parity := uint8(1)
	const half = HeaderSymbols / 2 // four symbols of a byte, and the parity
	for i := range half - 1 {
		shift := 6 - 2*i
		session := uint8(h.Session) >> shift & 3
		symbols[i] = h.Type.Code() >> shift & 3
		symbols[half+i] = symbols[i] ^ session
		parity ^= symbols[i]
	}
	symbols[half-1] = parity
	symbols[HeaderSymbols-1] = parity
	return symbols
}

// Frame is one frame. Its type says which of the other fields count.
type Frame struct {
	Header
	Data    []byte            // data frames; at most the mode's capacity
	Caller  protocol.CallSign // ConReq, Ping and ID
	Target  protocol.CallSign // ConReq and Ping
	Locator protocol.Locator  // ID
	Leader  time.Duration     // ConAck: how much of the other station's leader was heard
	SNR     dsp.DB            // PingAck, from LowestPingSNR to HighestPingSNR
	Quality protocol.Quality  // PingAck, from LowestPingQuality to 100 in steps of 10
}

// What a PingAck and a ConAck can carry.
const (
	LowestPingSNR     dsp.DB           = -10
	HighestPingSNR    dsp.DB           = 21
	LowestPingQuality protocol.Quality = 30
	LongestLeader                      = 255 * leaderUnit
	leaderUnit                         = 10 * time.Millisecond
)

// Blocks returns the body's bytes, block by block.
func (f Frame) Blocks() [][]byte {
	code := f.Type.Layout().Code
	switch f.Type.Kind() {
	case KindData:
		blocks := make([][]byte, f.Type.Mode().Blocks)
		rest := f.Data
		for i := range blocks {
			n := min(len(rest), f.Type.Mode().BlockCapacity())
			blocks[i] = f.Type.DataBlock(rest[:n])
			rest = rest[n:]
		}
		return blocks
	case KindConReq, KindPing:
		return [][]byte{code.Encode(slices.Concat(packing.Call(f.Caller), packing.Call(f.Target)))}
	case KindID:
		return [][]byte{code.Encode(slices.Concat(packing.Call(f.Caller), packLocator(f.Locator)))}
	case KindConAck:
		leader := min(f.Leader, LongestLeader) / leaderUnit
		return [][]byte{bytes.Repeat([]byte{byte(leader)}, 3)}
	case KindPingAck:
		snr := math.Round(float64(min(max(f.SNR, LowestPingSNR), HighestPingSNR) - LowestPingSNR))
		quality := (min(max(f.Quality, LowestPingQuality), HighestQuality) - LowestPingQuality) / 10
		return [][]byte{bytes.Repeat([]byte{byte(snr)<<3 | byte(quality)}, 3)}
	default:
		return nil
	}
}

// DataBlock codes one block of a data frame: count, padded data, CRC and parity.
func (t Type) DataBlock(data []byte) []byte {
	mode := t.Mode()
	message := make([]byte, 1+mode.BlockCapacity(), mode.BlockSize)
	count := copy(message[1:], data)
	message[0] = byte(count)
	message = binary.BigEndian.AppendUint16(message, t.checksum(message))
	return mode.Code.Encode(message)
}

// checksum is the CRC of a data block's count and data, with the type in its low byte.
func (t Type) checksum(message []byte) uint16 {
	return fec.CRC16(message) ^ uint16(t.Code())
}

// BlockData is the payload that a data block claims to hold, whether or not it is valid.
func (t Type) BlockData(block []byte) []byte {
	return block[1:][:min(int(block[0]), t.Mode().BlockCapacity())]
}

// ReadBlock adds what the next corrected block carries to the frame.
// It reports false, and changes nothing, if the block is not one that a station would send.
func (f *Frame) ReadBlock(block []byte) bool {
	if len(block) != f.Type.Layout().BlockSize {
		return false
	}
	read := *f
	ok := false
	switch f.Type.Kind() {
	case KindData:
		end := 1 + f.Type.Mode().BlockCapacity()
		countFits := int(block[0]) < end
		ok = countFits && binary.BigEndian.Uint16(block[end:]) == f.Type.checksum(block[:end])
		read.Data = append(read.Data, f.Type.BlockData(block)...)
	case KindConReq, KindPing:
		read.Caller, ok = packing.ReadCall(block)
		if ok {
			read.Target, ok = packing.ReadCall(block[packing.Size:])
		}
	case KindID:
		read.Caller, ok = packing.ReadCall(block)
		if ok {
			read.Locator, ok = unpackLocator(block[packing.Size:])
		}
	case KindConAck:
		read.Leader = time.Duration(block[0]) * leaderUnit
		ok = true
	case KindPingAck:
		read.SNR = LowestPingSNR + dsp.DB(block[0]>>3)
		read.Quality = LowestPingQuality + 10*protocol.Quality(block[0]&7)
		ok = true
	default:
	}
	if ok {
		*f = read
	}
	return ok
}

// Reception is a frame as it was heard.
type Reception struct {
	Frame      // if not OK, only the header can be trusted and Data is a best guess
	OK    bool // the body, if there is one, passed every check
	// Doubtful marks a frame that reads as our link's, but is too weak to be told from another link's or
	// from another kind of frame. Acting on it could corrupt the data, and a repeat will settle it.
	Doubtful bool

	Start, End protocol.Time // of the leader as heard, and of the body
	Measured   Measurements
}

// Measurements are what the receiver learned about a frame's signal.
type Measurements struct {
	Leader        time.Duration
	Quality       protocol.Quality
	SNR           dsp.DB // mean power over the noise in dsp.NoiseBandwidth
	Usable        dsp.DB // the SNR in steady noise that would be as easy to copy, given the fading and distortion
	Offset        dsp.Hz
	Clock         dsp.PPM
	Constellation []complex64
}
