// The periodogram of N samples under a Hann window w, scaled so that a sine's bin reads the square of its amplitude:
//
//	P[k] = |4/N · Σn w[n]·x[n]·exp(−j2πkn/N)|²

package dsp

import (
	"math/bits"

	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/gonum/dsp/fourier"
)

// PowerOfTwo is the least power of two that is n or more.
func PowerOfTwo(n int) int { return 1 << bits.Len(uint(max(n, 1)-1)) }

// Spectrum turns blocks of audio into power spectra, with a Hann window and no allocation.
type Spectrum struct {
	fft    *fourier.FFT
	window []float64
	block  []float64
	bins   []complex128
	power  []float64
}

// NewSpectrum takes blocks of size samples.
func NewSpectrum(size int) *Spectrum {
	return &Spectrum{
		fft:    fourier.NewFFT(size),
		window: window.Hann(size),
		block:  make([]float64, size),
		bins:   make([]complex128, size/2+1),
		power:  make([]float64, size/2+1),
	}
}

// Bin is the index of the bin nearest to f.
func (s *Spectrum) Bin(f Hz) int { return int(float64(f)*float64(len(s.block))/SampleRate + 0.5) }

// Power returns the power in each bin, where a full-scale sine reads 1. The next call overwrites it.
func (s *Spectrum) Power(audio []float32) []float64 {
	scale := 4 / float64(len(s.block))
	for i, w := range s.window {
		s.block[i] = float64(audio[i]) * w * scale
	}
	for i, z := range s.fft.Coefficients(s.bins, s.block) {
		s.power[i] = Power(z)
	}
	return s.power
}
