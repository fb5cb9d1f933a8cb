// Carrier and timing recovery, by two Kalman filters.
//
// Each has the state (error, slope), and the constant-velocity model
//
//	error' = error + slope·Δt + a random walk,   slope' = slope + a random walk
//
// The measurements come from each window's channel estimate: its mean rotation, and the place of its strongest ray.
// A correction serves the next window. The frequency is assumed to move slowly; anything quicker is left to look
// like fading.

package modem

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/phy"
)

// rampFilter is the covariance of a Kalman filter for an error and its slope.
// Each correction is applied at once, so the state is always zero.
type rampFilter struct{ value, cross, slope float64 }

// predict lets time pass, in which the value and the slope each wander by some variance a second.
func (f *rampFilter) predict(seconds, valueWander, slopeWander float64) {
	f.value += seconds*(2*f.cross+seconds*f.slope) + math.Abs(seconds)*valueWander
	f.cross += seconds * f.slope
	f.slope += math.Abs(seconds) * slopeWander
}

// correct returns the corrections for a measured error.
// One that is far beyond belief is a step, and leaves the slope alone.
func (f *rampFilter) correct(measured, variance float64) (value, slope float64) {
	const beyondBelief = 12 // variances, or about 3.5 standard deviations
	if square(measured) > beyondBelief*(f.value+variance) {
		f.value = square(measured)
		f.cross = 0
	}
	valueGain := f.value / (f.value + variance)
	slopeGain := f.cross / (f.value + variance)
	f.value, f.cross, f.slope = f.value*(1-valueGain), f.cross*(1-valueGain), f.slope-slopeGain*f.cross
	return valueGain * measured, slopeGain * measured
}

// tracker keeps the synchronisation in step with the signal, so that the estimator is left only the fading to follow.
type tracker struct {
	synchronisation
	frequency rampFilter // in hertz
	timing    rampFilter // in symbols
}

// The standard deviations of what is not known at the start.
const (
	firstOffsetError = 1.0    // Hz
	firstDrift       = 0.25   // Hz each second
	firstTimingError = 0.25   // symbols
	firstClockError  = 220e-6 // as a ratio
)

func newTracker(w wire.Width, s synchronisation) tracker {
	return tracker{
		s,
		rampFilter{value: square(firstOffsetError), slope: square(firstDrift)},
		rampFilter{value: square(firstTimingError), slope: square(firstClockError * w.Baud())},
	}
}

// resume takes over the clock and the drift that an earlier burst of the same link has shown.
func (t *tracker) resume(earlier tracker) {
	t.spacing = earlier.spacing
	t.drift = earlier.drift
	t.timing.slope = min(2*earlier.timing.slope, t.timing.slope)
	t.timing.cross = 0
	t.frequency.slope = min(2*earlier.frequency.slope, t.frequency.slope)
	t.frequency.cross = 0
}

// The variances that each random walk gains in a second. They suit a crystal oscillator that has warmed up.
const (
	offsetWander = 1e-3 // Hz²
	driftWander  = 2e-4 // (Hz/s)²
	timingWander = 1e-4 // symbols²
	clockWander  = 3e-6 // a standard deviation, as a ratio
)

// follow corrects the synchronisation by what a window's estimate shows of its errors.
func (t *tracker) follow(w *equaliser.Window, h *equaliser.Channel, doppler dsp.Hz) {
	middle := w.From + len(w.Heard)/2
	baud := w.Width.Baud()
	elapsed := float64(middle-t.origin) / baud
	length := float64(len(w.Heard)) / baud
	spread := float64(doppler)
	t.synchronisation = t.about(middle)
	t.frequency.predict(elapsed, offsetWander, driftWander)
	t.timing.predict(elapsed, timingWander, square(clockWander*baud))

	// The channel's mean turn from slot to slot. Fading turns it too, at random.
	turn := cmplxs.Dot(h.Taps[:len(h.Taps)-h.Length], h.Taps[h.Length:])
	measured := cmplx.Phase(turn) / (2 * math.Pi) * baud / float64(w.SlotLength)
	fadingVariance := square(spread) / (1 + 3*spread*length)
	noiseVariance := 0.5 / (h.Energy * square(length))
	offset, drift := t.frequency.correct(measured, fadingVariance+noiseVariance)
	t.offset += dsp.Hz(offset)
	t.drift += dsp.Hz(drift)

	// In fading the strongest ray says little of the clock,
	// and least where a symbol is too long to tell the rays apart.
	const widest wire.Width = 2400
	scatter := min(0.01+1.2*square(spread), 0.3) * float64(widest/w.Width) // in symbols
	late, slope := t.timing.correct(strongestRay(h), square(scatter)+1/h.Energy)
	t.at += late * t.spacing
	t.spacing *= 1 + slope/baud
}

// strongestRay is how far the strongest ray lies from the nearest sample, in symbols.
// At none, a steady path needs no equaliser.
func strongestRay(h *equaliser.Channel) float64 {
	delay := h.Rays[0].Delay + 2
	powerAt := func(delay int) (power float64) {
		for s := range h.Gains[0] {
			var gain complex128
			for i, r := range h.Rays {
				gain += dsp.Scale(h.Gains[i][s], equaliser.PulseAt(r.Delay-delay, 0))
			}
			power += dsp.Power(gain)
		}
		return power
	}
	nearest := delay &^ 3
	peak := phy.Climb(func(steps float64) float64 { return powerAt(nearest + int(steps)) }, 3)
	return math.Remainder(peak/equaliser.StepsPerSymbol, 1)
}

func square(x float64) float64 { return x * x }
