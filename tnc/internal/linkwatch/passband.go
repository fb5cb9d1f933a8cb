package linkwatch

import (
	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
)

// Passband is the shape of the receiver's filter, as the band's noise shows it.
type Passband struct {
	spectrum *dsp.Spectrum
	audio    []float32
	power    []float64
}

// Hear takes the latest audio, in which there should be no signal.
func (p *Passband) Hear(audio *dsp.History[float32]) {
	const size = 512   // samples, for bins of 23 Hz
	const memory = 0.8 // the weight of the past, so that about five spectra are averaged
	if p.spectrum == nil {
		p.spectrum = dsp.NewSpectrum(size)
		p.audio = make([]float32, size)
		p.power = make([]float64, size/2+1)
	}
	audio.Read(p.audio, audio.End()-size)
	for bin, power := range p.spectrum.Power(p.audio) {
		p.power[bin] = memory*p.power[bin] + power
	}
}

// cuts reports whether either edge of a signal lies well down the filter's skirt.
func (p *Passband) cuts(width dsp.Hz) bool {
	const half = 60        // Hz: half of each band that is averaged
	const skirt = -15      // dB against the centre
	const edgeShare = 0.42 // of the width, from the centre: just inside the signal's edge
	if p.spectrum == nil {
		return false
	}
	around := func(f dsp.Hz) float64 {
		return stat.Mean(p.power[p.spectrum.Bin(f-half):p.spectrum.Bin(f+half)+1], nil)
	}
	inset := edgeShare * width
	weakerEdge := min(around(dsp.Centre-inset), around(dsp.Centre+inset))
	return weakerEdge < dsp.DB(skirt).Ratio()*around(dsp.Centre)
}
