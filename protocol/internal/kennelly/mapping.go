package kennelly

import (
	"heaviside/protocol/internal/prng"
	"heaviside/protocol/internal/turbo"
)

// mapping says which bit of a code word each bit of a segment's symbols carries, and whether it is inverted.
type mapping struct {
	axis
	source   []int32
	inverted []uint8
}

// mapping gives the code word's first bits to the symbols' best protected ones, and shuffles each rank over the whole segment.
func (s segment) mapping() mapping {
	m := mapping{newAxis(s.order), make([]int32, s.symbols*s.order), make([]uint8, s.symbols*s.order)}
	length, axes := turbo.Length(s.bits), 2*s.symbols
	for rank := range m.bits {
		for i, place := range (interleaverStream + 1<<8*prng.Stream(rank)).Permutation(axes) {
			m.source[int(place)*m.bits+rank] = int32((s.start + rank*axes + i) % length)
		}
	}
	for i := range m.inverted {
		m.inverted[i] = scramblerStream.Bit(s.first<<4 + i)
	}
	return m
}

// headerMapping is for so many of a header's data symbols, counted from its end.
func headerMapping(symbols, bytes int) mapping {
	m := mapping{newAxis(2), make([]int32, 2*symbols), make([]uint8, 2*symbols)}
	for i := range m.source {
		m.source[i], m.inverted[i] = int32(i%turbo.Length(8*bytes)), headerScramblerStream.Bit(i)
	}
	return m
}

// symbol is the nth that a code word gives.
func (m mapping) symbol(word []uint8, n int) complex128 {
	var bits [2 * mostAxisBits]uint8
	for i := range 2 * m.bits {
		bits[i] = word[m.source[2*m.bits*n+i]] ^ m.inverted[2*m.bits*n+i]
	}
	return complex(m.modulate(bits[:m.bits]), m.modulate(bits[m.bits:2*m.bits]))
}

// oddsOf picks out those of the nth symbol's bits.
func (m mapping) oddsOf(word []float64, n int, room *[2 * mostAxisBits]float64) (inPhase, quadrature []float64) {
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

// expect is the nth symbol as the decoder's odds have it.
func (m mapping) expect(odds []float64, n int) softSymbol {
	var room [2 * mostAxisBits]float64
	inPhase, quadrature := m.oddsOf(odds, n, &room)
	x, xVariance := m.moments(inPhase)
	y, yVariance := m.moments(quadrature)
	return softSymbol{complex(x, y), xVariance + yVariance}
}

// add adds what the nth symbol says to a code word's LLRs. The decoder's odds may be nil.
func (m mapping) add(word []turbo.LLR, heard softSymbol, odds []float64, n int) {
	var room [2 * mostAxisBits]float64
	var llrs [2 * mostAxisBits]turbo.LLR
	inPhase, quadrature := m.oddsOf(odds, n, &room)
	m.demodulate(real(heard.mean), heard.variance/2, inPhase, llrs[:m.bits])
	m.demodulate(imag(heard.mean), heard.variance/2, quadrature, llrs[m.bits:2*m.bits])
	for i, llr := range llrs[:2*m.bits] {
		word[m.source[2*m.bits*n+i]] += llr * (1 - 2*turbo.LLR(m.inverted[2*m.bits*n+i]))
	}
}

// softSymbol is a symbol that is known up to Gaussian noise.
type softSymbol struct {
	mean     complex128
	variance float64
}
