package kennelly

import (
	"math"

	"heaviside/dsp"
)

// bandParts is how finely the SNR across the band is shown.
const bandParts = 24

// levels sums the powers over a burst.
type levels struct {
	signal, noise float64
	parts         [bandParts]float64 // of the signal, by frequency
}

func (l *levels) addChannel(h *estimate, symbols int) {
	l.signal, l.noise = l.signal+h.power()*float64(symbols), l.noise+h.noise*float64(symbols)
	taps := h.at(len(h.taps) / h.length / 2)
	for part := range l.parts {
		var response complex128
		for n, tap := range taps {
			response += tap * dsp.Phasor(-2*math.Pi*float64(n)*((float64(part)+0.5)/bandParts-0.5))
		}
		l.parts[part] += dsp.Power(response) * float64(symbols)
	}
}

// bandSNR is the channel's response over the noise, which is taken as white.
func (l *levels) bandSNR() []dsp.DB {
	snrs := make([]dsp.DB, bandParts)
	for part, signal := range l.parts {
		snrs[part] = dsp.Decibels((signal + 1e-30) / (l.noise + 1e-30))
	}
	return snrs
}

// constellation is spread evenly over the blocks, and scaled so that the corners lie on the unit circle.
func (a *arrival) constellation() (points []complex64) {
	const most = 600
	if len(a.blocks) == 0 {
		return nil
	}
	first, end := a.blocks[0].first, a.blocks[len(a.blocks)-1].end()
	amplitudes := newAxis(a.blocks[0].order).amplitudes
	scale := 1 / (math.Sqrt2 * amplitudes[len(amplitudes)-1])
	for n := first; n < end && a.place(n) < len(a.heard); n += divideUp(end-first, most) {
		points = append(points, complex64(dsp.Scale(a.heard[a.place(n)].mean, scale)))
	}
	return points
}
