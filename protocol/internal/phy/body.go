// What the demodulators of a body share. The model, after the matched filters, is
//
//	z[k] = g[k]·x[k] + n[k]
//
// for each tone or carrier: symbols x, a slowly fading complex gain g, and Gaussian noise n, with no intersymbol
// interference. The cost of fading is the mean level less an outage level, which is a low quantile.

package phy

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
	"heaviside/protocol"
)

// Fix is where a preamble says that a body lies.
type Fix struct {
	Start       float64 // the sample at which it begins
	TimingError float64 // how far out that may be, in seconds
	Offset      dsp.Hz
	Power       float64 // of a tone at full level, as the square of its amplitude
}

// Due is the sample by which all of a body is in, even from a sender whose clock is slow.
func Due(start float64, samples int) int64 {
	const filterTail = 120 // samples, or 10 ms
	return int64(start + float64(samples)*(1+clockRange) + filterTail)
}

// Instant is the time of the nearest sample.
func Instant(sample float64) protocol.Time {
	return protocol.Time(dsp.Duration(int64(math.Round(sample))))
}

// Body is a frame's body once its symbols have been found.
type Body interface {
	// Hypotheses is the number of models of the path that are worth trying, likeliest first.
	Hypotheses() int
	// Read returns a carrier's soft values under one of them.
	Read(carrier, hypothesis int) SoftRow
	Measure() Measures
}

// Measures are what a body shows of its signal.
type Measures struct {
	Received      float64 // power of signal and noise in the matched filters
	NoiseWidth    float64 // of those filters together, in hertz
	NoiseDensity  float64 // power in each hertz, with the signal's own distortion
	Fading        dsp.DB  // what the fades and the weaker carriers cost
	Clock         dsp.PPM
	Quality       protocol.Quality
	Constellation []complex64
}

// Power is the signal's, given the noise in each hertz.
func (m Measures) Power(noise float64) float64 { return math.Max(m.Received-noise*m.NoiseWidth, 0) }

// Demodulate reads a body that has wholly arrived. In slowCPU it tries only the poor path's Doppler spread.
func Demodulate(w Waveform, audio *dsp.History[float32], fix Fix, slowCPU bool) Body {
	return demodulate(newFilterBank(w, audio, fix), slowCPU)
}

// fittedBody is a Body whose signal can be rebuilt.
type fittedBody interface {
	Body
	symbolTiming() timing
	// rebuild writes the expected value of each filter's output without noise, for the carriers that have been read.
	rebuild(rows [][]complex128)
	// copyGains writes the path's gain for each of those outputs, in the same way.
	copyGains(rows [][]complex128)
}

func demodulate(bank *filterBank, slowCPU bool) fittedBody {
	rates := dopplers[:]
	if slowCPU {
		rates = poorPath
	}
	if bank.Alphabet == nil {
		return newFSKBody(bank, rates)
	}
	b := findCarriers(bank, math.Inf(-1))
	b.chooseFading(rates, fastDopplers[:])
	return b
}

// fadedShare of a block can be lost to fades, so the level that counts is the one that the rest stays above.
const fadedShare = 0.3

// fadingCost takes the gain's power over the noise, at each symbol of each block.
// Every block must arrive, so the worst counts most.
func fadingCost(blocks ...[]float64) dsp.DB {
	var mean float64
	var usual dsp.DB
	worst := dsp.DB(math.Inf(1))
	for _, levels := range blocks {
		mean += stat.Mean(levels, nil) / float64(len(blocks))
		low := dsp.Decibels(dsp.Quantile(levels, fadedShare))
		usual += low / dsp.DB(len(blocks))
		worst = min(worst, low)
	}
	return dsp.Decibels(mean) - (usual+worst)/2
}
