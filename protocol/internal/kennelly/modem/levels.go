package modem

import (
	"math"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
)

// bandParts is how finely the SNR across the band is shown.
const bandParts = 24

// levels sums the powers over a burst.
type levels struct {
	signal, noise float64
	dopplers      []float64          // places in DopplerSpreads, for each window
	parts         [bandParts]float64 // of the signal, by frequency
}

func (l *levels) addChannel(h *equaliser.Channel, symbols int) {
	l.signal += h.Power() * float64(symbols)
	l.noise += h.EffectiveNoise() * float64(symbols)
	taps := h.At(len(h.Taps) / h.Length / 2)
	for part := range l.parts {
		var response complex128
		for n, tap := range taps {
			response += tap * dsp.Phasor(-2*math.Pi*float64(n)*((float64(part)+0.5)/bandParts-0.5))
		}
		l.parts[part] += dsp.Power(response) * float64(symbols)
	}
}

// snr is that of a symbol.
func (l *levels) snr() dsp.DB { return dsp.Decibels(l.signal / max(l.noise, 1e-30)) }

func (l *levels) addSpread(doppler int) { l.dopplers = append(l.dopplers, float64(doppler)) }

// spread is the Doppler spread, as two standard deviations, that more than a third of the windows have reached.
func (l *levels) spread() dsp.Hz {
	const slower = 0.6 // the share of the windows
	return 2 * equaliser.DopplerSpreads[int(dsp.Quantile(l.dopplers, slower))]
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
func (b *incomingBurst) constellation() (points []complex64) {
	const most = 600
	if len(b.Blocks) == 0 {
		return nil
	}
	first := b.Blocks[0].First
	end := b.Blocks[len(b.Blocks)-1].End()
	amplitudes := wire.NewAxis(b.Blocks[0].Order).Amplitudes
	scale := 1 / (math.Sqrt2 * amplitudes[len(amplitudes)-1])
	for n := first; n < end && b.Place(n) < len(b.equalised); n += wire.DivideUp(end-first, most) {
		points = append(points, complex64(dsp.Scale(b.equalised[b.Place(n)].Mean, scale)))
	}
	return points
}
