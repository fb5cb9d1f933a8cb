// Cancelling tones that last through a short window, though they drift too fast for a notch.
//
// A tone is a peak that both halves of the window show, at nearly one frequency and one power. The two frequencies give
// a linear chirp. The window is mixed down by that and smoothed, which leaves the tone's own amplitude and phase.

package noise

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

// ToneCanceller takes windows of about half a second. The zero value is ready, and keeps its memory between calls.
type ToneCanceller struct {
	spectrum, mixer, tone, sums []complex128
	halves                      [2][]float64
	scratch                     []float64
}

// Cancel works in place, and reports whether it found any.
func (c *ToneCanceller) Cancel(window []complex128) (found bool) {
	const mostTones = 3
	for range mostTones {
		early, late, lasting := c.strongest(window)
		if !lasting {
			break
		}
		c.subtract(window, early, late)
		found = true
	}
	return found
}

// strongest returns a tone's frequency in the middle of each half, in radians a sample.
func (c *ToneCanceller) strongest(window []complex128) (early, late float64, found bool) {
	const (
		height     = 25 // over the median
		mostChange = 3  // in power, from one half to the other
		mostDrift  = 6  // bins, or about 80 Hz a second
	)
	half := len(window) / 2
	c.halves[0] = c.periodogram(c.halves[0][:0], window[:half])
	c.halves[1] = c.periodogram(c.halves[1][:0], window[half:])
	size := len(c.halves[0])
	c.scratch = append(c.scratch[:0], c.halves[0]...)
	best := height * dsp.Quantile(c.scratch, 0.5)
	for bin, power := range c.halves[0] {
		if power <= best || !isPeak(c.halves[0], bin) {
			continue
		}
		for drift := -mostDrift; drift <= mostDrift; drift++ {
			laterBin := (bin + drift + size) % size
			later := c.halves[1][laterBin]
			steady := max(power, later) < mostChange*min(power, later)
			if steady && min(power, later) > best && isPeak(c.halves[1], laterBin) {
				best = min(power, later)
				early = 2 * math.Pi * (float64(bin) + vertex(c.halves[0], bin)) / float64(size)
				late = 2 * math.Pi * (float64(bin+drift) + vertex(c.halves[1], laterBin)) / float64(size)
				found = true
			}
		}
	}
	return early, late, found
}

// periodogram appends the powers under a Welch window.
func (c *ToneCanceller) periodogram(powers []float64, signal []complex128) []float64 {
	size := dsp.PowerOfTwo(len(signal))
	c.spectrum = slices.Grow(c.spectrum[:0], size)[:size]
	clear(c.spectrum)
	for n, z := range signal {
		c.spectrum[n] = dsp.Scale(z, 1-square(float64(2*n+1)/float64(len(signal))-1))
	}
	for _, z := range fourier.CoefficientsRadix2(c.spectrum) {
		powers = append(powers, dsp.Power(z))
	}
	return powers
}

func neighbours(powers []float64, bin int) (below, above float64) {
	return powers[(bin+len(powers)-1)%len(powers)], powers[(bin+1)%len(powers)]
}

func isPeak(powers []float64, bin int) bool {
	below, above := neighbours(powers, bin)
	return powers[bin] > max(below, above)
}

// vertex is that of the parabola through a peak and its neighbours, in bins from the peak.
func vertex(powers []float64, bin int) float64 {
	below, above := neighbours(powers, bin)
	return (below - above) / (below - 2*powers[bin] + above) / 2
}

func (c *ToneCanceller) subtract(window []complex128, early, late float64) {
	bend := (late - early) / float64(len(window)/2) // in each sample
	turn := dsp.Phasor(early - bend*float64(len(window))/4)
	turnOfTurn := dsp.Phasor(bend)
	phase := complex(1, 0)
	c.mixer = c.mixer[:0]
	c.tone = c.tone[:0]
	for _, z := range window {
		c.mixer = append(c.mixer, phase)
		c.tone = append(c.tone, z*cmplx.Conj(phase))
		phase *= turn
		turn *= turnOfTurn
	}
	// Twice over a sixth of the window takes out about 5 Hz to each side.
	c.smooth(len(window) / 12)
	c.smooth(len(window) / 12)
	for n := range window {
		window[n] -= c.tone[n] * c.mixer[n]
	}
}

// smooth takes the tone's moving mean, over so many samples to each side.
func (c *ToneCanceller) smooth(reach int) {
	c.sums = append(c.sums[:0], 0)
	for n, z := range c.tone {
		c.sums = append(c.sums, c.sums[n]+z)
	}
	for n := range c.tone {
		from := max(n-reach, 0)
		to := min(n+reach+1, len(c.tone))
		c.tone[n] = dsp.Scale(c.sums[to]-c.sums[from], 1/float64(to-from))
	}
}
