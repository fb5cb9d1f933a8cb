// Coherent detection of one PSK or QAM carrier, by expectation-maximisation with soft decisions. For
//
//	z[k] = g[k]·x[k] + n[k]
//
// it alternates between the gain g, by a Kalman smoother (kalman.go), and each point's probability:
//
//	p(x) ∝ exp(−|z − ĝx|²/v) / v,   v = N + Var(ĝ)·|x|²
//
// It starts from the M-algorithm's decisions, and takes all points as equally likely and the noise as Gaussian.

package phy

import (
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
)

// refinements is how often symbols and gains are each estimated from the other (expectation-maximisation).
const refinements = 3

// carrier is one row of PSK or QAM symbols, the first of them the reference.
type carrier struct {
	*Alphabet
	symbols   []complex128
	noises    []float64 // in each of them, as a multiple of noise
	baud      float64
	power     float64 // of the outer ring
	sequences []sequence

	// What the first demodulation found.
	noise     float64
	equalised []complex64
	gains     []complex128
	expected  []complex128 // each symbol without its noise
	levels    []float64    // of the gain over the noise
}

func newCarrier(w Waveform, symbols []complex128, noises []float64) *carrier {
	c := &carrier{Alphabet: w.Alphabet, symbols: symbols, noises: noises, baud: w.baud()}
	var total, weight float64
	for k, z := range symbols {
		total += dsp.Power(z) / noises[k]
		weight += 1 / noises[k]
	}
	total = max(total/weight, Tiniest)
	usual := float64(len(symbols)) / weight // the harmonic mean of noises
	c.noise = max(c.roughNoise(), total*cleanest/usual)
	const leastSignalShare = 0.25 // of the total, which keeps the estimate positive deep in the noise
	c.power = max(total-c.noise*usual, total*leastSignalShare) / MeanPower(c.points)
	return c
}

// roughNoise needs no phase: neighbours differ in size only by noise and by their rings.
func (c *carrier) roughNoise() (noise float64) {
	before := cmplx.Abs(c.symbols[0])
	for k, z := range c.symbols[1:] {
		size := cmplx.Abs(z)
		step := square(size - before)
		if c.hasRings() {
			acrossRings := square(min(size, before)-innerRing*max(size, before)) * 2 / (1 + square(innerRing))
			step = min(step, acrossRings)
		}
		noise += 2 * step / (c.noises[k] + c.noises[k+1]) / float64(len(c.symbols)-1)
		before = size
	}
	return noise
}

// sequenceAt returns the first decisions under a Doppler spread. It makes them once, and keeps them.
func (c *carrier) sequenceAt(doppler dsp.Hz) sequence {
	if at := slices.IndexFunc(c.sequences, func(p sequence) bool { return p.doppler == doppler }); at >= 0 {
		return c.sequences[at]
	}
	c.sequences = append(c.sequences, c.detect(doppler))
	return c.sequences[len(c.sequences)-1]
}

// read refines the first decisions and returns the probabilities of each symbol's values.
// It keeps what the first demodulation finds.
func (c *carrier) read(doppler dsp.Hz, first bool) SoftRow {
	p := c.sequenceAt(doppler)
	noise := c.noise
	model := newFadingModel(p.doppler, c.baud, c.power)
	sent := make([]softPoint, len(c.symbols))
	for k, point := range p.points {
		sent[k] = softPoint{c.points[point], dsp.Power(c.points[point])}
	}
	observations := make([]observation, len(c.symbols))
	probabilities := NewSoft(len(c.symbols), len(c.points))
	var gains []Estimate
	for range refinements {
		for k, z := range c.symbols {
			observations[k] = observation{
				value:  dsp.Scale(z*cmplx.Conj(sent[k].mean), 1/sent[k].power),
				weight: sent[k].power / (noise * c.noises[k]),
			}
		}
		gains = model.smooth(observations)
		noise = c.infer(c.symbols, gains, noise, probabilities, sent)
	}
	if first && c.levels == nil {
		c.noise = noise
		c.equalised = equalise(c.symbols, gains)
		for k, gain := range gains {
			c.levels = append(c.levels, dsp.Power(gain.Mean)/noise)
			c.gains = append(c.gains, gain.Mean)
			c.expected = append(c.expected, gain.Mean*sent[k].mean)
		}
	}
	return c.differences(probabilities)
}

// softPoint is the mean of a point and of its power, over the probabilities of each.
type softPoint struct {
	mean  complex128
	power float64
}

// infer works out the probability of each point at each symbol, and returns a better estimate of the noise.
func (c *carrier) infer(
	symbols []complex128,
	gains []Estimate,
	noise float64,
	probabilities Soft,
	sent []softPoint,
) float64 {
	var residual, gainError float64
	for k, z := range symbols {
		row := probabilities.Symbol(k)
		gain := gains[k]
		for ring := 0; ring < len(row); ring += c.phases {
			variance := noise*c.noises[k] + gain.Variance*dsp.Power(c.points[ring])
			logVariance := math.Log(variance)
			for i := ring; i < ring+c.phases; i++ {
				row[i] = -dsp.Power(z-gain.Mean*c.points[i])/variance - logVariance
			}
		}
		Normalise(row)
		sent[k] = softPoint{}
		for i, probability := range row {
			if probability == 0 {
				continue
			}
			sent[k].mean += dsp.Scale(c.points[i], probability)
			sent[k].power += dsp.Power(c.points[i]) * probability
			residual += dsp.Power(z-gain.Mean*c.points[i]) * probability / c.noises[k]
		}
		gainError += gain.Variance * sent[k].power / c.noises[k]
	}
	// The gain's error accounts for some of the residual, but is not allowed more than half.
	noiseEnergy := max(residual-gainError, residual/2)
	return max(noiseEnergy/float64(len(symbols)), c.power*cleanest)
}

// equalise takes the gain out of each symbol, for the constellation.
func equalise(symbols []complex128, gains []Estimate) []complex64 {
	points := make([]complex64, len(symbols))
	for k, z := range symbols {
		gainPower := dsp.Power(gains[k].Mean) + gains[k].Variance + Tiniest
		points[k] = complex64(dsp.Scale(z*cmplx.Conj(gains[k].Mean), 1/gainPower))
	}
	return points
}

// errors returns what quality is made of: the mean error from pulse to pulse, in phase steps,
// and for QAM the sum of both rings' mean relative errors in radius.
func (c *carrier) errors() (phase, radius float64) {
	for k, z := range c.symbols[1:] {
		steps := cmplx.Phase(z*cmplx.Conj(c.symbols[k])) * float64(c.phases) / (2 * math.Pi)
		phase += math.Abs(math.Remainder(steps, 1)) / float64(len(c.symbols)-1)
	}
	if !c.hasRings() {
		return phase, 0
	}
	for _, z := range c.equalised {
		size := cmplx.Abs(complex128(z))
		if size < (1+innerRing)/2 {
			size /= innerRing
		}
		radius += 2 * math.Abs(size-1) / float64(len(c.equalised))
	}
	return phase, radius
}
