package modem

import (
	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

// memorySamples is how long a failed frame waits for its repeat.
const memorySamples = 60 * dsp.SampleRate

// memory keeps what was learned of a failed frame, to join with its repeats (memory ARQ).
//
// A frame of the same type need not be a repeat, and a stale block would pass its CRC.
// So every block that owes anything to an earlier copy must be vouched for by the check
// bytes of the newest copy, which differ wholly between any two payloads.
type memory struct {
	header ardop.Header
	heard  float64 // the sample at which the last copy ended
	blocks []rememberedBlock
}

type rememberedBlock struct {
	chances soft   // of all copies together
	bytes   []byte // once decoded
}

// complete fills in the blocks that this copy could not decode alone, and remembers the copy if any are left.
func (m *memory) complete(a *arrival, d blockDecoder, copies []soft, blocks [][]byte) {
	repeat := a.Header == m.header && a.header-m.heard < memorySamples && m.blocks != nil
	kept, whole := make([]rememberedBlock, len(blocks)), true
	for i, fresh := range copies {
		kept[i] = rememberedBlock{fresh, blocks[i]}
		if repeat && blocks[i] == nil {
			kept[i] = m.blocks[i].join(d, fresh)
			if kept[i].bytes != nil && d.vouches(fresh, kept[i].bytes) {
				blocks[i] = kept[i].bytes
			}
		}
		whole = whole && blocks[i] != nil
	}
	switch {
	case whole && (repeat || a.Type.Kind() == ardop.KindData):
		m.blocks = nil
	case !whole && (repeat || a.sure || a.header-m.heard > memorySamples || m.blocks == nil):
		*m = memory{a.Header, a.end(), kept}
	}
}

func (old rememberedBlock) join(d blockDecoder, fresh soft) rememberedBlock {
	// Copies of different blocks contradict each other, and would spoil every later sum.
	const contradiction = -10
	if old.chances.agreement(fresh, d.firstCheckByte()) < contradiction {
		return rememberedBlock{chances: fresh}
	}
	joined := rememberedBlock{old.chances.times(fresh), old.bytes}
	if joined.bytes == nil {
		joined.bytes = d.decode(joined.chances)
	}
	return joined
}

// firstCheckByte is where the CRC and the parity begin.
func (d blockDecoder) firstCheckByte() int {
	if mode := d.frameType.Mode(); mode != nil {
		return 1 + mode.BlockCapacity()
	}
	return d.layout.BlockSize - int(d.layout.Code)
}

// vouches reports whether a copy's check bytes are those of block. By Markov's inequality those
// of another block show evidence e less than once in exp(e). Short checks cannot show much.
func (d blockDecoder) vouches(s soft, block []byte) bool {
	first := d.firstCheckByte()
	return s.evidence(block, first) > min(safetyMargin, 1.5*float64(len(block)-first))
}
