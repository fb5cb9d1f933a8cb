// A two-ray equaliser for 4FSK. The four tone filters' outputs for symbol k are
//
//	y[k] = g₁[k]·e(x[k]) + g₂[k]·(within(x[k]) + spill(x[k−1])) + n[k]
//
// where e is a unit vector. It alternates between the gains, by least squares over neighbouring symbols, and the
// symbols, by the BCJR (forward-backward) algorithm. The rays' delays come from a grid search and then a pattern
// search. It assumes one echo, shorter than a symbol, and white noise.

package phy

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
)

// The echo is searched for in samples. A near-vertical path has up to 7 ms of it.
const (
	millisecond  = dsp.SampleRate / 1000
	shortestEcho = 2 * millisecond
	longestEcho  = 8 * millisecond
	// The preamble's timing is that of either ray, or lies between them, give or take echoSlack.
	echoSlack = 2 * millisecond
	// echoSpan is how far to each side a ray's gain is averaged. It suits a Doppler spread of up to 2 Hz.
	echoSpan = 130 * millisecond
	// echoFinalists are the delays that get a full trial.
	echoFinalists = 5
)

const fourTones = 4

// toneVector is one symbol's output from each tone's filter.
type toneVector [fourTones]complex128

func (a *toneVector) dot(b *toneVector) (sum complex128) {
	for v, z := range a {
		sum += cmplx.Conj(z) * b[v]
	}
	return sum
}

// twoRays is a guess at a path with one echo, and the 4FSK symbols that came over it.
type twoRays struct {
	start int // of the first ray against the preamble's timing, in samples
	delay int // of the second ray against the first
	heard []toneVector
	// The echo of a tone begins within its own symbol, and spills into the next.
	within, spill [fourTones]toneVector
	values        []int
	gains         [][2]complex128
	explained     float64 // energy, with each symbol left out of its own gains
	noise         float64
	probabilities Soft
}

// equalisedBody is a 4FSK body that has been read through an echo.
type equalisedBody struct {
	Body // without the equaliser
	*twoRays
	baud float64
}

// equaliseEcho returns nil unless two rays explain a 4FSK body much better than one.
func equaliseEcho(bank *filterBank, plain Body) Body {
	isSingle4FSK := bank.Tones == fourTones && len(bank.Carriers) <= 1
	if !isSingle4FSK || bank.Length <= longestEcho {
		return nil
	}
	heardFrom := map[int][]toneVector{}
	guess := func(start, delay int, values []int) *twoRays {
		if heardFrom[start] == nil {
			firstRay := timing{delay: float64(start) / float64(bank.Length)}
			heardFrom[start] = toneVectors(bank.symbols(firstRay))
		}
		r := newTwoRays(bank.Waveform, start, delay, heardFrom[start])
		r.values = values
		if values == nil {
			r.rake()
		}
		r.fitGains(bank.Length)
		return r
	}
	better := func(a, b *twoRays) int { return cmp.Compare(b.explained, a.explained) }
	var guesses []*twoRays
	for delay := shortestEcho; delay <= longestEcho; delay += millisecond {
		for start := -delay - echoSlack; start <= echoSlack; start += millisecond {
			guesses = append(guesses, guess(start, delay, nil))
		}
	}
	slices.SortFunc(guesses, better)
	for _, r := range guesses[:echoFinalists] {
		r.detect()
		r.fitGains(bank.Length)
	}
	best := slices.MinFunc(guesses[:echoFinalists], better)
	for _, step := range [...]int{millisecond, millisecond, millisecond / 2, millisecond / 4} {
		for _, move := range [...]struct{ start, delay int }{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}} {
			start := best.start + move.start*step
			delay := best.delay + move.delay*step
			if delay > 0 && delay < bank.Length {
				best = slices.MinFunc([]*twoRays{best, guess(start, delay, best.values)}, better)
			}
		}
		best.detect()
		best.fitGains(bank.Length)
	}
	const leastGain = 1.3 // the ratio by which the noise must fall; found by trial
	best.detect()
	plainNoise := plain.Measure().NoiseDensity * 2 * bank.baud()
	if best.noise*leastGain > plainNoise {
		return nil
	}
	return equalisedBody{plain, best, bank.baud()}
}

func toneVectors(rows [][]complex128) []toneVector {
	vectors := make([]toneVector, len(rows[0]))
	for v, row := range rows {
		for k, z := range row {
			vectors[k][v] = z
		}
	}
	return vectors
}

func newTwoRays(w Waveform, start, delay int, heard []toneVector) *twoRays {
	r := &twoRays{start: start, delay: delay, heard: heard}
	for sent := range fourTones {
		late := dsp.Phasor(-w.tone(0, sent).Step() * float64(delay))
		for v := range fourTones {
			// The sum of a beat between two tones over the first part of a symbol. Over all of it, it is 1 or 0.
			part := complex(float64(delay)/float64(w.Length), 0)
			whole := complex(1, 0)
			if v != sent {
				beat := (w.tone(0, sent) - w.tone(0, v)).Step()
				part = dsp.Scale((dsp.Phasor(beat*float64(delay))-1)/(dsp.Phasor(beat)-1), 1/float64(w.Length))
				whole = 0
			}
			r.spill[sent][v] = late * part
			r.within[sent][v] = late * (whole - part)
		}
	}
	return r
}

