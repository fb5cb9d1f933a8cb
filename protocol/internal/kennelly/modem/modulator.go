// The transmitter: root-raised-cosine pulses at 1500 Hz, with their peaks limited.
//
//	audio(t) = Re{ limit(Σₖ x[k] · q(t − kT)) · exp(2πj·1500·t) }
//
// A radio is limited by its peak power, so a little distortion buys mean power. The method is one pass of clipping and
// filtering, at the depth that the rate's row gives.

package modem

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

const (
	// oversampling is the samples in a symbol while peaks are limited.
	oversampling = 4
	// peakLevel leaves room for a sound card's resampler to overshoot.
	peakLevel = 0.98
	// overClip takes more off a peak than its excess, since the filter gives much of it back.
	overClip = 1.2
)

// Modulate returns a burst's audio, or says why it cannot be sent.
func Modulate(b wire.Burst) ([]float32, error) {
	if err := b.Check(); err != nil {
		return nil, err
	}
	return upconvert(limitPeaks(b.Symbols(), wire.RateTable[b.Rate].Clip), b.Width), nil
}

// limitPeaks shapes the pulses, and lowers their PAPR by clipping and filtering. The limit is 1. What the filter
// gives back is left for upconvert to clip, unfiltered: that distorts the least, and is small enough for the mask.
func limitPeaks(symbols []complex128, clip dsp.DB) []complex128 {
	const ringing = 24 // symbols, which keep the tails from wrapping round the transform
	size := dsp.PowerOfTwo(len(symbols) + 2*wire.RampSymbols + ringing)
	spectrum := make([]complex128, size)
	signal := make([]complex128, size*oversampling)
	copy(spectrum[wire.RampSymbols:], symbols)
	fourier.CoefficientsRadix2(spectrum)
	edge := int(float64(size) * (1 + wire.RollOff) / 2)
	gain := 1 / math.Sqrt(clip.Ratio()) / float64(size)
	for f := -edge; f <= edge; f++ {
		into := (math.Abs(float64(f))/float64(size) - (1-wire.RollOff)/2) / wire.RollOff
		signal[f&(len(signal)-1)] = dsp.Scale(spectrum[f&(size-1)], gain*math.Cos(math.Pi/2*max(into, 0)))
	}
	fourier.SequenceRadix2(signal)
	excess := make([]complex128, len(signal))
	for i, z := range signal {
		if dsp.Power(z) > 1 {
			excess[i] = dsp.Scale(z, overClip*(1-1/math.Sqrt(dsp.Power(z)))/float64(len(signal)))
		}
	}
	inside := edge * 98 / 100 // the filter is steep, so it keeps a little back from the mask
	clear(fourier.CoefficientsRadix2(excess)[inside : len(excess)-inside])
	for i, z := range fourier.SequenceRadix2(excess) {
		signal[i] -= z
	}
	return signal[:(len(symbols)+2*wire.RampSymbols)*oversampling]
}

// upconvert moves the signal to the centre frequency at the audio rate, by cubic Lagrange interpolation.
func upconvert(signal []complex128, w wire.Width) []float32 {
	step := oversampling * w.Baud() / dsp.SampleRate
	audio := make([]float32, int(float64(len(signal))/step))
	const mixerPeriod = int(dsp.SampleRate / dsp.Centre)
	var mixer [mixerPeriod]complex128
	for n := range mixer {
		mixer[n] = dsp.Phasor(dsp.Centre.Step() * float64(n))
	}
	for n := range audio {
		at := float64(n) * step
		i := int(at)
		t := at - math.Floor(at)
		var z complex128
		for k, weight := range lagrangeWeights(t) {
			z += dsp.Scale(signal[min(max(i+k-1, 0), len(signal)-1)], weight)
		}
		level := peakLevel / math.Sqrt(max(dsp.Power(z), 1))
		if fromEnd := min(at, float64(len(signal))-at) / (oversampling * (wire.RampSymbols - 1)); fromEnd < 1 {
			level *= (1 - math.Cos(math.Pi*fromEnd)) / 2
		}
		audio[n] = float32(real(z*mixer[n%mixerPeriod]) * level)
	}
	return audio
}

// lagrangeWeights interpolate at a fraction t between the middle two of four samples.
func lagrangeWeights(t float64) [4]float64 {
	return [...]float64{
		-t * (t - 1) * (t - 2) / 6,
		(t + 1) * (t - 1) * (t - 2) / 2,
		-(t + 1) * t * (t - 2) / 2,
		(t + 1) * t * (t - 1) / 6,
	}
}
