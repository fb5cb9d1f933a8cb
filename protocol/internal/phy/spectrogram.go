// Filtering in the short-time Fourier transform, by weighted overlap-add with sine windows.
//
// The signal's covariance R is taken as diagonal there, so that applying R⁻¹ is a division of each cell by its power
// density. The density is a smoothed periodogram: a low quantile over time at each frequency, plus whatever stands well
// above that.

package phy

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

// overlap is the number of windows that cover each sample.
const overlap = 4

// spectrogram is a short-time Fourier transform with sine windows, and the power density that underlies it.
type spectrogram struct {
	length  int // of the signal
	window  []float64
	frames  [][]complex128
	density [][]float64 // as the power of white noise in one sample
}

func (s *spectrogram) hop() int { return len(s.window) / overlap }

// startOf is the sample at which a frame begins. The first and the last hang over the signal's ends.
func (s *spectrogram) startOf(frame int) int { return (frame + 1 - overlap) * s.hop() }

// newSpectrogram takes a size that is a power of two.
func newSpectrogram(signal []complex128, size int) *spectrogram {
	s := &spectrogram{length: len(signal), window: make([]float64, size)}
	for n := range s.window {
		s.window[n] = math.Sin(math.Pi * (float64(n) + 0.5) / float64(size))
	}
	for start := s.startOf(0); start < len(signal); start += s.hop() {
		frame := make([]complex128, size)
		for n := max(-start, 0); n < min(size, len(signal)-start); n++ {
			frame[n] = dsp.Scale(signal[start+n], s.window[n])
		}
		s.frames = append(s.frames, fourier.CoefficientsRadix2(frame))
	}
	return s
}

// Smoothed over its neighbours, a cell of noise has about four degrees of freedom.
const (
	quietShare = 0.3 // of such cells lie below quietLevel
	quietLevel = 0.7 // times their mean
	burstLevel = 2.0 // times their mean, above which few lie
)

// estimateDensity takes each frequency's usual level, and adds whatever stands clear of that for a while.
func (s *spectrogram) estimateDensity(floor float64) {
	size := len(s.window)
	last := len(s.frames) - 1
	across := newTable(len(s.frames), size)
	for t, frame := range s.frames {
		for f := range frame {
			below := dsp.Power(frame[(f-1)&(size-1)])
			above := dsp.Power(frame[(f+1)&(size-1)])
			across[t][f] = (below + 2*dsp.Power(frame[f]) + above) / float64(2*size)
		}
	}
	s.density = newTable(len(s.frames), size)
	levels := make([]float64, len(s.frames))
	sorted := make([]float64, len(s.frames))
	for f := range size {
		for t := range levels {
			levels[t] = (across[max(t-1, 0)][f] + 2*across[t][f] + across[min(t+1, last)][f]) / 4
		}
		copy(sorted, levels)
		usual := max(dsp.Quantile(sorted, quietShare)/quietLevel, floor, Tiniest)
		for t, level := range levels {
			s.density[t][f] = usual + max(level-burstLevel*usual, 0)
		}
	}
}

// divideByDensity applies the inverse covariance, and returns the signal by overlap-add. It uses up the frames.
func (s *spectrogram) divideByDensity() []complex128 {
	signal := make([]complex128, s.length)
	size := len(s.window)
	for t, frame := range s.frames {
		for f, z := range frame {
			frame[f] = dsp.Scale(cmplx.Conj(z), 2/(overlap*float64(size)*s.density[t][f]))
		}
		fourier.CoefficientsRadix2(frame) // of the conjugate, which is the inverse
		start := s.startOf(t)
		for n := max(-start, 0); n < min(size, s.length-start); n++ {
			signal[start+n] += dsp.Scale(cmplx.Conj(frame[n]), s.window[n])
		}
	}
	return signal
}

// precisionsOf is what divideByDensity and a matched filter together make of a pulse, at each of count places in a row.
// That is one over the variance of its estimate. plain is the mean variance with a matched filter alone.
func (s *spectrogram) precisionsOf(pulse []complex128, count int) (precisions []float64, plain float64) {
	size := len(s.window)
	spectrum := make([]complex128, size)
	energies := make([]float64, size)
	copy(spectrum, pulse)
	var energy float64
	for f, z := range fourier.CoefficientsRadix2(spectrum) {
		energies[f] = dsp.Power(z) / float64(size)
		energy += energies[f]
	}
	precisions = make([]float64, count)
	for t, densities := range s.density {
		var precision float64
		for f, density := range densities {
			precision += energies[f] / density
			plain += energies[f] * density
		}
		start := s.startOf(t)
		for n := max(-start, 0) + len(pulse)/2; n < min(size, count*len(pulse)-start); n += len(pulse) {
			precisions[(start+n)/len(pulse)] += precision * square(s.window[n]) * 2 / overlap
		}
	}
	return precisions, plain / (energy * energy * float64(len(s.density)))
}
