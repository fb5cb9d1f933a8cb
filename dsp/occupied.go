// The x-dB bandwidth of a signal, from Welch's averaged periodogram with Hann windows that overlap by three quarters.

package dsp

import "slices"

// OccupiedBand returns the lowest and highest frequencies within 26 dB of the strongest, to 3 Hz.
func OccupiedBand(audio []float32) (low, high Hz) {
	const size = 4096
	audio = slices.Concat(make([]float32, size), audio, make([]float32, size))
	spectrum := NewSpectrum(size)
	sum := make([]float64, size/2+1)
	for at := 0; at+size <= len(audio); at += size / 4 {
		for bin, power := range spectrum.Power(audio[at:]) {
			sum[bin] += power
		}
	}
	edge := slices.Max(sum) / DB(26).Ratio()
	for bin, power := range sum {
		if power > edge {
			high = Hz(bin) * SampleRate / size
			if low == 0 {
				low = high
			}
		}
	}
	return low, high
}
