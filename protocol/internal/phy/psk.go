// Synchronisation of a PSK or QAM body, and the choice of its fading model.
//
// Multiplying each phase by the number of phases M removes the data (the M-th power method, in Viterbi and Viterbi's
// form):
//
//	u[k] = min(|z[k]|², limit)·exp(j·M·arg z[k])
//
// All carriers are taken to share one timing, one frequency error and one Doppler spread. The spreads are ranked by the
// likelihood of the best sequence under each.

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
	carriers       []*carrier
	timing         timing
	frequencyError frequencyError
	rates          []dsp.Hz // of fading, likeliest first
}

// findCarriers finds the timing and the frequency offset. The offset is left as the preamble had it,
// unless its estimate stands out from noise by more than leastProminence standard deviations.
func findCarriers(bank *filterBank, leastProminence float64) *pskBody {
	t := bank.findTiming()
	return newPSKBody(bank.Waveform, t, bank.symbols(t), nil, leastProminence)
}

// newPSKBody changes rows. noises is the relative noise in each of their symbols, or nil if it is even.
func newPSKBody(w Waveform, t timing, rows [][]complex128, noises [][]float64, leastProminence float64) *pskBody {
	b := &pskBody{Waveform: w, timing: t, rates: poorPath}
	f, prominence := estimateFrequency(b.withoutData(rows), b.baud(), b.Alphabet.phases)
	if prominence > leastProminence {
		b.frequencyError = f
		f.undo(rows, b.baud())
	}
	noises = orEven(noises, rows)
	for c, row := range rows {
		b.carriers = append(b.carriers, newCarrier(b.Waveform, row, noises[c]))
	}
	return b
}

// orEven returns noises, or if that is nil, a relative noise of one for each symbol of rows.
func orEven(noises [][]float64, rows [][]complex128) [][]float64 {
	if noises == nil {
		return slices.Repeat([][]float64{slices.Repeat([]float64{1}, len(rows[0]))}, len(rows))
	}
	return noises
}

// mostVoters bounds the work of choosing the Doppler spread, which is the same on all carriers.
const mostVoters = 4

// chooseFading ranks the usual rates by their likelihood, and then the faster ones for as long as each beats the last.
func (b *pskBody) chooseFading(usual, faster []dsp.Hz) {
	support := map[dsp.Hz]float64{}
	every := max(len(b.carriers)/mostVoters, 1)
	b.rates = nil
	for i, rate := range slices.Concat(usual, faster) {
		isFaster := i >= len(usual)
		if isFaster && b.rates[0] != slices.Max(b.rates) {
			break
		}
		for c := 0; c < len(b.carriers); c += every {
			support[rate] += b.carriers[c].sequenceAt(rate).metric
		}
		b.rates = append(b.rates, rate)
		slices.SortStableFunc(b.rates, func(p, q dsp.Hz) int { return cmp.Compare(support[q], support[p]) })
	}
}

// withoutData is the M-th power method:
// it multiplies each phase by the number of phases, which maps every point to one.
func (b *pskBody) withoutData(rows [][]complex128) [][]complex128 {
	const mostPower = 1.5 // times the mean, so that no few symbols rule the estimate
	stripped := make([][]complex128, len(rows))
	for c, row := range rows {
		stripped[c] = make([]complex128, len(row))
		limit := mostPower * MeanPower(row)
		for k, z := range row {
			stripped[c][k] = cmplx.Rect(min(dsp.Power(z), limit), float64(b.Alphabet.phases)*cmplx.Phase(z))
		}
	}
	return stripped
}

func (b *pskBody) Hypotheses() int {
	const most = 3 // each costs another demodulation of every carrier that is lacking
	return min(len(b.rates), most)
}

func (b *pskBody) Read(carrier, hypothesis int) SoftRow {
	return b.carriers[carrier].read(b.rates[hypothesis], hypothesis == 0)
}

func (b *pskBody) symbolTiming() timing { return b.timing }

func (b *pskBody) rebuild(rows [][]complex128) {
	b.copyUntuned(rows, func(c *carrier) []complex128 { return c.expected })
}

func (b *pskBody) copyGains(rows [][]complex128) {
	b.copyUntuned(rows, func(c *carrier) []complex128 { return c.gains })
}

func (b *pskBody) copyUntuned(rows [][]complex128, of func(*carrier) []complex128) {
	for i, c := range b.carriers {
		copied := copy(rows[i], of(c))
		if copied > 0 {
			b.frequencyError.reversed().undo(rows[i:i+1], b.baud())
		}
	}
}

func (b *pskBody) Measure() Measures {
	// A half-sine pulse has half the power of a steady tone, and its filter is twice the symbol rate wide.
	m := Measures{Clock: b.timing.ppm()}
	duty := 0.5
	filterWidth := 2 * b.baud()
	if b.Prefix > 0 {
		duty = 1
		filterWidth = dsp.SampleRate / float64(b.Length-b.Prefix)
	}
	var phaseError, radiusError float64
	var levels [][]float64
	for i, c := range b.carriers {
		if c.levels == nil {
			b.Read(i, 0)
		}
		levels = append(levels, c.levels)
		m.Received += MeanPower(c.symbols) * duty / 2
		noise := c.noise * dsp.Quantile(slices.Clone(c.noises), 1-fadedShare)
		m.NoiseDensity += noise / 2 / filterWidth / float64(len(b.carriers))
		m.Constellation = append(m.Constellation, c.equalised...)
		phase, radius := c.errors()
		phaseError += phase / float64(len(b.carriers))
		radiusError += radius / float64(len(b.carriers))
	}
	m.Fading = fadingCost(levels...)
	m.NoiseWidth = float64(len(b.carriers)) * filterWidth * duty
	phaseQuality := 100 - 200*phaseError // zero at the greatest error, which is half a step
	m.Quality = protocol.Quality(math.Round(phaseQuality * max(1-radiusError, 0)))
	return m
}

// differentialBody is PSK as the simplest receiver reads it, which needs no model of the path.
type differentialBody struct{ *pskBody }

func (differentialBody) Hypotheses() int { return 1 }

func (b differentialBody) Read(index, _ int) SoftRow {
	c := *b.carriers[index]
	c.noise = max(c.noise, c.roughNoise())
	c.levels = nil
	c.equalised = nil
	return SoftRow{Values: c.detectDifferentially()}
}
