package phy

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol"
)

// pskBody is the body of a PSK or QAM frame: a row of symbols for each carrier.
type pskBody struct {
	Waveform
	carriers []*carrier
	timing   timing
}

// findCarriers finds the timing and the tuning, which is left as the preamble had it unless it is so prominent.
func findCarriers(bank *filterBank, least float64) *pskBody {
	b := &pskBody{Waveform: bank.Waveform, timing: bank.findTiming()}
	rows := bank.symbols(b.timing)
	if f, prominence := findTuning(b.withoutData(rows), b.baud(), b.Alphabet.phases); prominence > least {
		f.undo(rows, b.baud())
	}
	for _, row := range rows {
		b.carriers = append(b.carriers, newCarrier(b.Waveform, row))
	}
	return b
}

// newPSKBody also finds a first path through each carrier for each rate of fading.
func newPSKBody(bank *filterBank, dopplers []dsp.Hz) *pskBody {
	b := findCarriers(bank, math.Inf(-1))
	for _, c := range b.carriers {
		for _, doppler := range dopplers {
			c.paths = append(c.paths, c.follow(doppler))
		}
	}
	// All carriers fade at one rate, so they vote on it together.
	support := make(map[dsp.Hz]float64)
	for _, c := range b.carriers {
		for _, p := range c.paths {
			support[p.doppler] += p.odds
		}
	}
	for _, c := range b.carriers {
		slices.SortFunc(c.paths, func(p, q path) int { return cmp.Compare(support[q.doppler], support[p.doppler]) })
	}
	return b
}

// withoutData multiplies each phase by the number of phases, which maps every point to one.
func (b *pskBody) withoutData(rows [][]complex128) [][]complex128 {
	stripped := make([][]complex128, len(rows))
	for c, row := range rows {
		stripped[c] = make([]complex128, len(row))
		limit := 1.5 * MeanPower(row)
		for k, z := range row {
			stripped[c][k] = cmplx.Rect(min(dsp.Power(z), limit), float64(b.Alphabet.phases)*cmplx.Phase(z))
		}
	}
	return stripped
}

func (b *pskBody) Readings() int { return len(b.carriers[0].paths) }

func (b *pskBody) Read(carrier, reading int) SoftRow { return b.carriers[carrier].read(reading) }

func (b *pskBody) Measure() Measures {
	// A half-sine pulse has half the power of a steady tone, and its filter is twice the symbol rate wide.
	m, duty, filterWidth := Measures{Clock: b.timing.ppm()}, 0.5, 2*b.baud()
	if b.Prefix > 0 {
		duty, filterWidth = 1, dsp.SampleRate/float64(b.Length-b.Prefix)
	}
	var phaseError, radiusError float64
	var levels [][]float64
	for _, c := range b.carriers {
		levels = append(levels, c.levels)
		m.Received += MeanPower(c.symbols) * duty / 2
		m.NoiseDensity += c.noise / 2 / filterWidth / float64(len(b.carriers))
		m.Constellation = append(m.Constellation, c.equalised...)
		phase, radius := c.errors()
		phaseError += phase / float64(len(b.carriers))
		radiusError += radius / float64(len(b.carriers))
	}
	m.Fading = fadingCost(levels...)
	m.NoiseWidth = float64(len(b.carriers)) * filterWidth * duty
	m.Quality = protocol.Quality(math.Round((100 - 200*phaseError) * max(1-radiusError, 0)))
	return m
}
