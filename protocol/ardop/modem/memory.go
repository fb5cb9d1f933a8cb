// Chase combining of a failed frame with its repeats (memory ARQ).
//
// The copies' noise is taken as independent, so their symbols' likelihoods multiply. Two likelihood ratio tests on the
// check bytes guard against a copy of another frame.

package modem

import (
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

const (
	// memorySamples is how long a failed frame waits for its repeat.
	memorySamples = 60 * dsp.SampleRate
	// memoryFrames leaves room for false headers beside the real one.
	memoryFrames = 4
)

// memory keeps what was learned of failed frames, to combine with their repeats (memory ARQ).
//
// A frame of the same type need not be a repeat, and a stale block would pass its CRC.
// So every block that depends on an earlier copy must be vouched for by the check
// bytes of the newest copy, which differ wholly between any two payloads.
type memory []remembered

type remembered struct {
	frameType ardop.Type
	heard     float64 // the sample at which the last copy ended
	blocks    []rememberedBlock
}

type rememberedBlock struct {
	phy.SoftRow        // of all copies together
	bytes       []byte // once decoded
}

// complete fills in the blocks that this copy could not decode alone, and remembers the copy if any are left.
func (m *memory) complete(a *incomingFrame, d blockDecoder, copies []phy.SoftRow, blocks [][]byte) {
	var earlier []rememberedBlock
	*m = slices.DeleteFunc(*m, func(old remembered) bool {
		stale := a.header-old.heard > memorySamples
		if old.frameType == a.Type && !stale {
			earlier = old.blocks
		}
		return stale || old.frameType == a.Type
	})
	kept := make([]rememberedBlock, len(blocks))
	whole := true
	for i, fresh := range copies {
		kept[i] = rememberedBlock{fresh, blocks[i]}
		if earlier != nil && blocks[i] == nil {
			kept[i] = earlier[i].combine(d, fresh)
			if kept[i].bytes != nil && d.vouches(fresh.Values, kept[i].bytes) {
				blocks[i] = kept[i].bytes
			}
		}
		whole = whole && blocks[i] != nil
	}
	switch {
	case !whole:
		excess := max(len(*m)+1-memoryFrames, 0)
		*m = slices.Delete(*m, 0, excess)
		*m = append(*m, remembered{frameType: a.Type, heard: a.end(), blocks: kept})
	case a.Type.Kind() == ardop.KindData:
		*m = nil // the sender has moved on
	}
}

func (old rememberedBlock) combine(d blockDecoder, fresh phy.SoftRow) rememberedBlock {
	// Copies of different blocks contradict each other, and would spoil every later sum.
	const contradiction = -10 // nats
	firstCheck, _ := fresh.Values.SymbolsIn(d.firstCheckByte(), 0)
	if old.Values.Agreement(fresh.Values, firstCheck) < contradiction {
		return rememberedBlock{SoftRow: fresh}
	}
	combined := rememberedBlock{old.Combine(fresh), old.bytes}
	if combined.bytes == nil {
		combined.bytes = d.decode(combined.Values)
	}
	return combined
}

// firstCheckByte is where the CRC and the parity begin.
func (d *blockDecoder) firstCheckByte() int {
	if mode := d.frameType.Mode(); mode != nil {
		return 1 + mode.BlockCapacity()
	}
	return d.layout.BlockSize - int(d.layout.Code)
}

// vouches reports whether a copy's check bytes are those of block. By Markov's inequality those
// of another block show an LLR of e less than once in exp(e). Short checks cannot show much.
func (d *blockDecoder) vouches(s phy.Soft, block []byte) bool {
	const marginPerByte = 1.5 // nats, of the 5.5 that a byte can show at most
	first := d.firstCheckByte()
	checkBytes := len(block) - first
	return s.LLR(block, first) > min(phy.SafetyMargin, marginPerByte*float64(checkBytes))
}
