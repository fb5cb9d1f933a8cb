// Reduction of the peak-to-average power ratio (PAPR) by iterative clipping and filtering.
//
// Each round clips the envelope at 1, restores the points that a receiver's matched filters should find, and limits the
// spectrum with raised-cosine edges. The filter is a circular convolution over the whole burst.

package phy

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

const (
	// peakLevel leaves room for a sound card's resampler to overshoot.
	peakLevel = 0.98
	// shapingRounds of clipping and filtering leave the peaks within a few percent of the clip level.
	// All but the last few also mend what the clipping did to the symbols.
	shapingRounds = 10
	mendingRounds = 8
	// overClip takes more off a peak than its excess, since the filter gives about half of it back.
	overClip = 1.8
	// rampSamples soften both ends against key clicks.
	rampSamples = 36
	// leastClipGain is the least share of its amplitude that clipping leaves a sample; found by trial.
	leastClipGain = 0.3
	// ringingRoom, in baseband samples, keeps the filter's tails from wrapping round the transform.
	ringingRoom = 400
)

// Audio finishes the burst by iterative clipping and filtering, which lowers its PAPR.
// It keeps the signal within width, and its envelope, which is what limits a transmitter, within peakLevel.
// What the clipping adds to a body of pulses is pushed to where matched filters do not see it.
func (b *Burst) Audio(width dsp.Hz) []float32 {
	signal := b.signal
	work := make([]complex128, dsp.PowerOfTwo(len(signal)+ringingRoom))
	copy(work, signal)
	for round := range shapingRounds {
		for i, z := range work {
			if power := dsp.Power(z); power > 1 {
				excess := 1 - 1/math.Sqrt(power)
				work[i] = dsp.Scale(z, max(1-overClip*excess, leastClipGain))
			}
		}
		if round < mendingRounds {
			b.body.restore(work)
		}
		limitWidth(fourier.CoefficientsRadix2(work), width)
		fourier.SequenceRadix2(work)
	}
	return upconvert(work, len(signal)*buildStride)
}

// limitWidth tapers a spectrum to nothing at the edges of width, and scales it for the inverse transform.
func limitWidth(spectrum []complex128, width dsp.Hz) {
	const (
		leastTaper    = 6 // hertz
		tapersInWidth = 25
	)
	edge := float64(width)/2 + 1
	taper := max(leastTaper, float64(width)/tapersInWidth)
	binWidth := dsp.SampleRate / buildStride / float64(len(spectrum))
	for i := range spectrum {
		inside := (edge - binWidth*float64(min(i, len(spectrum)-i))) / taper
		gain := 0.0
		if inside > 0 {
			gain = (1 - math.Cos(math.Pi*min(inside, 1))) / 2
		}
		spectrum[i] = dsp.Scale(spectrum[i], gain/float64(len(spectrum)))
	}
}

// upconvert moves baseband to the centre frequency at the full rate.
func upconvert(baseband []complex128, length int) []float32 {
	spectrum := fourier.CoefficientsRadix2(baseband)
	wide := make([]complex128, len(spectrum)*buildStride)
	half := len(spectrum) / 2
	centre := len(wide) * int(dsp.Centre) / dsp.SampleRate
	copy(wide[centre:], spectrum[:half])
	copy(wide[centre-half:], spectrum[half:])
	analytic := fourier.SequenceRadix2(wide)[:length]
	var peak float64
	for _, z := range analytic {
		peak = max(peak, dsp.Power(z))
	}
	audio := make([]float32, length)
	scale := peakLevel / math.Sqrt(peak)
	for n, z := range analytic {
		audio[n] = float32(imag(z) * scale * ramp(n, length))
	}
	return audio
}

// ramp is the envelope that fades a burst in and out.
func ramp(n, length int) float64 {
	if fromEnd := min(n, length-1-n); fromEnd < rampSamples {
		return (1 - math.Cos(math.Pi*float64(fromEnd)/rampSamples)) / 2
	}
	return 1
}
