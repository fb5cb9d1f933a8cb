// The level of the background, by a robust Kalman smoother with jumps.
//
// The logarithm of each cell's power measures a level L, which follows a local linear trend and may also fall at once:
//
//	L[k+1] = L[k] + slope[k] − jump[k],   slope[k+1] = slope[k] + a random walk
//
// That is how any AGC behaves, whatever its time constants, and it can jump only at a peak of its output. A cell far
// above the level holds a pulse. Jumps and pulses are both sparse, and are found by iteratively reweighted least
// squares, with a Rauch-Tung-Striebel smoother as each pass.

package noise

import (
	"math"
	"slices"

	"heaviside/dsp"
)

// Levels are natural logarithms of power.
const (
	cellSamples = Rate / 500
	cellTime    = float64(cellSamples) / Rate
	// cellVariance is that of a cell's level in noise that fills the passband, with about five independent samples.
	cellVariance = 0.25
	// cellBias is by how much such a level falls short of the true one, once the cells with pulses are left out.
	cellBias = 0.12
)

// cell is 2 ms of signal, and what the smoother makes of it.
type cell struct {
	measured  float64
	overshoot float64 // the level of its peak, over the ceiling of the peaks
	weight    float64 // from 0 for a pulse to 1

	jumpVariance, bendVariance float64 // of the changes in the level and its slope, from the cell before

	predicted, filtered trend
	level, slope        float64 // smoothed; the slope is for each cell
	jump                float64
}

// trend is the Kalman filter's state, with its covariance.
type trend struct {
	level, slope                        float64
	levelVariance, cross, slopeVariance float64
}

// newCells takes the power of each sample: whitened for the level, and as it was for the peaks.
func newCells(whitened, raw []float64) []cell {
	cells := make([]cell, len(raw)/cellSamples)
	peaks := make([]float64, len(cells))
	for k := range cells {
		var sum float64
		for _, power := range whitened[k*cellSamples:][:cellSamples] {
			sum += power
		}
		cells[k].measured = math.Log(sum/cellSamples+1e-30) + cellBias
		cells[k].weight = 1
		peaks[k] = math.Log(slices.Max(raw[k*cellSamples:][:cellSamples]) + 1e-30)
	}
	const belowCeiling = 0.93 // the share of the cells
	ceiling := dsp.Quantile(slices.Clone(peaks), belowCeiling)
	for k, peak := range peaks {
		cells[k].overshoot = peak - ceiling
	}
	return cells
}

// The rest of the constants were found by trial, against the true gain of simulated AGCs.
const (
	passes = 7
	// usualBend is the variance that the slope gains in a cell. It follows fading of up to about 3 Hz.
	usualBend = 70 * cellTime * cellTime * cellTime
	// jumpBend is the standard deviation of the change in the slope at a jump, when the gain begins to climb.
	jumpBend = 5 * cellTime
	// leastOvershoot is how far below the ceiling a peak may seem to be, and yet move the AGC.
	leastOvershoot = -0.5
	// leastJumpVariance lets a jump be found where the AGC is too quick to overshoot.
	leastJumpVariance = 0.0005
	// pulseHeight is how far above the level a cell is as likely to hold a pulse as not.
	pulseHeight = 0.85
	// dipDepth is how far below it a cell begins to count for less (Huber's weight).
	dipDepth = 1.5
)

// fitLevel gives each cell its level, slope and jump. It takes the share of the samples that are independent.
func fitLevel(cells []cell, independent float64) {
	scatter := math.Sqrt(passband / independent) // of a cell, over what it usually is
	for pass := range passes {
		for k := range cells {
			cells[k].allowJump(pass == 0)
		}
		smooth(cells, cellVariance*square(scatter))
		for k := range cells {
			cells[k].reweigh(scatter)
		}
	}
}

// allowJump expects one of about the overshoot, and of the size that the last pass found. A gain never jumps up.
func (c *cell) allowJump(firstPass bool) {
	c.bendVariance = usualBend
	c.jumpVariance = 0
	if c.overshoot > leastOvershoot && (firstPass || c.jump > 0) {
		c.jumpVariance = leastJumpVariance + square(max(c.overshoot, 0)) + square(c.jump)
		c.bendVariance += square(jumpBend * min(c.jump, 1))
	}
}

func (c *cell) reweigh(scatter float64) {
	above := (c.measured - c.level) / scatter
	if above > 0 {
		c.weight = 1 / (1 + square(square(square(above/pulseHeight))))
	} else {
		c.weight = dipDepth / max(-above, dipDepth)
	}
}

// smooth takes the variance of a measurement.
func smooth(cells []cell, variance float64) {
	const unknown = 100
	t := trend{level: cells[0].measured, levelVariance: unknown, slopeVariance: square(10 * cellTime)}
	for k := range cells {
		c := &cells[k]
		t.level += t.slope
		t.levelVariance += 2*t.cross + t.slopeVariance + c.jumpVariance
		t.cross += t.slopeVariance
		t.slopeVariance += c.bendVariance
		c.predicted = t
		precision := c.weight / (c.weight*t.levelVariance + variance)
		levelGain := t.levelVariance * precision
		slopeGain := t.cross * precision
		surprise := c.measured - t.level
		t.level += levelGain * surprise
		t.slope += slopeGain * surprise
		t.slopeVariance -= slopeGain * t.cross
		t.cross *= 1 - levelGain
		t.levelVariance *= 1 - levelGain
		c.filtered = t
	}
	last := &cells[len(cells)-1]
	last.level = t.level
	last.slope = t.slope
	for k := len(cells) - 2; k >= 0; k-- {
		c := &cells[k]
		next := &cells[k+1]
		p := next.predicted
		determinant := p.levelVariance*p.slopeVariance - p.cross*p.cross
		levelError := next.level - p.level
		slopeError := next.slope - p.slope
		byLevel := (p.slopeVariance*levelError - p.cross*slopeError) / determinant
		bySlope := (p.levelVariance*slopeError - p.cross*levelError) / determinant
		next.jump = -next.jumpVariance * byLevel
		c.slope = next.slope - next.bendVariance*bySlope
		c.level = next.level + next.jump - c.slope
	}
}

func square(x float64) float64 { return x * x }
