package modem

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/phy"
)

// throughNoise is the soft values of a 4FSK block whose symbols have the given energy over noise density.
// overconfidence scales them as a wrong estimate of the noise would.
func throughNoise(random *rand.Rand, block []byte, energy dsp.DB, overconfidence float64) phy.Soft {
	values := ardop.SplitSymbols(block, 2)
	s, amplitude := phy.NewSoft(len(values), tones), math.Sqrt(2*energy.Ratio())
	for k, value := range values {
		for v := range tones {
			heard := random.NormFloat64()
			if v == int(value) {
				heard += amplitude
			}
			s.Symbol(k)[v] = overconfidence * amplitude * heard
		}
		phy.Normalise(s.Symbol(k))
	}
	return s
}

// The two shortest codes are the ones that the bound has to protect.
func TestNoWrongBlockIsAccepted(t *testing.T) {
	lengthy(t)
	random := rand.New(rand.NewPCG(1, 1))
	for _, frameType := range []ardop.Type{0x48, 0x34} {
		right, unguarded := 0, 0
		const trials = 40_000
		for i := range trials {
			frame := ardoptest.RandomFrame(random, frameType)
			block := frame.Blocks()[0]
			s := throughNoise(random, block, dsp.DB(3+4*random.Float64()), float64(1+i%2*2))
			d := blockDecoder{frameType: frameType, layout: frameType.Layout()}
			got := d.decode(s)
			if got == nil && i%4 < 2 {
				got, _ = d.resync(s)
			}
			if bytes.Equal(got, block) {
				right++
			} else if got != nil {
				t.Fatalf("%v: % x was taken for % x", frameType, got, block)
			}
			if got := s.Hard(); d.layout.Code.Correct(got, nil) && !bytes.Equal(got, block) {
				unguarded++
			}
		}
		if right < trials/20 || unguarded < 10 {
			t.Errorf("%v: with %d right and %d that the code alone gets wrong, this proves nothing",
				frameType, right, unguarded)
		}
	}
}
