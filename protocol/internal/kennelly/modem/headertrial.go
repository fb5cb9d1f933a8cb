package modem

import (
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/packing"
	"heaviside/protocol/internal/turbo"
)

// headerCodes has one for each size of supplement.
var headerCodes = func() (codes [len(wire.SupplementSizes)]*turbo.Code) {
	for i, size := range wire.SupplementSizes {
		codes[i] = turbo.New(8 * (wire.HeaderBytes + size))
	}
	return codes
}()

// headerTrial reads a header as being of one size. Only its check tells whether it is (blind detection).
type headerTrial struct {
	wire.Mapping
	code      *turbo.Code
	bits      float64
	llrs      []turbo.LLR
	odds      []float64
	errorRate float64 // of the message's bits, by the decoder's own account
}

func newHeaderTrial(size, symbols int) *headerTrial {
	bytes := wire.HeaderBytes + wire.SupplementSizes[size]
	code := headerCodes[size]
	return &headerTrial{
		Mapping:   wire.HeaderMapping(symbols, bytes),
		code:      code,
		bits:      float64(8 * bytes),
		llrs:      make([]turbo.LLR, code.Length()),
		odds:      make([]float64, code.Length()),
		errorRate: 1,
	}
}

// decode returns the header's bytes and its code word, or nil.
func (t *headerTrial) decode(w wire.Width) (raw []byte, word []uint8) {
	const iterations = 6
	if mutualInformation(t.llrs) < 0.7*t.bits {
		return nil, nil
	}
	decoder := t.code.NewDecoder()
	decoder.Hear(t.llrs)
	for range iterations {
		message, errors := decoder.Iterate(t.odds)
		raw = packing.Join(message, 1)
		t.errorRate = errors / t.bits
		// Most candidates are false, so only a message that the decoder believes is given a chance at the check.
		if _, _, ok := wire.ParseHeader(w, raw); ok && t.errorRate < 0.1 {
			return raw, t.code.Encode(message)
		}
	}
	return nil, nil
}
