package wire

import (
	"heaviside/protocol/internal/prng"
	"heaviside/protocol/internal/turbo"
)

// Mapping says which bit of a code word each bit of a segment's symbols carries, and whether it is inverted.
type Mapping struct {
	Axis
	source   []int32
	inverted []uint8
}

// Mapping gives the code word's first bits to the symbols' best protected ones,
// and shuffles each rank over the whole segment.
func (s Segment) Mapping() Mapping {
	m := Mapping{NewAxis(s.Order), make([]int32, s.Symbols*s.Order), make([]uint8, s.Symbols*s.Order)}
	length := turbo.Length(s.MessageBits)
	axes := 2 * s.Symbols
	for rank := range m.bits {
		for i, place := range (interleaverStream + 1<<8*prng.Stream(rank)).Permutation(axes) {
			m.source[int(place)*m.bits+rank] = int32((s.Start + rank*axes + i) % length)
		}
	}
	for i := range m.inverted {
		m.inverted[i] = scramblerStream.Bit(s.First<<4 + i)
	}
	return m
}

// HeaderMapping is for so many of a header's data symbols, counted from its end.
func HeaderMapping(symbols, bytes int) Mapping {
	m := Mapping{NewAxis(2), make([]int32, 2*symbols), make([]uint8, 2*symbols)}
	for i := range m.source {
		m.source[i] = int32(i % turbo.Length(8*bytes))
		m.inverted[i] = headerScramblerStream.Bit(i)
	}
	return m
}

// Symbol is the nth that a code word gives.
func (m Mapping) Symbol(word []uint8, n int) complex128 {
	var bits [2 * mostAxisBits]uint8
	for i := range 2 * m.bits {
		bits[i] = word[m.source[2*m.bits*n+i]] ^ m.inverted[2*m.bits*n+i]
	}
	return complex(m.modulate(bits[:m.bits]), m.modulate(bits[m.bits:2*m.bits]))
}

// oddsOf picks out those of the nth symbol's bits.
func (m Mapping) oddsOf(word []float64, n int, room *[2 * mostAxisBits]float64) (inPhase, quadrature []float64) {
	if word == nil {
		return nil, nil
	}
	for i := range 2 * m.bits {
		room[i] = word[m.source[2*m.bits*n+i]]
		if m.inverted[2*m.bits*n+i] == 1 {
			room[i] = 1 / room[i]
		}
	}
	return room[:m.bits], room[m.bits : 2*m.bits]
}

// Expected is the nth symbol as the decoder's odds have it.
func (m Mapping) Expected(odds []float64, n int) SoftSymbol {
	var room [2 * mostAxisBits]float64
	inPhase, quadrature := m.oddsOf(odds, n, &room)
	x, xVariance := m.moments(inPhase)
	y, yVariance := m.moments(quadrature)
	return SoftSymbol{complex(x, y), xVariance + yVariance}
}

// AddLLRs adds what the nth symbol says to a code word's LLRs. The decoder's odds may be nil.
func (m Mapping) AddLLRs(word []turbo.LLR, heard SoftSymbol, odds []float64, n int) {
	var room [2 * mostAxisBits]float64
	var llrs [2 * mostAxisBits]turbo.LLR
	inPhase, quadrature := m.oddsOf(odds, n, &room)
	m.demodulate(real(heard.Mean), heard.Variance/2, inPhase, llrs[:m.bits])
	m.demodulate(imag(heard.Mean), heard.Variance/2, quadrature, llrs[m.bits:2*m.bits])
	for i, llr := range llrs[:2*m.bits] {
		word[m.source[2*m.bits*n+i]] += llr * (1 - 2*turbo.LLR(m.inverted[2*m.bits*n+i]))
	}
}

// SoftSymbol is a symbol that is known up to Gaussian noise.
type SoftSymbol struct {
	Mean     complex128
	Variance float64
}
