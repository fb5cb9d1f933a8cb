// Frequency-domain excision of narrow interference, by a short-time Fourier transform with overlap-add.
//
// Our own signal and the noise are flat across the band, so a frame's median power M stands for both. A cell of power P
// that is far above it is taken for interference, and the share 1 − M/P of it is subtracted (a Wiener filter).
// The signal in that cell goes too, and the equaliser is not told.

package equaliser

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

// excise takes narrow interference, such as Morse, out of the samples, and reports whether it found any. It is whatever
// stands far above the rest of its frame in the short-time spectrum of what the expected signal leaves, which may be
// nil.
// The more of the signal is known, the less of it goes with the interference.
func excise(w wire.Width, heard, expected []complex128) (cleaned []complex128, found bool) {
	// Smoothed over two frames, our own signal passes the first ratio to the median in about one cell of 10,000,
	// even through two equal rays.
	// Beside such a cell, the skirts of the interference are followed down to the second.
	const peakRatio, skirtRatio, overlap = 14, 3.5, 4
	size := 128
	if w < 2000 {
		size = 64
	}
	hop := size / overlap
	taper := make([]float64, size)
	for n := range taper {
		taper[n] = square(math.Sin(math.Pi * (float64(n) + 0.5) / float64(size)))
	}
	var frames [][]complex128
	for start := hop - size; start < len(heard); start += hop {
		frame := make([]complex128, size)
		for n := max(-start, 0); n < min(size, len(heard)-start); n++ {
			frame[n] = heard[start+n]
			if expected != nil {
				frame[n] -= expected[start+n]
			}
			frame[n] = dsp.Scale(frame[n], taper[n])
		}
		frames = append(frames, fourier.CoefficientsRadix2(frame))
	}
	cleaned = slices.Clone(heard)
	powers := make([]float64, size)
	sorted := make([]float64, size)
	taken := make([]complex128, size)
	for t, frame := range frames {
		before, after := frames[max(t-2, 0)], frames[min(t+2, len(frames)-1)]
		for f, z := range frame {
			powers[f] = dsp.Power(z) + (dsp.Power(before[f])+dsp.Power(after[f]))/2
		}
		copy(sorted, powers)
		median := dsp.Quantile(sorted, 0.5)
		if slices.Max(powers) <= peakRatio*median {
			continue
		}
		found = true
		clear(taken)
		for f, power := range powers {
			for _, way := range [...]int{1, -1} {
				for at := f; power > peakRatio*median && powers[at] > skirtRatio*median; at = (at + way) & (size - 1) {
					taken[at] = dsp.Scale(frame[at],
						(1-median/powers[at])/(1.5*float64(size))) // a Wiener filter; the tapers' squares add up to 1.5
				}
			}
		}
		fourier.SequenceRadix2(taken)
		start := (t+1)*hop - size
		for n := max(-start, 0); n < min(size, len(heard)-start); n++ {
			cleaned[start+n] -= dsp.Scale(taken[n], taper[n])
		}
	}
	return cleaned, found
}