// rake makes the first decisions, from the power of each ray.
func (r *twoRays) rake() {
	r.values = make([]int, len(r.heard))
	for k := range r.heard {
		var powers [fourTones]float64
		for v := range powers {
			next := min(k+1, len(r.heard)-1)
			echo := r.within[v].dot(&r.heard[k]) + r.spill[v].dot(&r.heard[next])
			powers[v] = dsp.Power(r.heard[k][v]) + dsp.Power(echo)
		}
		r.values[k] = ArgMax(powers[:])
	}
}

func (r *twoRays) echo(before, value int) (echo toneVector) {
	for v := range echo {
		echo[v] = r.spill[before][v] + r.within[value][v]
	}
	return echo
}

func (r *twoRays) distance(k, value int, echo *toneVector) (distance float64) {
	for v, z := range r.heard[k] {
		z -= r.gains[k][1] * echo[v]
		if v == value {
			z -= r.gains[k][0]
		}
		distance += dsp.Power(z)
	}
	return distance
}

// fitGains solves the normal equations of each symbol's neighbours.
// A running sum, taken twice, weighs them by a triangle.
func (r *twoRays) fitGains(symbolLength int) {
	// The terms of the normal equations.
	const (
		directEnergy = iota
		echoEnergy
		crossEnergy // the correlation of the two rays
		directMatch // the correlation of each ray with what was heard
		echoMatch
		terms
	)
	type equations [terms]complex128
	own := make([]equations, len(r.heard))
	echoes := make([]toneVector, len(r.heard))
	for k, v := range r.values {
		echoes[k] = r.echo(r.values[max(k-1, 0)], v)
		own[k] = equations{
			directEnergy: 1,
			echoEnergy:   echoes[k].dot(&echoes[k]),
			crossEnergy:  echoes[k][v],
			directMatch:  r.heard[k][v],
			echoMatch:    echoes[k].dot(&r.heard[k]),
		}
	}
	half := echoSpan / symbolLength / 2
	sums := own
	for range 2 {
		running := make([]equations, len(own)+1)
		for k := range own {
			for i, term := range sums[k] {
				running[k+1][i] = running[k][i] + term
			}
		}
		sums = make([]equations, len(own))
		for k := range sums {
			for i := range sums[k] {
				sums[k][i] = running[min(k+half+1, len(own))][i] - running[max(k-half, 0)][i]
			}
		}
	}
	// ridge, a factor on the diagonal, keeps the gains small where a run of one tone cannot tell the rays apart.
	const ridge = 1.01
	r.gains = make([][2]complex128, len(own))
	r.explained = 0
	r.noise = Tiniest
	for k, e := range sums {
		// Leave the symbol itself out. It lies at the triangle's peak.
		ownWeight := float64(min(k+half+1, len(own)) - max(k-half, 0))
		for i := range e {
			e[i] -= dsp.Scale(own[k][i], ownWeight)
		}
		first := ridge * real(e[directEnergy])
		second := ridge * real(e[echoEnergy])
		scale := 1 / (first*second - dsp.Power(e[crossEnergy]))
		r.gains[k] = [2]complex128{
			dsp.Scale(dsp.Scale(e[directMatch], second)-e[crossEnergy]*e[echoMatch], scale),
			dsp.Scale(dsp.Scale(e[echoMatch], first)-cmplx.Conj(e[crossEnergy])*e[directMatch], scale),
		}
		residual := r.distance(k, r.values[k], &echoes[k])
		r.explained = r.explained + real(r.heard[k].dot(&r.heard[k])) - residual
		r.noise += residual / float64(fourTones*len(own))
	}
}

// detect runs the forward-backward algorithm, whose state is the tone before.
func (r *twoRays) detect() {
	const pairs = fourTones * fourTones
	var echoes [pairs]toneVector
	for i := range echoes {
		echoes[i] = r.echo(i/fourTones, i%fourTones)
	}
	branches := NewSoft(len(r.heard), pairs)
	forward := NewSoft(len(r.heard), fourTones)
	before := Unknown(1, fourTones).Symbol(0)
	for k := range r.heard {
		branch := branches.Symbol(k)
		now := forward.Symbol(k)
		for i := range branch {
			branch[i] = -r.distance(k, i%fourTones, &echoes[i]) / r.noise
		}
		Normalise(branch)
		for i := range branch {
			branch[i] += leastProbability
			now[i%fourTones] += before[i/fourTones] * branch[i]
		}
		rescale(now)
		before = now
	}
	r.probabilities = forward
	r.values = make([]int, len(r.heard))
	after := [fourTones]float64{1, 1, 1, 1}
	for k := len(r.heard) - 1; k >= 0; k-- {
		var earlier [fourTones]float64
		for i, branch := range branches.Symbol(k) {
			earlier[i/fourTones] += branch * after[i%fourTones]
		}
		for v := range after {
			forward.Symbol(k)[v] *= after[v]
		}
		rescale(forward.Symbol(k))
		rescale(earlier[:])
		r.values[k] = ArgMax(forward.Symbol(k))
		after = earlier
	}
}

func (equalisedBody) Hypotheses() int { return 1 }

func (b equalisedBody) Read(int, int) SoftRow { return SoftRow{Values: b.probabilities} }

func (b equalisedBody) Measure() Measures {
	m := b.Body.Measure()
	levels := make([]float64, len(b.gains))
	for k, gains := range b.gains {
		levels[k] = dsp.Power(gains[0]) + dsp.Power(gains[1])
	}
	// PSK gets no equaliser, so the noise that is reported lies halfway to what the echo would make of it.
	m.NoiseDensity = math.Sqrt(m.NoiseDensity * b.noise / 2 / b.baud)
	m.Fading = fadingCost(levels)
	m.Clock = 0
	return m
}
