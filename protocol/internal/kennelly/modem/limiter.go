// A frequency-domain limiter, which keeps tones from ruling a correlation.
//
// Signal and noise are flat across the band, so the median bin of a block stands for both. If some bin is far above
// that, each that is well above it is weighted by mean/power. The weights are real, so no timing or phase is moved.

package modem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

type toneLimiter struct {
	symbols  int // in a block
	rest     int // the blocks that may be passed over after each that had no tone, to save time
	resting  int
	wary     int // the blocks for which it does not rest, since one had a tone
	spectrum []complex128
	powers   []float64
}

// limit works in place, on the matched filter's output at so many samples a symbol.
func (l *toneLimiter) limit(signal []complex128, perSymbol int) {
	const waryBlocks = 30
	for block := range slices.Chunk(signal, l.symbols*perSymbol) {
		if l.resting > 0 {
			l.resting--
			continue
		}
		found := l.limitBlock(block, perSymbol)
		switch {
		case found:
			l.wary = waryBlocks
		case l.wary > 0:
			l.wary--
		default:
			l.resting = l.rest
		}
	}
}

func (l *toneLimiter) limitBlock(block []complex128, perSymbol int) (found bool) {
	const (
		// A clean signal through two equal rays passes toneRatio, over the mean, in about one bin of 10,000.
		toneRatio  = 20
		skirtRatio = 3
	)
	size := dsp.PowerOfTwo(l.symbols * perSymbol)
	l.spectrum = append(l.spectrum[:0], block...)
	l.spectrum = append(l.spectrum, make([]complex128, size-len(block))...)
	fourier.CoefficientsRadix2(l.spectrum)
	l.powers = l.powers[:0]
	edge := size / perSymbol / 2
	for bin := -edge; bin < edge; bin++ {
		l.powers = append(l.powers, dsp.Power(l.spectrum[bin&(size-1)]))
	}
	mean := dsp.Quantile(l.powers, 0.5) / math.Ln2
	if slices.Max(l.powers) <= toneRatio*mean {
		return false
	}
	for bin, z := range l.spectrum {
		weight := 1.0
		if dsp.Power(z) > skirtRatio*mean {
			weight = mean / dsp.Power(z)
		}
		l.spectrum[bin] = dsp.Scale(z, weight/float64(size))
	}
	copy(block, fourier.SequenceRadix2(l.spectrum))
	return true
}
