// Maximum a posteriori estimation of a carrier's frequency offset f and its drift d.
//
// With the data removed, what remains is a linear chirp, whose order M is that of the M-th power method:
//
//	z(t) = A·exp(j2π·M·(f·t + d·t²/2)) + noise
//
// Periodograms of short segments are summed along each line f + d·t (non-coherent integration), so the gain need hold
// only for one segment. The priors are Gaussian about the preamble's frequency, and heavy-tailed in the drift.

package phy

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

const (
	// preambleFrequencyError, in hertz, is the standard error of the preamble's frequency at the threshold.
	preambleFrequencyError = 0.4
	// frequencyRange is how many hertz from that frequency we search.
	frequencyRange = 1.5
	// DriftRange is in hertz a second. ARDOP allows 1, and most radios have next to none.
	DriftRange = 1.5
	usualDrift = 0.04 // the standard deviation of its prior, in hertz a second
)

// frequencyError is what remains of the frequency error once the preamble's estimate is taken out.
type frequencyError struct {
	offset float64 // in hertz, at the start of the body
	drift  float64 // in hertz a second
}

// undo takes the error out of rows of symbols.
func (t frequencyError) undo(rows [][]complex128, baud float64) {
	for k := range rows[0] {
		seconds := float64(k) / baud
		turn := dsp.Phasor(-2 * math.Pi * seconds * (t.offset + t.drift*seconds/2))
		for _, row := range rows {
			row[k] *= turn
		}
	}
}

func (t frequencyError) reversed() frequencyError { return frequencyError{-t.offset, -t.drift} }

// estimateFrequency takes rows from which the data has been removed, leaving a tone at order times the
// frequency error. It draws the best straight line through their spectrogram, and says by how many
// standard deviations of noise alone that line stands out.
func estimateFrequency(rows [][]complex128, baud float64, order int) (best frequencyError, prominence float64) {
	// A segment is short enough for the greatest drift to stay within its resolution.
	const longestSegment = 0.9 // seconds, at order 1
	const zeroPadding = 8      // times the segment, so that bins can be interpolated linearly
	duration := float64(len(rows[0])) / baud
	segments := int(math.Ceil(duration * math.Sqrt(float64(order)) / longestSegment))
	length := len(rows[0]) / segments
	spectrum := make([]complex128, dsp.PowerOfTwo(zeroPadding*length))
	spectrogram := make([][]float64, segments)
	for s := range spectrogram {
		spectrogram[s] = make([]float64, len(spectrum))
		for _, row := range rows {
			part := row[s*length:][:length]
			energy := MeanPower(part) * float64(length)
			if energy == 0 {
				continue
			}
			copied := copy(spectrum, part)
			clear(spectrum[copied:])
			for bin, z := range fourier.CoefficientsRadix2(spectrum) {
				spectrogram[s][bin] += dsp.Power(z) / energy
			}
		}
	}

	binWidth := baud / float64(len(spectrum)*order)
	offsetStep := binWidth / 2
	driftStep := binWidth / 2 / duration
	offsets := int(frequencyRange / offsetStep)
	drifts := int(DriftRange / driftStep)
	bestMetric := math.Inf(-1)
	bestDrift := 0
	bestOffset := 0
	try := func(d, o int) {
		t := frequencyError{drift: float64(d) * driftStep}
		t.offset = float64(o)*offsetStep + t.drift*preambleCentre
		metric := mostlyWithin(t.drift, usualDrift) - square(float64(o)*offsetStep/preambleFrequencyError)/2
		for s, power := range spectrogram {
			seconds := (float64(s) + 0.5) * float64(length) / baud
			bin := (t.offset+t.drift*seconds)/binWidth + float64(len(power))
			low := int(bin)
			mask := len(power) - 1
			metric += power[low&mask] + (bin-float64(low))*(power[(low+1)&mask]-power[low&mask])
		}
		if metric > bestMetric {
			best = t
			bestMetric = metric
			bestDrift = d
			bestOffset = o
		}
	}
	const coarse = 4 // steps, which is still a quarter of the resolution or less
	for d := -drifts / coarse; d <= drifts/coarse; d++ {
		for o := -offsets / coarse; o <= offsets/coarse; o++ {
			try(d*coarse, o*coarse)
		}
	}
	coarseDrift := bestDrift
	coarseOffset := bestOffset
	for d := coarseDrift - 2*coarse; d <= coarseDrift+2*coarse; d++ {
		for o := coarseOffset - coarse; o <= coarseOffset+coarse; o++ {
			try(d, o)
		}
	}
	count := float64(segments * len(rows))
	return best, (bestMetric - count) / math.Sqrt(count)
}
