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
	millisecond = dsp.SampleRate / 1000
	// The preamble's timing is that of either ray, or lies between them, give or take echoSlack.
	shortestEcho, longestEcho, echoSlack = 2 * millisecond, 8 * millisecond, 2 * millisecond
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
	start, delay int // of the first ray against the preamble's timing, and of the second against the first
	heard        []toneVector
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

// equaliseEcho returns nil unless two rays explain a 4FSK body much better than one. It alternates between the rays'
// gains, by least squares, and the symbols, by the BCJR algorithm (expectation-maximisation).
func equaliseEcho(bank *filterBank, plain Body) Body {
	if bank.Tones != fourTones || len(bank.Carriers) > 1 || bank.Length <= longestEcho {
		return nil
	}
	heardFrom := map[int][]toneVector{}
	guess := func(start, delay int, values []int) *twoRays {
		if heardFrom[start] == nil {
			heardFrom[start] = toneVectors(bank.symbols(timing{delay: float64(start) / float64(bank.Length)}))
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
		for _, move := range [...][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}} {
			if delay := best.delay + move[1]*step; delay > 0 && delay < bank.Length {
				best = slices.MinFunc([]*twoRays{best, guess(best.start+move[0]*step, delay, best.values)}, better)
			}
		}
		best.detect()
		best.fitGains(bank.Length)
	}
	const leastGain = 1.3
	best.detect()
	if best.noise*leastGain > plain.Measure().NoiseDensity*2*bank.baud() {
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
			if beat := (w.tone(0, sent) - w.tone(0, v)).Step(); v != sent {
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
			echo := r.within[v].dot(&r.heard[k]) + r.spill[v].dot(&r.heard[min(k+1, len(r.heard)-1)])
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
	type equations [5]complex128 // the rays' two energies and their overlap, and what each has heard
	own := make([]equations, len(r.heard))
	echoes := make([]toneVector, len(r.heard))
	for k, v := range r.values {
		echoes[k] = r.echo(r.values[max(k-1, 0)], v)
		own[k] = equations{1, echoes[k].dot(&echoes[k]), echoes[k][v], r.heard[k][v], echoes[k].dot(&r.heard[k])}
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
	const ridge = 1.01 // keeps the gains small where a run of one tone cannot tell the rays apart
	r.gains = make([][2]complex128, len(own))
	r.explained = 0
	r.noise = Tiniest
	for k, e := range sums {
		for i := range e {
			e[i] -= dsp.Scale(own[k][i], float64(min(k+half+1, len(own))-max(k-half, 0)))
		}
		first := ridge * real(e[0])
		second := ridge * real(e[1])
		scale := 1 / (first*second - dsp.Power(e[2]))
		r.gains[k] = [2]complex128{
			dsp.Scale(dsp.Scale(e[3], second)-e[2]*e[4], scale),
			dsp.Scale(dsp.Scale(e[4], first)-cmplx.Conj(e[2])*e[3], scale),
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
