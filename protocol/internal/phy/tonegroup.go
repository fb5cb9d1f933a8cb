// Detection of orthogonal FSK in fading.
//
// If a tone's gain is Gaussian with mean m and variance P, the log-likelihood ratio that its filter's output z holds
// it, against noise N alone, is
//
//	|z|²/N − |z − m|²/(N + P) − ln(1 + P/N)
//
// With m = 0 that is non-coherent (square-law) detection. For coherent detection m and P come from a Kalman smoother,
// in turn with soft decisions (expectation-maximisation). The models of the path compete by their likelihood.

package phy

import (
	"cmp"
	"math"
	"slices"

	"heaviside/dsp"
)

// toneGroup is a row of symbols for each of the tones of which one sounds at a time.
type toneGroup struct {
	rows   [][]complex128
	noises [][]float64 // in each of them, as a multiple of noise
	power  float64
	noise  float64
	rough  Soft      // by the tones' size alone
	fits   []toneFit // likeliest first
	flat   toneFit   // the likeliest with one gain for all tones, which cannot take another signal for one of them
}

// toneFit is a demodulation of the group under one model of the path.
type toneFit struct {
	probabilities Soft
	metric        float64      // log-likelihood
	levels        []float64    // of the gain of each symbol's tone
	gains         [][]Estimate // of each tone; nil if their phase is not known
	flat          bool
}

// newToneGroup estimates the signal and the noise, which needs no phase.
func newToneGroup(rows [][]complex128, noises [][]float64) *toneGroup {
	g := &toneGroup{rows: rows, noises: noises, rough: NewSoft(len(rows[0]), len(rows))}
	var strongest, total, weight float64
	for k := range rows[0] {
		top := 0
		for v, row := range rows {
			level := dsp.Power(row[k]) / noises[v][k]
			total += level
			if level > dsp.Power(rows[top][k])/noises[top][k] {
				top = v
			}
		}
		strongest += dsp.Power(rows[top][k]) / noises[top][k]
		weight += 1 / noises[top][k]
	}
	count := float64(len(rows[0]))
	total = max(total, Tiniest)
	g.noise = max(total-strongest, total*cleanest) / (count * float64(len(rows)-1))
	const leastSNR = 0.25 // as a ratio, which keeps the estimate positive deep in the noise
	g.power = max(strongest-g.noise*count, g.noise*count*leastSNR) / weight
	for k := range rows[0] {
		for v, row := range rows {
			g.rough.Symbol(k)[v] = (2*math.Sqrt(g.power*dsp.Power(row[k])) - g.power) / g.noiseAt(v, k)
		}
		Normalise(g.rough.Symbol(k))
	}
	return g
}

func (g *toneGroup) noiseAt(tone, symbol int) float64 { return g.noise * g.noises[tone][symbol] }

// chosen is each symbol's amplitude on whichever tone it used, less where that met interference.
func (g *toneGroup) chosen(probabilities Soft) []complex128 {
	amplitudes := make([]complex128, probabilities.Symbols())
	for k := range amplitudes {
		for v, probability := range probabilities.Symbol(k) {
			amplitudes[k] += dsp.Scale(g.rows[v][k], probability/max(g.noises[v][k], 1))
		}
	}
	return amplitudes
}

// fitAll keeps the likeliest coherent fits, and puts the non-coherent one of plain where it belongs among them.
func (g *toneGroup) fitAll(dopplers []dsp.Hz, baud float64, plain *toneGroup) {
	const mostCoherent = 3
	likelier := func(p, q toneFit) int { return cmp.Compare(q.metric, p.metric) }
	for _, doppler := range dopplers {
		g.fits = append(g.fits, g.fit(doppler, baud, true), g.fit(doppler, baud, false))
	}
	slices.SortFunc(g.fits, likelier)
	g.flat = g.fits[slices.IndexFunc(g.fits, func(f toneFit) bool { return f.flat })]
	g.fits = append(g.fits[:min(len(g.fits), mostCoherent)], plain.fitNonCoherent())
	slices.SortStableFunc(g.fits, likelier)
}

