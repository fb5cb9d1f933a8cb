package phy

import (
	"cmp"
	"math"
	"slices"

	"heaviside/dsp"
)

// toneGroup is a row of symbols for each of the tones of which one sounds at a time.
type toneGroup struct {
	rows         [][]complex128
	power, noise float64
	rough        Soft      // by the tones' size alone
	fits         []toneFit // likeliest first
}

// toneFit is a reading of the group under one model of the path.
type toneFit struct {
	chances Soft
	odds    float64   // log likelihood
	levels  []float64 // of the gain of each symbol's tone
}

// newToneGroup estimates the signal and the noise, which needs no phase.
func newToneGroup(rows [][]complex128) *toneGroup {
	g := &toneGroup{rows: rows, rough: NewSoft(len(rows[0]), len(rows))}
	var strongest, total float64
	for k := range rows[0] {
		var top float64
		for _, row := range rows {
			top, total = max(top, dsp.Power(row[k])), total+dsp.Power(row[k])
		}
		strongest += top
	}
	count := float64(len(rows[0]))
	total = max(total, Tiniest)
	g.noise = max(total-strongest, total*cleanest) / (count * float64(len(rows)-1))
	g.power = max(strongest/count-g.noise, g.noise/4)
	for k := range rows[0] {
		for v, row := range rows {
			g.rough.Symbol(k)[v] = 2 * math.Sqrt(g.power*dsp.Power(row[k])) / g.noise
		}
		Normalise(g.rough.Symbol(k))
	}
	return g
}

// chosen is each symbol's amplitude on whichever tone it used.
func (g *toneGroup) chosen(chances Soft) []complex128 {
	amplitudes := make([]complex128, chances.Symbols())
	for k := range amplitudes {
		for v, chance := range chances.Symbol(k) {
			amplitudes[k] += dsp.Scale(g.rows[v][k], chance)
		}
	}
	return amplitudes
}

func (g *toneGroup) fitAll(dopplers []dsp.Hz, baud float64) {
	for _, doppler := range dopplers {
		g.fits = append(g.fits, g.fit(doppler, baud, true), g.fit(doppler, baud, false))
	}
	slices.SortFunc(g.fits, func(p, q toneFit) int { return cmp.Compare(q.odds, p.odds) })
}

// fit reads the group as if all tones shared one gain (flat), or as if echoes gave each its own.
func (g *toneGroup) fit(doppler dsp.Hz, baud float64, flat bool) toneFit {
	model := newFadingModel(doppler, baud, g.power)
	f := toneFit{chances: g.rough.Clone(), levels: make([]float64, g.rough.Symbols())}
	looks, gains := make([]observation, len(f.levels)), make([][]Estimate, len(g.rows))
	for range refinements {
		if flat {
			for k, z := range g.chosen(f.chances) {
				looks[k] = observation{z, 1 / g.noise}
			}
			gains = slices.Repeat([][]Estimate{model.smooth(looks)}, len(gains))
		} else {
			for v, row := range g.rows {
				for k, z := range row {
					looks[k] = observation{z, f.chances.Symbol(k)[v] / g.noise}
				}
				gains[v] = model.smooth(looks)
			}
		}
		f.odds = modelPrior(doppler, flat)
		for k := range looks {
			for v, row := range g.rows {
				f.chances.Symbol(k)[v] = ToneLikelihood(row[k], gains[v][k], g.noise)
			}
			f.odds += Normalise(f.chances.Symbol(k))
			f.levels[k] = dsp.Power(gains[ArgMax(f.chances.Symbol(k))][k].Mean)
		}
	}
	return f
}

// modelPrior leans to the simpler models. The freer ones fit noise too, though each symbol is left out of its own estimate.
func modelPrior(doppler dsp.Hz, flat bool) (odds float64) {
	if !flat {
		odds -= 5
	}
	return odds - float64(doppler/dopplers[len(dopplers)-1])*3
}

// ToneLikelihood is the log of the odds that z holds a tone with the given gain, against noise alone.
func ToneLikelihood(z complex128, gain Estimate, noise float64) float64 {
	return dsp.Power(z)/noise - dsp.Power(z-gain.Mean)/(noise+gain.Variance) - math.Log1p(gain.Variance/noise)
}
