package modem

import (
	"math"
	"math/bits"

	"heaviside/dsp"
)

// paddedFFT is a planned radix-2 transform of a short signal, which is padded with zeros to twice its length or more.
// The search runs ten thousand a second, and gonum's, which works out its twiddle factors each time,
// would double its cost.
type paddedFFT struct {
	twiddles []complex128 // those of each stage, from the place that is its half-length on
	reversed []int
	out      []complex128
}

func newPaddedFFT(size int) *paddedFFT {
	t := &paddedFFT{twiddles: make([]complex128, size), out: make([]complex128, size)}
	for half := 1; half < size; half *= 2 {
		for k := range half {
			t.twiddles[half+k] = dsp.Phasor(-math.Pi * float64(k) / float64(half))
		}
	}
	for n := range size / 2 {
		t.reversed = append(t.reversed, int(bits.Reverse(uint(n))>>(bits.UintSize-bits.TrailingZeros(uint(size)))))
	}
	return t
}

// transform's result lasts until the next call.
func (t *paddedFFT) transform(signal []complex128) []complex128 {
	clear(t.out)
	for n, z := range signal { // the first stage adds only zeros
		t.out[t.reversed[n]] = z
		t.out[t.reversed[n]+1] = z
	}
	for half := 2; half < len(t.out); half *= 2 {
		twiddles := t.twiddles[half : 2*half]
		for first := 0; first < len(t.out); first += 2 * half {
			low := t.out[first:][:len(twiddles)]
			high := t.out[first+half:][:len(twiddles)]
			for k, twiddle := range twiddles {
				turned := high[k] * twiddle
				low[k], high[k] = low[k]+turned, low[k]-turned
			}
		}
	}
	return t.out
}
