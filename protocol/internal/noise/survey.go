package noise

import (
	"math"

	"heaviside/dsp"
)

// Rate is that of the complex baseband which Survey takes, in samples a second. It holds a radio's whole passband.
const Rate = 4000

// Conditions are what a stretch of baseband has met.
type Conditions struct {
	// Background is the geometric mean of its whitened power between pulses.
	Background float64
	// Gain is the AGC's at each sample, as an amplitude with a geometric mean of 1. It is nil if no pulse has moved it.
	Gain []float64
	// Pulses is their power density at each sample with that gain undone, as the variance of white noise
	// that fills the baseband. It is nil if there are none.
	Pulses []float64
}

// Survey needs a tenth of a second or more.
func Survey(signal []complex128) (c Conditions) {
	raw := make([]float64, len(signal))
	for n, z := range signal {
		raw[n] = dsp.Power(z)
	}
	whitened, independent := whitenedPower(signal)
	cells := newCells(whitened, raw)
	fitLevel(cells, independent)
	levels, mean := levelAtSamples(cells, len(signal))
	c.Background = math.Exp(mean)
	if isPumped(cells) {
		c.Gain = make([]float64, len(signal))
		for n, level := range levels {
			c.Gain[n] = math.Sqrt(level / c.Background)
		}
	}

	for n, level := range levels {
		whitened[n] /= level
	}
	nearby := MovingMean(raw, 3)
	for n, excess := range pulseExcess(whitened, independent) {
		if excess == 0 {
			continue
		}
		if c.Pulses == nil {
			c.Pulses = make([]float64, len(signal))
		}
		// The whitening smears a pulse, but none is stronger than all that was heard.
		c.Pulses[n] = min(excess*levels[n], 2*nearby[n]) / passband
		if c.Gain != nil {
			c.Pulses[n] /= square(c.Gain[n])
		}
	}
	return c
}

// levelAtSamples returns powers, and the mean of their logarithms.
func levelAtSamples(cells []cell, samples int) (powers []float64, mean float64) {
	powers = make([]float64, 0, samples)
	for _, c := range cells {
		mean += c.level / float64(len(cells))
		power := math.Exp(c.level - c.slope/2)
		step := math.Exp(c.slope / cellSamples)
		for range cellSamples {
			powers = append(powers, power)
			power *= step
		}
	}
	for len(powers) < samples {
		powers = append(powers, powers[len(powers)-1])
	}
	return powers, mean
}

// isPumped reports whether the level has jumped by more than following it would cost.
// A window that opens after a jump shows only the climb.
func isPumped(cells []cell) bool {
	const (
		leastJumps = 2.2 // in all, as a logarithm of power
		leastClimb = 5.0 // the same, with no fall; fading seldom does that
	)
	var jumps, climb, steepest float64
	for _, c := range cells {
		jumps += c.jump
		climb = max(climb+c.slope, 0)
		steepest = max(steepest, climb)
	}
	return jumps > leastJumps || steepest > leastClimb
}
