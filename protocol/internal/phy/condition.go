package phy

import (
	"heaviside/dsp"
	"heaviside/protocol/internal/noise"
)

// conditioned returns a bank on the body with the radio's AGC undone and its pulses blanked, or nil if it has neither.
// A pulse is weighted by background/(background + pulse), as in maximal-ratio combining.
func (b *filterBank) conditioned() *filterBank {
	const (
		decimation = dsp.SampleRate / noise.Rate
		shortest   = noise.Rate / 10 // samples
	)
	band := dsp.NewDownconverter(decimation).Process(nil, b.audio)
	if len(band) < shortest {
		return nil
	}
	met := noise.Survey(band)
	if met.Gain == nil && met.Pulses == nil {
		return nil
	}
	baseband := make([]complex128, len(b.raw))
	for n, z := range b.raw {
		at := min((n+decimation/2)/decimation, len(band)-1)
		weight := 1.0
		if met.Gain != nil {
			weight /= met.Gain[at]
		}
		if met.Pulses != nil {
			weight *= met.Background / (met.Background + met.Pulses[at])
		}
		baseband[n] = dsp.Scale(z, weight)
	}
	return b.on(baseband)
}
