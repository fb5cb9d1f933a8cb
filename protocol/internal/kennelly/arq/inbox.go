package arq

import (
	"slices"

	"heaviside/protocol/internal/kennelly/wire"
)

// mostInHand is the most bytes that can be on their way.
const mostInHand = wire.Numbers * wire.LargestBlock

// Inbox puts a stream's blocks in order. They may overlap, since a sender cuts its data again when the path gets worse.
type Inbox struct {
	Received wire.Mark // all before it has been given out
	Epoch    wire.Epoch
	early    []wire.Block
}

// has reports whether all of a block has been given out.
func (in *Inbox) has(b wire.Block) bool {
	return in.Received.Past(b.Offset.Mark().Plus(len(b.Data))) <= 2*mostInHand
}

// Accept takes a burst's good blocks, and returns the data that is now in order, in pieces no larger than a block.
func (in *Inbox) Accept(r wire.Report) (fresh [][]byte) {
	const mostEarly = 4 * wire.Numbers
	for _, v := range r.Verdicts {
		at := v.Offset.Mark()
		ofThisEpoch := v.Offset == at.InEpoch(in.Epoch)
		withinReach := at.Plus(len(v.Data)).Past(in.Received) <= mostInHand
		if v.OK && ofThisEpoch && withinReach {
			in.early = append(in.early[max(len(in.early)-mostEarly, 0):], v.Block)
		}
	}
	for {
		in.early = slices.DeleteFunc(in.early, in.has)
		at := slices.IndexFunc(in.early, func(b wire.Block) bool {
			return in.Received.Past(b.Offset.Mark()) < len(b.Data)
		})
		if at < 0 {
			return fresh
		}
		data := in.early[at].Data[in.Received.Past(in.early[at].Offset.Mark()):]
		fresh = append(fresh, data)
		in.Received = in.Received.Plus(len(data))
	}
}
