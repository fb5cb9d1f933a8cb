package modem

import (
	"cmp"
	"math"
	"slices"

	"heaviside/protocol/ardop"
	"heaviside/protocol/fec"
)

// safetyMargin bounds the chance of accepting a wrong block at exp(-safetyMargin): one in a million.
//
// A block is accepted only if its chance under the soft values is at least θ. No more than 1/θ
// words can be that likely, and a wrong one passes b bits of checks once in 2ᵇ. So setting
// θ = exp(safetyMargin)/2ᵇ holds the bound, however many candidates are tried.
const safetyMargin = 14

// callSignBits is how far the form of two call signs, or of a call sign and a locator, checks them.
const callSignBits = 12

// blockDecoder finds the block that soft values came from.
type blockDecoder struct {
	frameType ardop.Type
	layout    ardop.Layout
}

// decode returns a block that passes every check, or nil.
func (d blockDecoder) decode(s soft) []byte {
	if d.layout.Code == 0 {
		return d.vote(s)
	}
	if block := d.correct(s); block != nil || d.frameType.Mode() == nil {
		return block
	}
	if padded, ok := d.withPadding(s); ok {
		return d.correct(padded)
	}
	return nil
}

// vote decodes a body that is one byte three times over.
func (d blockDecoder) vote(s soft) []byte {
	const size = 4 // symbols in a byte
	joined := s.part(0, size).times(s.part(size, size)).times(s.part(2*size, size))
	block := slices.Repeat(joined.hard(), 3)
	// A ConAck's header is all that a link needs, but a PingAck is only its body.
	if d.frameType == ardop.PingAck && joined.evidence(block[:1], 0) < math.Log(0.9*256) {
		return nil
	}
	return block
}

// correct runs the Reed-Solomon decoder, erasing more and more of the least reliable bytes.
func (d blockDecoder) correct(s soft) []byte {
	received := s.hard()
	doubts, order := make([]float64, len(received)), make([]int, len(received))
	var expectedErrors float64
	for i := range received {
		right := 1.0
		for k, end := s.symbolsIn(i, i+1); k < end; k++ {
			right *= slices.Max(s.symbol(k))
		}
		order[i], doubts[i] = i, 1-right
		expectedErrors += doubts[i]
	}
	parity := int(d.layout.Code)
	if mode := d.frameType.Mode(); mode != nil {
		// The data may be right even if too many of the checks are not.
		if block := d.frameType.DataBlock(d.frameType.BlockData(received)); d.accepts(s, block) {
			return block
		}
	}
	if expectedErrors > float64(parity)+3 {
		return nil
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(doubts[b], doubts[a]) })
	block := make([]byte, len(received))
	for erasures := 0; erasures <= parity; erasures += 2 {
		copy(block, received)
		if d.layout.Code.Correct(block, order[:erasures]) && d.accepts(s, block) {
			return block
		}
	}
	return nil
}

// checkBits is the number of bits by which a block is checked.
func (d blockDecoder) checkBits() int {
	if d.frameType.Mode() == nil {
		return 8*int(d.layout.Code) + callSignBits
	}
	return 8*int(d.layout.Code) + fec.CRC16Strength
}

// accepts takes a code word.
func (d blockDecoder) accepts(s soft, block []byte) bool {
	frame := ardop.Frame{Header: ardop.Header{Type: d.frameType}}
	freeBits := 8*len(block) - d.checkBits()
	return frame.ReadBlock(block) && s.evidence(block, 0) > float64(freeBits)*math.Ln2+safetyMargin
}

// withPadding finds the likeliest count from the count byte and the zeros that follow the data.
// It returns the soft values with those zeros made certain.
func (d blockDecoder) withPadding(s soft) (soft, bool) {
	capacity := d.frameType.Mode().BlockCapacity()
	zeros := func(count int) (from, to int) {
		_, from = s.symbolsIn(0, 1+count)
		to, _ = s.symbolsIn(1+capacity, 1+capacity)
		return from, max(from, to)
	}
	head := s.part(0, 8/s.bits()) // for 8PSK, only the top six bits of the count
	best, bestOdds, tail := capacity, math.Inf(-1), 0.0
	counted, _ := zeros(capacity)
	for count := capacity; count >= 0; count-- {
		for from, to := zeros(count); counted > from; counted-- {
			if counted <= to {
				tail += math.Log(max(s.symbol(counted - 1)[0], leastChance) * float64(s.values))
			}
		}
		if odds := tail + head.evidence([]byte{byte(count)}, 0); odds > bestOdds {
			best, bestOdds = count, odds
		}
	}
	from, to := zeros(best)
	if from == to {
		return s, false
	}
	padded := s.clone()
	clear(padded.part(from, to-from).chances)
	for k := from; k < to; k++ {
		padded.symbol(k)[0] = 1
	}
	return padded, true
}
