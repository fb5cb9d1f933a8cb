// Synchronisation of an FSK body whose tones are steady oscillators.
//
// At symbol k, t seconds in, a tone that makes c cycles a symbol is out in phase by
//
//	2π·(offset·t + drift·t²/2 − c·delay + c·k·clock) + φ
//
// with one φ for each group. Decision-directed Gauss-Newton steps fit these under Gaussian priors. That assumes that
// the path's phase holds over the body; tonegroup.go also keeps a non-coherent detector for when it does not.

package phy

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"heaviside/dsp"
	"heaviside/protocol"
)

// fskBody is the body of an FSK frame: a group of tones on each carrier.
// The tones are steady oscillators, so their phase is known and they can be detected coherently.
type fskBody struct {
	Waveform
	groups         []*toneGroup
	timing         timing
	frequencyError frequencyError
}

func newFSKBody(bank *filterBank, dopplers []dsp.Hz) *fskBody {
	b := &fskBody{Waveform: bank.Waveform, timing: bank.findTiming()}
	plain := b.group(bank.symbols(b.timing), nil)
	b.estimateFrequency(plain)
	const refinementSteps = 2
	for round := range refinementSteps + 1 {
		rows := bank.symbols(b.timing)
		b.frequencyError.undo(rows, b.baud())
		b.groups = b.group(rows, nil)
		if round < refinementSteps {
			b.timing, b.frequencyError = b.refineByPhase(b.frequencyError, bank.timingError)
		}
	}
	// Where the phase does not hold, refining has led the timing astray. So the non-coherent hypothesis has none.
	for i, g := range b.groups {
		g.fitAll(dopplers, b.baud(), plain[i])
	}
	return b
}

// newCleanedFSKBody changes rows, whose timing stays as it is. noises is the relative noise in each of their symbols.
func newCleanedFSKBody(w Waveform, t timing, rows [][]complex128, noises [][]float64) *fskBody {
	b := &fskBody{Waveform: w, timing: t}
	b.groups = b.group(rows, noises)
	b.estimateFrequency(b.groups)
	b.frequencyError.undo(rows, b.baud())
	for _, g := range b.groups {
		g.fitAll(dopplers[1:], b.baud(), g)
	}
	return b
}

func (b *fskBody) estimateFrequency(groups []*toneGroup) {
	var chosen [][]complex128
	for _, g := range groups {
		chosen = append(chosen, g.chosen(g.rough))
	}
	b.frequencyError, _ = estimateFrequency(chosen, b.baud(), 1)
}

func (b *fskBody) group(rows [][]complex128, noises [][]float64) (groups []*toneGroup) {
	noises = orEven(noises, rows)
	for first := 0; first < len(rows); first += b.Tones {
		groups = append(groups, newToneGroup(rows[first:][:b.Tones], noises[first:][:b.Tones]))
	}
	return groups
}

// refineByPhase improves timing and frequency offset from the tones' phases, by one step of least squares.
// An error in timing turns each tone in proportion to its offset.
func (b *fskBody) refineByPhase(f frequencyError, timingError float64) (timing, frequencyError) {
	t := b.timing
	baud := b.baud()
	// The unknowns that all groups share. Each group's phase follows them.
	const (
		offset = iota
		drift
		delay
		clock
		shared
	)
	// The priors' standard deviations keep a short body from going astray.
	spreads := []float64{
		offset: preambleFrequencyError,
		drift:  2*usualDrift + math.Abs(f.drift)/3,
		delay:  timingError * baud,
		clock:  usualClock + math.Abs(t.clock)/3,
	}
	spreads = append(spreads, slices.Repeat([]float64{math.Pi}, len(b.groups))...)
	normal := mat.NewSymDense(len(spreads), nil)
	gradient := mat.NewVecDense(len(spreads), nil)
	for c, g := range b.groups {
		var gain complex128
		for _, z := range g.chosen(g.rough) {
			gain += dsp.Scale(z, 1/float64(b.Symbols))
		}
		jacobian := mat.NewVecDense(len(spreads), nil)
		jacobian.SetVec(shared+c, 2*math.Pi*spreads[shared+c])
		for k := range b.Symbols {
			v := ArgMax(g.rough.Symbol(k))
			seconds := float64(k) / baud
			cycles := float64(b.tone(c, v)) / baud
			slopes := [shared]float64{
				offset: seconds,
				drift:  seconds * seconds / 2,
				delay:  -cycles,
				clock:  cycles * float64(k),
			}
			for i, slope := range slopes {
				jacobian.SetVec(i, 2*math.Pi*slope*spreads[i])
			}
			z := g.rows[v][k] * cmplx.Conj(gain)
			weight := 2 * g.rough.Symbol(k)[v] / g.noise
			normal.SymRankOne(normal, weight*cmplx.Abs(z), jacobian)
			gradient.AddScaledVec(gradient, weight*imag(z), jacobian)
		}
	}
	for i := range spreads {
		normal.SetSym(i, i, normal.At(i, i)+1)
	}
	var step mat.VecDense
	if step.SolveVec(normal, gradient) != nil {
		return t, f
	}
	change := func(i int) float64 { return step.AtVec(i) * spreads[i] }
	t.delay += change(delay)
	t.clock += change(clock)
	f.offset += change(offset)
	f.drift += change(drift)
	return t, f
}

