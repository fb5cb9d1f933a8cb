// A periodogram detector for two equal tones in white noise. With X₁ and X₂ the bins of the two tones,
//
//	strength = (|X₁| + |X₂|)² / 2N
//
// which is the generalised likelihood ratio test for unknown phases. It is capped by the weaker tone. The noise N is
// the median bin over ln 2, since a bin's power is exponentially distributed. Peaks are interpolated by a parabola.

package phy

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

const (
	// ScanSize is the samples that one scan looks at.
	ScanSize  = 128
	scanBins  = 2 * ScanSize
	noiseBins = scanBins / 4 // to each side of the centre
	scanPeaks = 4
)

// PairScan looks for the pair of steady tones with which a frame begins. It does not allocate.
type PairScan struct {
	Rate  dsp.Hz // of the baseband
	Apart dsp.Hz // a whole number of Rate/ScanSize

	spectrum [scanBins]complex128
	scratch  [scanBins]float64
}

// Pair is two tones about a centre.
type Pair struct {
	Offset   dsp.Hz
	Strength float64 // energy over noise density; zero for no pair
	Balance  float64 // the power of the weaker tone, as a share of the strongest near them
}

// Scan returns the likeliest pairs within limit and above threshold, strongest first,
// and the noise power in one sample.
func (s *PairScan) Scan(signal []complex128, limit dsp.Hz, threshold float64) (pairs [scanPeaks]Pair, noise float64) {
	const (
		hannPower     = 1.5 // the noise gain of the window: 1 + 2·0.5²
		spareBins     = 3   // beyond the limit, so that a peak at it has neighbours
		weakerToneCap = 6   // times the weaker tone's power; equal tones give 2
	)
	copied := copy(s.spectrum[:], signal)
	clear(s.spectrum[copied:])
	fourier.CoefficientsRadix4(s.spectrum[:])
	at := func(bin int) complex128 { return s.spectrum[bin&(scanBins-1)] }
	for i := range noiseBins {
		// Neighbouring bins are not independent.
		// Mixing in the next but one is a Hann window, which keeps strong signals out.
		bin := 2*i - noiseBins
		s.scratch[i] = dsp.Power(at(bin)-dsp.Scale(at(bin-2)+at(bin+2), 0.5)) / hannPower
	}
	floor := dsp.Quantile(s.scratch[:noiseBins], 0.5) / math.Ln2
	if floor == 0 {
		return pairs, 0
	}
	binWidth := s.Rate / scanBins
	bins := int(limit/binWidth) + spareBins
	half := int(s.Apart / 2 / binWidth)
	strengths := s.scratch[:2*bins+1]
	for i := range strengths {
		low := dsp.Power(at(i - bins - half))
		high := dsp.Power(at(i - bins + half))
		// The tones' relative phase is unknown until the timing is. One tone alone must not do.
		strengths[i] = min((low+high)/2+math.Sqrt(low*high), weakerToneCap*min(low, high)) / floor
	}
	for i := 1; i < 2*bins; i++ {
		before := strengths[i-1]
		here := strengths[i]
		after := strengths[i+1]
		offPeak := here <= before || here < after
		if here < threshold || offPeak {
			continue
		}
		low := dsp.Power(at(i - bins - half))
		high := dsp.Power(at(i - bins + half))
		var nearby float64
		for bin := i - bins - 3*half; bin <= i-bins+3*half; bin++ {
			nearby = max(nearby, dsp.Power(at(bin)))
		}
		pair := Pair{
			Offset:   dsp.Hz(float64(i-bins)+Vertex(before, here, after)) * binWidth,
			Strength: here,
			Balance:  min(low, high) / nearby,
		}
		for rank := range pairs {
			if pair.Strength > pairs[rank].Strength {
				pairs[rank], pair = pair, pairs[rank]
			}
		}
	}
	return pairs, floor / ScanSize
}

// Vertex is where a parabola through three evenly spaced values peaks, in steps from the middle one.
func Vertex(before, here, after float64) float64 {
	if bend := before - 2*here + after; bend < 0 {
		return min(max((before-after)/bend/2, -1), 1)
	}
	return 0
}

// Climb returns the nearest peak of f to zero, within about limit.
func Climb(f func(float64) float64, limit float64) float64 {
	at := 0.0
	before := f(-1)
	here := f(0)
	after := f(1)
	for math.Abs(at) < limit-1 && max(before, after) > here {
		if after > before {
			before = here
			here = after
			after = f(at + 2)
			at++
		} else {
			after = here
			here = before
			before = f(at - 2)
			at--
		}
	}
	return at + Vertex(before, here, after)
}
