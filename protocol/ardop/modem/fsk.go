package modem

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// fskBody is the body of an FSK frame: a row of symbols for each tone.
// The tones are steady oscillators, so their phase is known and they can be detected coherently.
type fskBody struct {
	layout       ardop.Layout
	rows         [][]complex128
	power, noise float64
	fits         []fskFit // likeliest first
}

// fskFit is a reading of the body under one model of the path.
type fskFit struct {
	chances soft
	odds    float64   // log likelihood
	levels  []float64 // of the gain of each symbol's tone
}

func newFSKBody(bank *filterBank, dopplers []dsp.Hz) (*fskBody, timing) {
	t := bank.findTiming()
	b := &fskBody{layout: bank.layout, rows: bank.symbols(t)}
	chances := b.withoutPhase()
	f := findTuning([][]complex128{b.chosen(chances)}, b.layout.Baud, 1)
	for round := range 3 {
		b.rows = bank.symbols(t)
		f.undo(b.rows, b.layout.Baud)
		if chances = b.withoutPhase(); round < 2 {
			t, f = b.polish(chances, t, f)
		}
	}
	for _, doppler := range dopplers {
		b.fits = append(b.fits, b.fit(chances, doppler, true), b.fit(chances, doppler, false))
	}
	slices.SortFunc(b.fits, func(p, q fskFit) int { return cmp.Compare(q.odds, p.odds) })
	return b, t
}

// withoutPhase estimates the signal and the noise, and weighs the tones by their size alone.
func (b *fskBody) withoutPhase() soft {
	chances := newSoft(b.layout.Symbols(), tones)
	var strongest, total float64
	for k := range chances.symbols() {
		powers := b.powers(k)
		strongest += slices.Max(powers[:])
		total += powers[0] + powers[1] + powers[2] + powers[3]
	}
	count := float64(chances.symbols())
	total = max(total, tiniest)
	b.noise = max(total-strongest, total*cleanest) / (count * (tones - 1))
	b.power = max(strongest/count-b.noise, b.noise/4)
	for k := range chances.symbols() {
		for v, row := range b.rows {
			chances.symbol(k)[v] = 2 * math.Sqrt(b.power*dsp.Power(row[k])) / b.noise
		}
		normalise(chances.symbol(k))
	}
	return chances
}

func (b *fskBody) powers(k int) (powers [tones]float64) {
	for v, row := range b.rows {
		powers[v] = dsp.Power(row[k])
	}
	return powers
}

// chosen is each symbol's amplitude on whichever tone it used.
func (b *fskBody) chosen(chances soft) []complex128 {
	amplitudes := make([]complex128, chances.symbols())
	for k := range amplitudes {
		for v, chance := range chances.symbol(k) {
			amplitudes[k] += dsp.Scale(b.rows[v][k], chance)
		}
	}
	return amplitudes
}

// polish improves timing and tuning from the tones' phases, by one step of least squares.
// An error in timing turns each tone in proportion to its offset.
func (b *fskBody) polish(chances soft, t timing, f tuning) (timing, tuning) {
	var gain complex128
	for _, z := range b.chosen(chances) {
		gain += dsp.Scale(z, 1/float64(chances.symbols()))
	}
	baud := float64(b.layout.Baud)
	// The unknowns: phase, offset, drift, delay and clock. Their spreads keep a short body from going astray.
	spreads := [...]float64{math.Pi, tuningError, 2*usualDrift + math.Abs(f.drift)/3, headerTimingError * baud, usualClock + math.Abs(t.clock)/3}
	normal, pull := mat.NewSymDense(len(spreads), nil), mat.NewVecDense(len(spreads), nil)
	turns := mat.NewVecDense(len(spreads), nil)
	for k := range chances.symbols() {
		v := argMax(chances.symbol(k))
		seconds, cycles := float64(k)/baud, float64(toneOffset(v, b.layout.Baud))/baud
		for i, slope := range [...]float64{1, seconds, seconds * seconds / 2, -cycles, cycles * float64(k)} {
			turns.SetVec(i, 2*math.Pi*slope*spreads[i])
		}
		z := b.rows[v][k] * cmplx.Conj(gain)
		weight := 2 * chances.symbol(k)[v] / b.noise
		normal.SymRankOne(normal, weight*cmplx.Abs(z), turns)
		pull.AddScaledVec(pull, weight*imag(z), turns)
	}
	for i := range spreads {
		normal.SetSym(i, i, normal.At(i, i)+1)
	}
	var step mat.VecDense
	if step.SolveVec(normal, pull) != nil {
		return t, f
	}
	change := func(i int) float64 { return step.AtVec(i) * spreads[i] }
	return timing{t.delay + change(3), t.clock + change(4)}, tuning{f.offset + change(1), f.drift + change(2)}
}

// fit reads the body as if all tones shared one gain (flat), or as if echoes gave each its own.
func (b *fskBody) fit(start soft, doppler dsp.Hz, flat bool) fskFit {
	model := newFadingModel(doppler, b.layout.Baud, b.power)
	f := fskFit{chances: start.clone(), levels: make([]float64, start.symbols())}
	looks := make([]observation, start.symbols())
	for range refinements {
		var gains [tones][]estimate
		if flat {
			for k, z := range b.chosen(f.chances) {
				looks[k] = observation{z, 1 / b.noise}
			}
			shared := model.smooth(looks)
			gains = [tones][]estimate{shared, shared, shared, shared}
		} else {
			for v, row := range b.rows {
				for k, z := range row {
					looks[k] = observation{z, f.chances.symbol(k)[v] / b.noise}
				}
				gains[v] = model.smooth(looks)
			}
		}
		f.odds = modelPrior(doppler, flat)
		for k := range looks {
			for v, row := range b.rows {
				f.chances.symbol(k)[v] = toneLikelihood(row[k], gains[v][k], b.noise)
			}
			f.odds += normalise(f.chances.symbol(k))
			f.levels[k] = dsp.Power(gains[argMax(f.chances.symbol(k))][k].mean)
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

func (b *fskBody) readings() int { return min(len(b.fits), 3) }

func (b *fskBody) read(block, reading int) softBlock {
	size := b.layout.BlockSymbols()
	return softBlock{values: b.fits[reading].chances.part(block*size, size)}
}

func (b *fskBody) measure() bodyMeasures {
	symbols := make([][tones]complex128, b.layout.Symbols())
	for k := range symbols {
		for v, row := range b.rows {
			symbols[k][v] = row[k]
		}
	}
	m := measureTones(symbols, b.layout.Baud, b.noise)
	m.fading = 1.4 * fadingCost(b.fits[0].levels) // these modes have less parity to ride out fades with
	return m
}

// measureTones sums up FSK symbols, given the noise in each tone's filter.
func measureTones(symbols [][tones]complex128, baud int, noise float64) bodyMeasures {
	m := bodyMeasures{noiseDensity: noise / 2 / float64(baud), noiseWidth: float64(tones * baud)}
	var stray float64
	for _, symbol := range symbols {
		var powers [tones]float64
		total := tiniest
		for v, z := range symbol {
			powers[v] = dsp.Power(z)
			total += powers[v]
		}
		m.received += total / 2 / float64(len(symbols))
		stray += min(37, 80*(1-slices.Max(powers[:])/total)) / float64(len(symbols))
		// Each tone pulls the point along one of the four half axes.
		m.constellation = append(m.constellation, complex64(complex((powers[0]-powers[2])/total, (powers[1]-powers[3])/total)))
	}
	m.quality = protocol.Quality(math.Round(100 - 2.7*stray))
	return m
}
