package wire

import (
	"fmt"
	"hash/crc32"

	"heaviside/protocol"
)

// Mark is a place in a stream as it goes on the air: counted from the stream's origin, modulo 2²⁰.
type Mark uint32

// Past is how many bytes it lies after another, from 0 to 2²⁰ − 1.
func (m Mark) Past(other Mark) int { return int((m - other) % (1 << markBits)) }

// Plus is the mark so many bytes on.
func (m Mark) Plus(bytes int) Mark { return (m + Mark(bytes)) % (1 << markBits) }

// InEpoch is a block's offset.
// The epoch in its top bits keeps out a block from before a restart, whose bytes may since have been purged.
func (m Mark) InEpoch(e Epoch) Offset { return (Offset(e)<<markBits | Offset(m)) % Offsets }

// Mark leaves out the epoch.
func (o Offset) Mark() Mark { return Mark(o).Plus(0) }

// Stream is one direction of a link. Anyone who knows the call signs can work it out.
type Stream struct {
	Link LinkID
	// Origin differs from one pair of stations to another,
	// so that two with the same ID still pass over each other's blocks and reports.
	Origin Mark
}

// Streams are those of the caller, and of the station that it called.
func Streams(caller, target protocol.CallSign) (streams [2]Stream) {
	for i := range streams {
		hash := crc32.Checksum(fmt.Appendf(nil, "%v %v %d", caller, target, i), castagnoli)
		streams[i] = Stream{LinkID(hash), Mark(hash >> 16 << 4)}
	}
	return streams
}
