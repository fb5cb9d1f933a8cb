// Iterative soft interference cancellation with a linear MMSE filter.
//
// The interference and noise are taken as Gaussian, with a covariance R that is diagonal in the short-time Fourier
// transform. For a symbol with pulse h and expected value m, where r is the signal less every symbol's expected pulse:
//
//	x̂ = m + hᴴR⁻¹r / (hᴴR⁻¹h),   variance = 1 / (hᴴR⁻¹h)
//
// R is estimated from r (spectrogram.go), and each demodulation gives the m for the next round.

package phy

import (
	"math"
	"math/cmplx"

	"heaviside/dsp"
)

// These were set on `bench interference`.
const (
	// leastCancellation is the gain in signal-to-interference ratio, on some carrier,
	// that is worth another demodulation.
	leastCancellation = 1.5
	// blindSpan is the symbols in a window while the signal is unknown.
	// In a long one a steady interferer stands out from it.
	blindSpan = 16
	// blindFloor is how high the signal itself may stand there: its power, by the samples in a symbol.
	blindFloor = 0.12
	// distortionFloor is a share of the signal's power.
	// Anything lower may be the sender's own distortion, and is no guide.
	distortionFloor = 0.01
)

// cancellingSpans are the symbols in a window in the later rounds. Short ones suit Morse and speech, and long ones FT8.
var cancellingSpans = [...]int{4, 8, 4}

// canceller takes other signals out of a body, by where they lie in time and frequency.
type canceller struct{ oversampled }

// cleaned is each filter's output for each symbol with the interference taken out,
// and the relative noise that is left in it.
type cleaned struct {
	rows   [][]complex128
	noises [][]float64
	gain   float64 // what that has won on the best row
}

// cleanBlind takes out what stands clear above a signal of the given power. It returns nil if nothing does.
// Interference so strong has been read in the signal's place, so the first demodulation is of no help.
func (c *canceller) cleanBlind(power float64) *cleaned {
	if c == nil {
		return nil
	}
	floor := blindFloor * float64(c.perSymbol) * power / square(float64(len(c.Carriers)))
	result := c.clean(c.newRows(), blindSpan, floor)
	if result.gain > leastCancellation {
		return result
	}
	return nil
}

// iterate yields a demodulation of start, if there is one, and then more. Each subtracts the signal as last read, and
// estimates the interference from what remains, as a turbo equaliser does an echo. It reports whether yield wants more.
func (c *canceller) iterate(body fittedBody, start *cleaned, yield func(Body) bool) bool {
	if c == nil {
		return true
	}
	expected := c.newRows()
	read := func(from *cleaned) bool {
		if c.Alphabet == nil {
			body = newCleanedFSKBody(c.Waveform, c.timing, from.rows, from.noises)
		} else {
			body = newPSKBody(c.Waveform, c.timing, from.rows, from.noises, math.Inf(-1))
		}
		return yield(body)
	}
	body.rebuild(expected)
	if start != nil && !read(start) {
		return false
	}
	for _, span := range cancellingSpans {
		body.rebuild(expected)
		next := c.clean(expected, span, distortionFloor*MeanPower(c.signal))
		if next.gain < leastCancellation {
			break
		}
		if !read(next) {
			return false
		}
	}
	return true
}

// newCanceller returns nil for symbols so short that there is no room beside the signal.
func newCanceller(bank *filterBank, t timing) *canceller {
	if bank.Length < shortestOversampled {
		return nil
	}
	const margin = 1.5 // symbol rates beyond the outer tone or carrier
	return &canceller{oversample(bank, t, dsp.Hz(margin*bank.baud()))}
}

// clean makes the linear MMSE estimate of each symbol, given the expected value of every other.
func (c *canceller) clean(expected [][]complex128, span int, floor float64) *cleaned {
	residual := append([]complex128(nil), c.signal...)
	for i, form := range c.forms {
		phase := complex(1, 0)
		turn := dsp.Phasor(c.advance)
		for k, z := range expected[i] {
			symbol := residual[k*c.perSymbol:]
			for n, unit := range form {
				symbol[n] -= z * phase * unit
			}
			phase *= turn
		}
	}
	s := newSpectrogram(residual, span*c.perSymbol)
	s.estimateDensity(floor)
	weighted := s.divideByDensity()
	rows := make([][]complex128, len(c.forms))
	noises := newTable(len(c.forms), c.Symbols)
	var gain, total float64
	for i, form := range c.forms {
		precisions, plain := s.precisionsOf(form, c.Symbols)
		rows[i] = make([]complex128, c.Symbols)
		phase := complex(1, 0)
		turn := dsp.Phasor(c.advance)
		var sum float64
		for k, precision := range precisions {
			var match complex128
			for n, unit := range form {
				match += weighted[k*c.perSymbol+n] * cmplx.Conj(unit)
			}
			rows[i][k] = expected[i][k] + dsp.Scale(match*cmplx.Conj(phase), 1/precision)
			noises[i][k] = 1 / precision
			sum += precision / float64(c.Symbols)
			phase *= turn
		}
		gain = max(gain, sum*plain)
		total += sum / float64(len(c.forms))
	}
	for _, row := range noises {
		for k := range row {
			row[k] *= total
		}
	}
	return &cleaned{rows, noises, gain}
}
