package phy

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

const (
	// In hertz: the standard error of the preamble's frequency at the threshold, and how far from it we search.
	preambleFrequencyError = 0.4
	frequencyRange         = 1.5
	// DriftRange is in hertz a second. ARDOP allows 1, and most radios have next to none.
	DriftRange = 1.5
	usualDrift = 0.04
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
	segments := int(math.Ceil(float64(len(rows[0])) / baud * math.Sqrt(float64(order)) / 0.9))
	length := len(rows[0]) / segments
	spectrum := make([]complex128, dsp.PowerOfTwo(8*length))
	spectrogram := make([][]float64, segments)
	for s := range spectrogram {
		spectrogram[s] = make([]float64, len(spectrum))
		for _, row := range rows {
			part := row[s*length:][:length]
			energy := MeanPower(part) * float64(length)
			if energy == 0 {
				continue
			}
			clear(spectrum[copy(spectrum, part):])
			for bin, z := range fourier.CoefficientsRadix2(spectrum) {
				spectrogram[s][bin] += dsp.Power(z) / energy
			}
		}
	}

	binWidth := baud / float64(len(spectrum)*order)
	duration := float64(len(rows[0])) / baud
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
	for d, o0, last := bestDrift-2*coarse, bestOffset, bestDrift+2*coarse; d <= last; d++ {
		for o := o0 - coarse; o <= o0+coarse; o++ {
			try(d, o)
		}
	}
	count := float64(segments * len(rows))
	return best, (bestMetric - count) / math.Sqrt(count)
}
