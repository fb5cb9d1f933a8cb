// Pragmatic trellis-coded modulation of differential PSK, decoded by the Viterbi algorithm with per-survivor
// processing.
//
// Each survivor has a Kalman filter for each copy of the row, which predicts its gain ĝ with variance P. A point x
// costs
//
//	Σ over copies of (|ĝ|² − 2·Re(z·conj(ĝx))) / (N + P)
//
// which is maximal-ratio combining. The copies are taken to fade independently.

package phy

import (
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/fec"
)

// Trellis is pragmatic trellis coding of PSK. A value's lowest bit is coded into a pair, which picks one of
// four neighbouring phase steps. Its other bits go uncoded, and pick which four.
type Trellis struct {
	Code  fec.Convolutional
	Steps [4]uint8 // by the pair
	Flush int      // the zeros that follow the values; at least six
}

func (t Trellis) step(pair, uncoded uint8) uint8 { return 4*uncoded + t.Steps[pair] }

// Encode turns values into phase steps.
func (t Trellis) Encode(values []uint8) []uint8 {
	steps := slices.Concat(values, make([]uint8, t.Flush))
	var state, pair uint8
	for k, value := range steps {
		state, pair = t.Code.Next(state, value&1)
		steps[k] = t.step(pair, value>>1)
	}
	return steps
}

// TrellisRow is one carrier of a trellis-coded body. Its pulses are too close to be decided without the code.
type TrellisRow struct {
	// Steps is the probability of each phase step, by the two pulses around it alone.
	Steps   Soft
	carrier *carrier
}

// DemodulateTrellis finds the rows of a body that has wholly arrived.
func DemodulateTrellis(w Waveform, audio *dsp.History[float32], fix Fix) ([]TrellisRow, Measures) {
	// The code works at levels where the pulses alone show no frequency offset, and the best line is then only noise.
	const prominent = 3.7 // standard deviations of noise alone
	b := findCarriers(newFilterBank(w, audio, fix), prominent)
	rows := make([]TrellisRow, len(b.carriers))
	for i, c := range b.carriers {
		rows[i] = TrellisRow{c.detectDifferentially(), c}
	}
	return rows, b.Measure()
}

// detectDifferentially compares each pulse with the one before. It also records the constellation and the levels.
func (c *carrier) detectDifferentially() Soft {
	steps := NewSoft(len(c.symbols)-1, c.phases)
	toMetric := 2 * c.power / (c.noise * (2*c.power + c.noise))
	for k, z := range c.symbols[1:] {
		turn := z * cmplx.Conj(c.symbols[k])
		for step, point := range c.points {
			steps.Symbol(k)[step] = toMetric * real(turn*cmplx.Conj(point))
		}
		Normalise(steps.Symbol(k))
		size := math.Sqrt(cmplx.Abs(turn) / c.power)
		c.equalised = append(c.equalised, complex64(cmplx.Rect(size, cmplx.Phase(turn))))
		c.levels = append(c.levels, cmplx.Abs(turn)/c.noise)
	}
	return steps
}

// TrellisDopplers are the Doppler spreads to decode under, likeliest first.
// The faster ones also follow what the frequency offset missed.
var TrellisDopplers = [...]dsp.Hz{0.5, 0.12, 1.5}

// MostCopies is how many copies of a row Decode can combine.
const MostCopies = 3

// Decode returns the likeliest values, given some copies of one row.
func (t Trellis) Decode(copies []TrellisRow, doppler dsp.Hz) []uint8 {
	path := &trackedPath{Trellis: t, Alphabet: copies[0].carrier.Alphabet}
	var start survivor
	for i, row := range copies {
		c := row.carrier
		model := newFadingModel(doppler, c.baud, c.power)
		path.carriers = append(path.carriers, c)
		path.models = append(path.models, model)
		start.states[i] = model.prior
	}
	path.hear(&start, &start, 0)
	steps := copies[0].Steps.Symbols()
	return fec.Viterbi(t.Code, path, start, steps)[:steps-t.Flush]
}

// trackedPath gives each of the decoder's survivors a Kalman filter for each copy (per-survivor processing).
// Detection is then nearly coherent, and the copies add up in proportion to their strength at each moment.
type trackedPath struct {
	Trellis
	*Alphabet
	carriers []*carrier
	models   []fadingModel
}

type survivor struct {
	point  int
	states [MostCopies]kalmanState
	// The next pulse costs base, less the projection of correlation on its point.
	base        float64
	correlation complex128
}

func (p *trackedPath) Cost(s *survivor, pair uint8) (cost float64, uncoded uint8) {
	best := math.Inf(-1)
	for u := range uint8(p.phases / 4) {
		point := p.points[p.next(s.point, int(p.step(pair, u)))]
		if fit := real(s.correlation)*real(point) + imag(s.correlation)*imag(point); fit > best {
			best = fit
			uncoded = u
		}
	}
	return s.base - best, uncoded
}

func (p *trackedPath) Advance(to, from *survivor, step int, pair, uncoded uint8) {
	to.point = p.next(from.point, int(p.step(pair, uncoded)))
	p.hear(to, from, step+1)
}

// hear takes pulse k as being at to's point, and prepares the costs of the one after.
func (p *trackedPath) hear(to, from *survivor, k int) {
	to.base = 0
	to.correlation = 0
	for i, c := range p.carriers {
		b := &to.states[i]
		seen := observation{value: c.symbols[k] * cmplx.Conj(p.points[to.point]), weight: 1 / c.noise}
		*b = p.models[i].advance(from.states[i], seen)
		if k+1 < len(c.symbols) {
			weight := 1 / (c.noise + b.gg)
			to.base += dsp.Power(b.gain) * weight
			to.correlation += dsp.Scale(c.symbols[k+1]*cmplx.Conj(b.gain), 2*weight)
		}
	}
}
