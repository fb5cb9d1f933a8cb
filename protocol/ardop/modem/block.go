// Soft-decision decoding of one block: GMD decoding of its Reed-Solomon code, or for a body with no code, soft
// combining of a threefold repetition.
//
// A word must pass its checks and a likelihood test (phy.Soft.Proves). The n-th row that is tried gets the share
// 1/n(n+1) of the permitted probability of error, so the union bound holds over any number.

package modem

import (
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/fec"
	"heaviside/protocol/internal/phy"
)

// callSignBits is how far the form of two call signs, or of a call sign and a locator, checks them.
const callSignBits = 12

// blockDecoder finds the block that soft values came from.
type blockDecoder struct {
	frameType ardop.Type
	layout    ardop.Layout
	rows      int // in which it has been sought
}

// takeShare counts a row, and returns its part of the bound on wrong blocks.
// The shares 1/n(n+1) add up to one, however many there are.
func (d *blockDecoder) takeShare() float64 {
	d.rows++
	return 1 / float64(d.rows*(d.rows+1))
}

// decode returns a block that passes every check, or nil.
func (d *blockDecoder) decode(s phy.Soft) []byte {
	if d.layout.Code == 0 {
		return d.vote(s)
	}
	block := d.correct(s)
	canBePadded := d.frameType.Mode() != nil
	if block != nil || !canBePadded {
		return block
	}
	if padded, ok := d.withPadding(s); ok {
		return d.correct(padded)
	}
	return nil
}

// vote decodes a body that is one byte three times over.
func (d *blockDecoder) vote(s phy.Soft) []byte {
	const size = 4 // symbols in a byte
	combined := s.Part(0, size).Combine(s.Part(size, size)).Combine(s.Part(2*size, size))
	block := slices.Repeat(combined.Hard(), 3)
	// A ConAck's header is all that a link needs, but a PingAck is only its body.
	const leastProbability = 0.9 // of the byte, among its 256 values
	if d.frameType == ardop.PingAck && combined.LLR(block[:1], 0) < math.Log(leastProbability*256) {
		return nil
	}
	return block
}

func (d *blockDecoder) correct(s phy.Soft) []byte {
	share := d.takeShare()
	if d.frameType.Mode() != nil {
		// The data may be right even if too many of the checks are not.
		block := d.frameType.DataBlock(d.frameType.BlockData(s.Hard()))
		if d.accepts(s, block, share) {
			return block
		}
	}
	return s.Correct(d.layout.Code, func(block []byte) bool { return d.accepts(s, block, share) })
}

// longestSlip is the most audio that a sound card is taken to lose or gain at once.
const longestSlip = 40 * time.Millisecond

// resync is decode for a row that has slipped.
func (d *blockDecoder) resync(s phy.Soft) ([]byte, phy.Slip) {
	share := d.takeShare()
	most := (dsp.Samples(longestSlip) + d.layout.SymbolSamples() - 1) / d.layout.SymbolSamples()
	return s.Resync(d.layout.Code, most, func(block []byte, slip phy.Slip, part float64) bool {
		return d.accepts(s.Undo(slip), block, share*part)
	})
}

// checkBits is the number of bits by which a block is checked.
func (d *blockDecoder) checkBits() int {
	if d.frameType.Mode() == nil {
		return 8*int(d.layout.Code) + callSignBits
	}
	return 8*int(d.layout.Code) + fec.CRC16Strength
}

// accepts takes a code word.
func (d *blockDecoder) accepts(s phy.Soft, block []byte, share float64) bool {
	frame := ardop.Frame{Header: ardop.Header{Type: d.frameType}}
	return frame.ReadBlock(block) && s.Proves(block, d.checkBits(), share)
}

// withPadding finds the likeliest count from the count byte and the zeros that follow the data.
// It returns the soft values with those zeros made certain.
func (d *blockDecoder) withPadding(s phy.Soft) (phy.Soft, bool) {
	capacity := d.frameType.Mode().BlockCapacity()
	zeros := func(count int) (from, to int) {
		_, from = s.SymbolsIn(0, 1+count)
		to, _ = s.SymbolsIn(1+capacity, 1+capacity)
		return from, max(from, to)
	}
	head := s.Part(0, 8/s.Bits()) // for 8PSK, only the top six bits of the count
	best := capacity
	bestMetric := math.Inf(-1)
	tail := 0.0
	counted, _ := zeros(capacity)
	for count := capacity; count >= 0; count-- {
		from, to := zeros(count)
		for ; counted > from; counted-- {
			if counted <= to {
				tail += s.Part(counted-1, 1).SymbolLLR([]uint8{0}, 0)
			}
		}
		if metric := tail + head.LLR([]byte{byte(count)}, 0); metric > bestMetric {
			best = count
			bestMetric = metric
		}
	}
	from, to := zeros(best)
	if from == to {
		return s, false
	}
	padded := s.Clone()
	for k := from; k < to; k++ {
		clear(padded.Symbol(k))
		padded.Symbol(k)[0] = 1
	}
	return padded, true
}
