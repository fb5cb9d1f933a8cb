// The matched filter for noise whose power changes from sample to sample.
//
// Where pulses add the density Pₙ to the noise N₀, the sample b[n] is given the weight wₙ = N₀/(N₀ + Pₙ). The filter's
// output is then a sufficient statistic, but the symbols' pulses q are no longer orthogonal. They overlap by I − D,
// with
//
//	D[j][k] = Σₙ (1 − wₙ) · q(tₙ − jT) · q(tₙ − kT)
//
// which goes to the equaliser with the samples.

package modem

import (
	"math"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/noise"
)

// weighted is the filter's output for a window.
type weighted struct {
	heard  []complex128
	holes  equaliser.Holes
	pumped bool // an AGC's cuts have been undone
	// The power between pulses, in the whole passband: as it was heard, and as it has been made.
	ownBackground, background float64
}

func (w *weighted) isUntouched() bool { return !w.pumped && w.holes == nil }

// condition undoes the AGC and blanks pulses, in the samples that have been tuned. It keeps the background at the
// level that out has from an earlier window, if there was an AGC to undo.
// floor is the noise that is expected at the filter's output. Either may be zero, where it is not known.
func (f *matchedFilter) condition(out *weighted, at instants, floor float64) {
	const (
		leastSurvey = basebandRate / 20 // samples
		// leniency overstates the floor. A pulse that is hardly above the signal may be the signal's own peak.
		leniency = 2.5
	)
	// The filter's margins may reach beyond the burst, whose start or end would pass for a change of gain.
	first := f.half
	end := min(f.heard, len(f.tuned)-f.half)
	if end-first < leastSurvey {
		return
	}
	met := noise.Survey(f.tuned[first:end])
	out.pumped = met.Gain != nil
	out.ownBackground = met.Background
	if !out.pumped || out.background == 0 {
		out.background = met.Background
	}
	scale := out.background / met.Background
	if out.pumped {
		for n, z := range f.tuned {
			gain := met.Gain[min(max(n, first), end-1)-first]
			f.tuned[n] = dsp.Scale(z, math.Sqrt(scale)/gain)
		}
	}
	if met.Pulses == nil {
		return
	}
	density := leniency * floor * at.step
	if floor == 0 {
		density = out.background / 2
	}
	weights := slices.Repeat([]float64{1}, end)
	for n := first; n < end; n++ {
		weights[n] = density / (density + scale*met.Pulses[n-first])
		f.tuned[n] = dsp.Scale(f.tuned[n], weights[n])
	}
	out.holes = f.holes(weights, at, len(out.heard))
}

// holes works out D.
func (f *matchedFilter) holes(weights []float64, at instants, count int) equaliser.Holes {
	const reach = 11 // symbols to each side, beyond which a pulse is 40 dB down
	holes := make(equaliser.Holes, count)
	var room [2*reach + 1]float64
	for n, weight := range weights {
		if weight == 1 {
			continue
		}
		nearest := int(math.Round((float64(n-f.half) - at.first) / at.step))
		from := max(nearest-reach, 0)
		pulses := room[:0]
		for i := from; i <= min(nearest+reach, count-1); i++ {
			taps, first := f.tapsAt(at, i)
			pulses = append(pulses, taps[n-first])
		}
		holes.Add(from, pulses, (1-weight)*at.step)
	}
	return holes
}
