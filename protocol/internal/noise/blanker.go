// A pulse blanker for audio as it arrives, with no delay.
//
// The envelope's power is smoothed over ¾ ms and set against its median. Where it is an outlier the audio is weighted
// by median/power, as in maximal-ratio combining. It sees only pulses that are shorter than half a block.

package noise

import (
	"math"

	"heaviside/dsp"
)

const (
	blankerSpan        = 9   // samples of audio
	blankerIndependent = 2.2 // among them
	// blankerMemory is the weight that the count of outliers keeps at each block, for a memory of about a second.
	blankerMemory = 0.98
)

// Blanker takes blocks of about 20 ms. The zero value is ready.
type Blanker struct {
	envelope envelopeDetector
	means    []float64
	scratch  []float64
	median   float64 // of the last block
	tally    tally
}

// Process works in place.
func (b *Blanker) Process(block []float32) {
	powers := b.envelope.powers(block)
	b.means = movingMean(b.means[:0], powers, blankerSpan)
	b.scratch = b.scratch[:0]
	for n := 0; n < len(b.means); n += blankerSpan / 2 {
		b.scratch = append(b.scratch, b.means[n])
	}
	median := dsp.Quantile(b.scratch, 0.5)
	// The greater of two is less often too low, and a signal's start is cut for no longer than half a block.
	background := math.Max(median, b.median)
	b.median = median
	if background == 0 {
		return
	}
	for n := range b.means {
		b.means[n] /= background
	}
	b.tally.fade(blankerMemory)
	b.tally.add(b.means, blankerIndependent)
	threshold := b.tally.threshold(blankerIndependent, blankerSpan)
	for n, ratio := range b.means {
		if ratio > threshold {
			block[n] /= float32(ratio)
		}
	}
}