// noiseMetric is the log-likelihood of the rows being noise alone, against which each symbol's is taken.
func (g *toneGroup) noiseMetric() (metric float64) {
	for v, row := range g.rows {
		for k, z := range row {
			metric -= dsp.Power(z) / g.noiseAt(v, k)
		}
	}
	return metric - float64(len(g.rows)*len(g.rows[0]))*math.Log(g.noise)
}

// fitNonCoherent takes each tone for Rayleigh fading with no memory, so it goes by power alone.
func (g *toneGroup) fitNonCoherent() toneFit {
	f := toneFit{probabilities: NewSoft(len(g.rows[0]), len(g.rows)), metric: g.noiseMetric()}
	for k := range f.probabilities.Symbols() {
		for v, row := range g.rows {
			f.probabilities.Symbol(k)[v] = ToneLikelihood(row[k], Estimate{Variance: g.power}, g.noiseAt(v, k))
		}
		f.metric += Normalise(f.probabilities.Symbol(k))
		f.levels = append(f.levels, dsp.Power(g.rows[ArgMax(f.probabilities.Symbol(k))][k]))
	}
	return f
}

// fit reads the group as if all tones shared one gain (flat), or as if echoes gave each its own.
func (g *toneGroup) fit(doppler dsp.Hz, baud float64, flat bool) toneFit {
	model := newFadingModel(doppler, baud, g.power)
	f := toneFit{
		flat:          flat,
		probabilities: g.rough.Clone(),
		levels:        make([]float64, g.rough.Symbols()),
		gains:         make([][]Estimate, len(g.rows)),
	}
	observations := make([]observation, len(f.levels))
	for range refinements {
		if flat {
			for k := range observations {
				observations[k] = observation{}
				for v, probability := range f.probabilities.Symbol(k) {
					observations[k].value += dsp.Scale(g.rows[v][k], probability/g.noiseAt(v, k))
					observations[k].weight += probability / g.noiseAt(v, k)
				}
				observations[k].value = dsp.Scale(observations[k].value, 1/observations[k].weight)
			}
			f.gains = slices.Repeat([][]Estimate{model.smooth(observations)}, len(f.gains))
		} else {
			for v, row := range g.rows {
				for k, z := range row {
					observations[k] = observation{z, f.probabilities.Symbol(k)[v] / g.noiseAt(v, k)}
				}
				f.gains[v] = model.smooth(observations)
			}
		}
		f.metric = modelPrior(doppler, flat)
		for k := range observations {
			for v, row := range g.rows {
				f.probabilities.Symbol(k)[v] = ToneLikelihood(row[k], f.gains[v][k], g.noiseAt(v, k))
			}
			f.metric += Normalise(f.probabilities.Symbol(k))
			f.levels[k] = dsp.Power(f.gains[ArgMax(f.probabilities.Symbol(k))][k].Mean)
		}
	}
	f.metric += g.noiseMetric()
	return f
}

// modelPrior leans to the simpler models.
// The freer ones fit noise too, though each symbol is left out of its own estimate.
func modelPrior(doppler dsp.Hz, flat bool) (metric float64) {
	// Both are in nats, and were found by trial.
	const (
		separateGainsCost = 5
		poorPathCost      = 3 // slower fading costs less in proportion
	)
	if !flat {
		metric -= separateGainsCost
	}
	return metric - float64(doppler/dopplers[len(dopplers)-1])*poorPathCost
}

// ToneLikelihood is the log-likelihood ratio that z holds a tone with the given gain, against noise alone.
func ToneLikelihood(z complex128, gain Estimate, noise float64) float64 {
	return dsp.Power(z)/noise - dsp.Power(z-gain.Mean)/(noise+gain.Variance) - math.Log1p(gain.Variance/noise)
}
