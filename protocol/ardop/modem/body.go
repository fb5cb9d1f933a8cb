// A body's decoding, and the figures that are reported with it.
//
// The SNR is the mean power over leader, header and body, against white noise in the reference bandwidth:
//
//	SNR = (energy / duration) / (noise density · dsp.NoiseBandwidth)

package modem

import (
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

// decode makes what it can of a frame that has wholly arrived.
func (r *Receiver) decode(a *incomingFrame) ardop.Reception {
	heard := ardop.Reception{Frame: ardop.Frame{Header: a.Header}, OK: true, Doubtful: a.doubtful}
	layout := a.Type.Layout()
	if layout.Blocks == 0 {
		heard.Measured = a.measure(a.measureHeader())
		return heard
	}
	b, copies, blocks := r.readBody(a)
	if layout.Code > 0 {
		r.memory.complete(a, blockDecoder{frameType: a.Type, layout: layout}, copies, blocks)
	}
	for i, block := range blocks {
		if block == nil || !heard.ReadBlock(block) {
			heard.OK = false
			// Other modes can pass for a header, but not for a clean leader.
			if a.Type.Kind() == ardop.KindData && a.purity > pureLeader {
				heard.Data = append(heard.Data, a.Type.BlockData(copies[i].Values.Hard())...)
			}
		}
	}
	heard.Measured = a.measure(b.Measure())
	return heard
}

func (p *preamble) measureHeader() phy.Measures {
	rows := make([][]complex128, tones)
	for _, symbol := range p.tones {
		for v, z := range symbol {
			rows[v] = append(rows[v], z)
		}
	}
	return phy.MeasureTones(rows, preambleBaud, p.noise)
}

// measure joins what the preamble and the body showed.
func (a *incomingFrame) measure(b phy.Measures) ardop.Measurements {
	noise := b.NoiseDensity
	// In a strong frame the residue is mostly the sender's own distortion. The band's own noise is the better guide.
	const clearlyLess = 1.2 // as a ratio; found by trial
	band := a.bandNoise / 2 / preambleBaud
	if band > 0 && band < noise/clearlyLess {
		noise = band
	}
	// The leader has half the power of the header.
	leader := a.leader.Seconds()
	header := float64(headerSamples) / dsp.SampleRate
	length := a.Type.Layout().Duration().Seconds()
	energy := a.power/2*(leader/2+header) + b.Power(noise)*length
	snr := func(noise float64) dsp.DB {
		return dsp.Decibels(energy / (leader + header + length) / (noise * float64(dsp.NoiseBandwidth)))
	}
	return ardop.Measurements{
		Leader:        a.leader,
		Quality:       b.Quality,
		SNR:           snr(noise),
		Usable:        snr(b.NoiseDensity) - b.Fading,
		Offset:        a.offset,
		Clock:         b.Clock,
		Constellation: slices.Clip(b.Constellation),
	}
}
