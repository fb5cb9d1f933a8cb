package modem

import (
	"math"
	"math/bits"

	"heaviside/dsp"
)

// paddedFFT is a planned transform of a short signal, which is padded with zeros to twice its length or more.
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
	half := 2
	for ; 4*half <= len(t.out); half *= 4 {
		t.twoStages(half)
	}
	if half < len(t.out) {
		low, high := t.out[:half], t.out[half:]
		for k, twiddle := range t.twiddles[half:] {
			turned := high[k] * twiddle
			low[k], high[k] = low[k]+turned, low[k]-turned
		}
	}
	return t.out
}

// twoStages joins transforms of some length four at a time, with half the loads and stores of two passes (radix 2²).
func (t *paddedFFT) twoStages(length int) {
	inner := t.twiddles[length:][:length]
	outer := t.twiddles[2*length:][:length]
	for first := 0; first < len(t.out); first += 4 * length {
		a := t.out[first:][:length]
		b := t.out[first+length:][:length]
		c := t.out[first+2*length:][:length]
		d := t.out[first+3*length:][:length]
		for k, twiddle := range inner {
			turnedB := b[k] * twiddle
			turnedD := d[k] * twiddle
			sum := (c[k] + turnedD) * outer[k]
			difference := (c[k] - turnedD) * outer[k]
			difference = complex(imag(difference), -real(difference)) // a quarter turn more
			even := a[k] + turnedB
			odd := a[k] - turnedB
			a[k], c[k] = even+sum, even-sum
			b[k], d[k] = odd+difference, odd-difference
		}
	}
}
