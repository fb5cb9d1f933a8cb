package modem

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
	*alphabet
	carriers []*carrier
}

// newPSKBody finds the timing and tuning, and a first path through each carrier for each rate of fading.
func newPSKBody(bank *filterBank, dopplers []dsp.Hz) (*pskBody, timing) {
	b := &pskBody{alphabet: alphabets[bank.layout.Modulation]}
	t := bank.findTiming()
	rows := bank.symbols(t)
	findTuning(b.withoutData(rows), pulseBaud, b.phases).undo(rows, pulseBaud)
	for _, row := range rows {
		b.carriers = append(b.carriers, newCarrier(b.alphabet, row, dopplers))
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
	return b, t
}

// withoutData multiplies each phase by the number of phases, which maps every point to one.
func (b *pskBody) withoutData(rows [][]complex128) [][]complex128 {
	stripped := make([][]complex128, len(rows))
	for c, row := range rows {
		stripped[c] = make([]complex128, len(row))
		limit := 1.5 * meanPower(row)
		for k, z := range row {
			stripped[c][k] = cmplx.Rect(min(dsp.Power(z), limit), float64(b.phases)*cmplx.Phase(z))
		}
	}
	return stripped
}

func (b *pskBody) readings() int { return len(b.carriers[0].paths) }

func (b *pskBody) read(block, reading int) softBlock { return b.carriers[block].read(reading) }

func (b *pskBody) measure() (m bodyMeasures) {
	// A half-sine pulse has half the power of a steady tone, and its filter is 200 Hz wide.
	const filterWidth = 2 * pulseBaud
	var phaseError, radiusError float64
	var levels [][]float64
	for _, c := range b.carriers {
		levels = append(levels, c.levels)
		m.received += meanPower(c.symbols) / 4
		m.noiseDensity += c.noise / 2 / filterWidth / float64(len(b.carriers))
		m.constellation = append(m.constellation, c.equalised...)
		phase, radius := c.errors()
		phaseError += phase / float64(len(b.carriers))
		radiusError += radius / float64(len(b.carriers))
	}
	m.fading = fadingCost(levels...)
	m.noiseWidth = float64(len(b.carriers)) * filterWidth / 2
	m.quality = protocol.Quality(math.Round((100 - 200*phaseError) * max(1-radiusError, 0)))
	return m
}
