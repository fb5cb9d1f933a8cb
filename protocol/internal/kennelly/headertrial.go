package kennelly

import (
	"heaviside/protocol/internal/packing"
	"heaviside/protocol/internal/turbo"
)

// headerCodes has one for each size of supplement.
var headerCodes = func() (codes [len(supplementSizes)]*turbo.Code) {
	for i, size := range supplementSizes {
		codes[i] = turbo.New(8 * (headerBytes + size))
	}
	return codes
}()

// headerTrial reads a header as being of one size. Only its check tells whether it is (blind detection).
type headerTrial struct {
	mapping
	code      *turbo.Code
	bits      float64
	llrs      []turbo.LLR
	odds      []float64
	errorRate float64 // of the message's bits, by the decoder's own account
}

func newHeaderTrial(size, symbols int) *headerTrial {
	bytes, code := headerBytes+supplementSizes[size], headerCodes[size]
	return &headerTrial{headerMapping(symbols, bytes), code, float64(8 * bytes), make([]turbo.LLR, code.Length()), make([]float64, code.Length()), 1}
}

// decode returns the header's bytes and its code word, or nil.
func (t *headerTrial) decode(w Width) (raw []byte, word []uint8) {
	const iterations = 6
	if information(t.llrs) < 0.7*t.bits {
		return nil, nil
	}
	decoder := t.code.NewDecoder()
	decoder.Hear(t.llrs)
	for range iterations {
		message, errors := decoder.Iterate(t.odds)
		raw, t.errorRate = packing.Join(message, 1), errors/t.bits
		// Most candidates are false, so only a message that the decoder believes is given a chance at the check.
		if _, _, ok := parseHeader(w, raw); ok && t.errorRate < 0.1 {
			return raw, t.code.Encode(message)
		}
	}
	return nil, nil
}
