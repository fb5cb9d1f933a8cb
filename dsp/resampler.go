// Band-limited interpolation by a polyphase filter:
//
//	y[n] = Σm x[m]·h(m − n·from/to)
//
// h is a Blackman-windowed sinc, cut off just below half the lower rate. It is tabulated at resamplerPhases positions
// in each sample, and the nearest is taken.

package dsp

import "math"

const (
	// resamplerPhases puts the error from rounding each sample's position below -65 dB.
	resamplerPhases = 512
	// resamplerHalfLength, in samples of the slower side, and resamplerCutoff, as a share of its
	// rate, keep 3 kHz flat even at 8000 samples a second and aliases 70 dB down.
	resamplerHalfLength = 16
	resamplerCutoff     = 0.46
)

// Resampler converts between any two sample rates with a polyphase windowed-sinc filter.
// Output sample n stands for the same instant as input sample n × from/to.
type Resampler struct {
	step     float64
	taps     int
	phases   []float32 // resamplerPhases+1 filters of taps each; nil when the rates are equal
	held     []float32
	dropped  int64 // input samples that have left held
	produced int64
}

// NewResampler converts from one rate to another. Only their ratio matters.
func NewResampler(from, to float64) *Resampler {
	r := &Resampler{step: from / to}
	if from == to {
		return r
	}
	stretch := max(1, r.step)
	halfLength := int(math.Ceil(resamplerHalfLength * stretch))
	r.taps = 2 * halfLength
	r.held = make([]float32, halfLength-1)
	r.phases = make([]float32, (resamplerPhases+1)*r.taps)
	for i := range r.phases {
		t := float64(i%r.taps-halfLength+1) - float64(i/r.taps)/resamplerPhases
		r.phases[i] = float32(lowPass(t, resamplerCutoff/stretch, float64(halfLength)))
	}
	return r
}

// Process appends to out all the output that in completes.
func (r *Resampler) Process(out, in []float32) []float32 {
	if r.phases == nil {
		return append(out, in...)
	}
	r.held = append(r.held, in...)
	for {
		whole, fraction := math.Modf(float64(r.produced) * r.step)
		at := int(int64(whole) - r.dropped)
		if at+r.taps > len(r.held) {
			at = min(at, len(r.held))
			left := copy(r.held, r.held[at:])
			r.held = r.held[:left]
			r.dropped += int64(at)
			return out
		}
		phase := int(fraction*resamplerPhases+0.5) * r.taps
		out = append(out, dot(r.phases[phase:phase+r.taps], r.held[at:]))
		r.produced++
	}
}

// Flush appends the output that the filter still holds, as if silence followed.
func (r *Resampler) Flush(out []float32) []float32 {
	return r.Process(out, make([]float32, r.taps/2))
}
