package modem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// body is a frame's body once its symbols have been found.
type body interface {
	// readings is the number of models of the path that are worth trying, likeliest first.
	readings() int
	// read returns a block's soft values under one of them.
	read(block, reading int) softBlock
	// measure needs the first reading of every block to have been made.
	measure() bodyMeasures
}

type bodyMeasures struct {
	received      float64 // power of signal and noise in the matched filters
	noiseWidth    float64 // of those filters together, in hertz
	noiseDensity  float64 // power in each hertz, with the signal's own distortion
	fading        dsp.DB  // what the fades and the weaker carriers cost
	quality       protocol.Quality
	constellation []complex64
}

// decode makes what it can of a frame that has wholly arrived.
func (r *Receiver) decode(a *arrival) ardop.Reception {
	heard := ardop.Reception{Frame: ardop.Frame{Header: a.Header}, OK: true, Doubtful: a.doubtful}
	layout := a.Type.Layout()
	if layout.Blocks == 0 {
		heard.Measured = a.measure(measureTones(a.tones[:], preambleBaud, a.noise), timing{})
		return heard
	}
	b, t := r.demodulate(a)
	d := blockDecoder{a.Type, layout}
	copies, blocks := make([]softBlock, layout.Blocks), make([][]byte, layout.Blocks)
	for i := range blocks {
		copies[i] = b.read(i, 0)
		blocks[i] = d.decode(copies[i].values)
		for reading := 1; blocks[i] == nil && reading < b.readings(); reading++ {
			blocks[i] = d.decode(b.read(i, reading).values)
		}
	}
	if layout.Code > 0 {
		r.memory.complete(a, d, copies, blocks)
	}
	for i, block := range blocks {
		if block == nil || !heard.ReadBlock(block) {
			heard.OK = false
			// Other modes can pass for a header, but not for a clean leader.
			if a.Type.Kind() == ardop.KindData && a.purity > pureLeader {
				heard.Data = append(heard.Data, a.Type.BlockData(copies[i].values.hard())...)
			}
		}
	}
	heard.Measured = a.measure(b.measure(), t)
	return heard
}

func (r *Receiver) demodulate(a *arrival) (body, timing) {
	first := int64(a.body()) - slotSamples
	audio := make([]float32, a.due()-first+slotSamples)
	r.audio.Read(audio[:a.due()-first], first)
	bank := newFilterBank(a.Type.Layout(), audio, a.body()-float64(first), a.offset)
	rates := dopplers[:]
	if r.SlowCPU {
		rates = rates[len(rates)-1:]
	}
	if bank.layout.Modulation == ardop.FSK4 {
		return newFSKBody(bank, rates)
	}
	return newPSKBody(bank, rates)
}

// fadedShare of a block can be lost to fades, so the level that counts is the one that the rest stays above.
const fadedShare = 0.3

// fadingCost takes the gain's power over the noise, at each symbol of each block. Every block must arrive, so the worst counts most.
func fadingCost(blocks ...[]float64) dsp.DB {
	var mean float64
	var usual dsp.DB
	worst := dsp.DB(math.Inf(1))
	for _, levels := range blocks {
		mean += stat.Mean(levels, nil) / float64(len(blocks))
		low := dsp.Decibels(dsp.Quantile(levels, fadedShare))
		usual, worst = usual+low/dsp.DB(len(blocks)), min(worst, low)
	}
	return dsp.Decibels(mean) - (usual+worst)/2
}

// measure joins what the preamble and the body showed.
func (a *arrival) measure(b bodyMeasures, t timing) ardop.Measurements {
	noise := b.noiseDensity
	// In a strong frame the residue is mostly the sender's own distortion. The band's own noise is the better guide.
	if band := a.bandNoise / 2 / preambleBaud; band > 0 && band < noise/1.2 {
		noise = band
	}
	// The leader has half the power of the header.
	leader, header, length := a.leader.Seconds(), float64(headerSamples)/dsp.SampleRate, a.Type.Layout().Duration().Seconds()
	energy := a.power/2*(leader/2+header) + math.Max(b.received-noise*b.noiseWidth, 0)*length
	snr := func(noise float64) dsp.DB {
		return dsp.Decibels(energy / (leader + header + length) / (noise * float64(dsp.NoiseBandwidth)))
	}
	return ardop.Measurements{
		Leader:        a.leader,
		Quality:       b.quality,
		SNR:           snr(noise),
		Usable:        snr(b.noiseDensity) - b.fading,
		Offset:        a.offset,
		Clock:         dsp.PPM(t.clock * 1e6),
		Constellation: slices.Clip(b.constellation),
	}
}
