// Removing coloured interference, by a Wiener filter in the short-time Fourier transform with overlap-add.
//
// What the prediction leaves is unknown data and noise, of mean power M, and interference of density I(t, f). That is
// found as the outliers of the spectrogram, at several resolutions. Each cell is weighted by G = M/(M + I).
//
// The signal in a cell goes with the interference. So with Ḡ the mean over a frame, the result is divided by Ḡ to leave
// it unbiased, and has the extra noise M·(1/Ḡ − 1). That shrinks as the decoder learns the data.

package equaliser

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/noise"
)

const (
	// frameOverlap is the frames that hold each sample, and taperEnergy the sum of their Hann tapers' squares.
	frameOverlap = 4
	taperEnergy  = 1.5
	leastFrame   = 110 * time.Millisecond
)

// spectrogram has frames of 120 to 140 ms: about a dash of Morse, or a symbol of FT8.
type spectrogram struct {
	size   int
	taper  []float64
	frames [][]complex128
}

func newSpectrogram(w wire.Width, signal []complex128) *spectrogram {
	s := &spectrogram{size: dsp.PowerOfTwo(w.SymbolsIn(leastFrame))}
	s.taper = make([]float64, s.size)
	for n := range s.taper {
		s.taper[n] = square(math.Sin(math.Pi * (float64(n) + 0.5) / float64(s.size)))
	}
	for t := 0; s.start(t) < len(signal); t++ {
		frame := make([]complex128, s.size)
		from, to := s.overlap(t, len(signal))
		for n := from; n < to; n++ {
			frame[n] = dsp.Scale(signal[s.start(t)+n], s.taper[n])
		}
		s.frames = append(s.frames, fourier.CoefficientsRadix2(frame))
	}
	return s
}

// start is the sample at which a frame begins. The first ones begin before the signal.
func (s *spectrogram) start(frame int) int { return (frame+1)*s.size/frameOverlap - s.size }

// overlap is the part of a frame that lies within a signal.
func (s *spectrogram) overlap(frame, length int) (from, to int) {
	return max(-s.start(frame), 0), min(s.size, length-s.start(frame))
}

// powerOf is what each bin of a frame would hold, were the samples independent with these variances,
// and the energy of the taper over them.
func (s *spectrogram) powerOf(frame int, variances []float64) (power, energy float64) {
	from, to := s.overlap(frame, len(variances))
	for n := from; n < to; n++ {
		power += variances[s.start(frame)+n] * square(s.taper[n])
		energy += square(s.taper[n])
	}
	return power, energy
}

// excise filters a residual in place, and adds to extra the noise that this leaves. It reports whether it found any.
func excise(w *Window, residual []complex128, p prediction, extra []float64) (found bool) {
	// A sample from a hole is mostly noise, which must not be spread over its frames.
	weights := make([]float64, len(residual))
	weighted := make([]complex128, len(residual))
	data := make([]float64, len(residual))
	white := make([]float64, len(residual))
	usual := floats.Sum(p.variances)/float64(len(residual)) + p.noise
	for n, z := range residual {
		weights[n] = usual / (usual + extra[n])
		weighted[n] = dsp.Scale(z, weights[n])
		data[n] = square(weights[n]) * p.variances[n]
		white[n] = square(weights[n]) * (p.noise + extra[n])
	}
	s := newSpectrogram(w.Width, weighted)
	density := s.findInterference(w, p.response, data, white)
	if density.interference == nil {
		return false
	}
	removed := make([]complex128, len(residual))
	lost := make([]float64, len(residual))   // 1 − Ḡ
	leaked := make([]float64, len(residual)) // M·(1 − Ḡ)
	for t, frame := range s.frames {
		if slices.Max(density.interference[t]) == 0 {
			continue
		}
		found = true
		var share float64
		for f, interference := range density.interference[t] {
			cut := interference / (interference + density.wanted[t])
			frame[f] = dsp.Scale(frame[f], cut/float64(s.size))
			share += cut / float64(s.size)
		}
		fourier.SequenceRadix2(frame)
		from, to := s.overlap(t, len(residual))
		for n := from; n < to; n++ {
			at := s.start(t) + n
			weight := square(s.taper[n]) / taperEnergy
			removed[at] += dsp.Scale(frame[n], s.taper[n]/taperEnergy)
			lost[at] += weight * share
			leaked[at] += weight * share * density.wanted[t] / density.energy[t]
		}
	}
	if !found {
		return false
	}
	for n, meanWeight := range noise.MovingMean(weights, s.size/2) {
		restored := 1 / max(meanWeight, 0.5) // the interference was weighted too
		kept := max(1-lost[n]*weights[n]*restored, 0.1)
		residual[n] = dsp.Scale(residual[n]-dsp.Scale(removed[n], restored), 1/kept)
		extra[n] += leaked[n] * square(restored) / kept
	}
	return found
}
