package kennelly

import (
	"fmt"
	"hash/crc32"
	"slices"

	"heaviside/protocol"
)

// Mark is a place in a stream as it goes on the air: counted from the stream's origin, modulo 2²⁰.
type Mark uint32

// Past is how many bytes it lies after another, from 0 to 2²⁰ − 1.
func (m Mark) Past(other Mark) int { return int((m - other) % (1 << markBits)) }

// Plus is the mark so many bytes on.
func (m Mark) Plus(bytes int) Mark { return (m + Mark(bytes)) % (1 << markBits) }

// in is a block's offset. The epoch in its top bits keeps out a block from before a restart, whose bytes may since have been purged.
func (m Mark) in(e Epoch) Offset { return (Offset(e)<<markBits | Offset(m)) % Offsets }

func (o Offset) mark() Mark { return Mark(o).Plus(0) }

// Stream is one direction of a link. Anyone who knows the call signs can work it out.
type Stream struct {
	Link LinkID
	// Origin differs from link to link, so that two with the same ID still pass over each other's blocks and reports.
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

// mostInHand is the most bytes that can be on their way.
const mostInHand = Numbers * LargestBlock

// Inbox puts a stream's blocks in order. They may overlap, since a sender cuts its data again when the path gets worse.
type Inbox struct {
	Received Mark // all before it has been given out
	Epoch    Epoch
	early    []Block
}

// has reports whether all of a block has been given out.
func (in *Inbox) has(b Block) bool {
	return in.Received.Past(b.Offset.mark().Plus(len(b.Data))) <= 2*mostInHand
}

// Accept takes a burst's good blocks, and returns the data that is now in order, in pieces no larger than a block.
func (in *Inbox) Accept(r Report) (fresh [][]byte) {
	const mostEarly = 4 * Numbers
	for _, v := range r.Verdicts {
		if at := v.Offset.mark(); v.OK && v.Offset == at.in(in.Epoch) && at.Plus(len(v.Data)).Past(in.Received) <= mostInHand {
			in.early = append(in.early[max(len(in.early)-mostEarly, 0):], v.Block)
		}
	}
	for {
		in.early = slices.DeleteFunc(in.early, in.has)
		at := slices.IndexFunc(in.early, func(b Block) bool { return in.Received.Past(b.Offset.mark()) < len(b.Data) })
		if at < 0 {
			return fresh
		}
		data := in.early[at].Data[in.Received.Past(in.early[at].Offset.mark()):]
		fresh, in.Received = append(fresh, data), in.Received.Plus(len(data))
	}
}