func (b *fskBody) Hypotheses() int { return len(b.groups[0].fits) }

func (b *fskBody) Read(carrier, hypothesis int) SoftRow {
	return SoftRow{Values: b.groups[carrier].fits[hypothesis].probabilities}
}

func (b *fskBody) symbolTiming() timing { return b.timing }

func (b *fskBody) rebuild(rows [][]complex128) {
	b.copyGains(rows)
	for i, row := range rows {
		probabilities := b.groups[i/b.Tones].flat.probabilities
		for k, gain := range row {
			row[k] = dsp.Scale(gain, probabilities.Symbol(k)[i%b.Tones])
		}
	}
}

func (b *fskBody) copyGains(rows [][]complex128) {
	for i, row := range rows {
		for k, gain := range b.groups[i/b.Tones].flat.gains[i%b.Tones] {
			row[k] = gain.Mean
		}
	}
	b.frequencyError.reversed().undo(rows, b.baud())
}

func (b *fskBody) Measure() Measures {
	all := Measures{Clock: b.timing.ppm()}
	count := float64(len(b.groups))
	var quality float64
	var levels [][]float64
	for _, g := range b.groups {
		noise := g.noise * dsp.Quantile(slices.Concat(g.noises...), 1-fadedShare)
		m := MeasureTones(g.rows, b.baud(), noise)
		all.Received += m.Received
		all.NoiseWidth += m.NoiseWidth
		all.NoiseDensity += m.NoiseDensity / count
		all.Constellation = append(all.Constellation, m.Constellation...)
		levels = append(levels, g.fits[0].levels)
		quality += float64(m.Quality) / count
	}
	all.Quality = protocol.Quality(math.Round(quality))
	const fadingPenalty = 1.4 // a factor on the decibels: these modes have less parity to ride out fades with
	all.Fading = fadingPenalty * fadingCost(levels...)
	return all
}

// MeasureTones sums up a row of FSK symbols for each tone, given the noise in each tone's filter.
func MeasureTones(rows [][]complex128, baud, noise float64) Measures {
	// These put the share of the power that is off the strongest tone on the scale of quality, from 100 down to 0.
	const (
		distortionPerShare   = 80
		mostDistortion       = 37 // in any one symbol
		qualityPerDistortion = 2.7
	)
	tones := float64(len(rows))
	count := float64(len(rows[0]))
	m := Measures{NoiseDensity: noise / 2 / baud, NoiseWidth: tones * baud}
	var distortion float64
	for k := range rows[0] {
		var point complex128
		strongest := 0.0
		total := Tiniest
		for v, row := range rows {
			power := dsp.Power(row[k])
			strongest = max(strongest, power)
			total += power
			point += cmplx.Rect(power, 2*math.Pi*float64(v)/tones) // each tone pulls the point its own way
		}
		m.Received += total / 2 / count
		rest := (total - strongest) * 3 / (tones - 1) // as if there were four tones
		distortion += min(mostDistortion, distortionPerShare*rest/(strongest+rest)) / count
		m.Constellation = append(m.Constellation, complex64(dsp.Scale(point, 1/total)))
	}
	m.Quality = protocol.Quality(math.Round(100 - qualityPerDistortion*distortion))
	return m
}
