// Tracking the phase that all rays share, as when an oscillator wanders, by the forward-backward algorithm on a grid.
//
// The channel's estimate follows that phase only as far as the pilots show it.
// What is left turns each equalised symbol:
//
//	z[k] = x[k]·exp(jθ[k]) + noise,   θ a random walk that gains a variance q each second
//
// A pilot's x is known, and so is much of a decoded symbol's. Any other is equally likely to be each point of its
// constellation, which still shows θ. q is chosen from a few values by the marginal likelihood, and is zero for most
// radios.

package modem

import (
	"math"
	"math/cmplx"
	"time"

	"gonum.org/v1/gonum/floats"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
)

// wanders are the values of q, in square radians each second. An oscillator whose line is B hertz wide has 2πB.
var wanders = [...]float64{0, 0.1, 0.45, 1.8, 5, 13}

// Places in wanders.
const (
	// leastDerotated is the least that is tried on a window whose turn has been taken out.
	leastDerotated = 2
	// plainWander is more than the errors of a channel's estimate look like.
	plainWander = 3
	// wanderPastProbes turns the phase by a radian from one probe to the next.
	wanderPastProbes = 4
)

const (
	// phasePoints span 3.5 standard deviations to each side, for a walk that is pinned at each probe.
	phasePoints = 21
	// phaseGroupRate is the groups of symbols in a second. The phase is held for one.
	phaseGroupRate = 450
	// phaseStepChance is that of a step to each neighbouring point, from one group to the next.
	// It gives the walk its q.
	phaseStepChance = 0.18
)

type phaseDistribution [phasePoints]float64

// phaseAt is that of a point of the grid, in radians.
func phaseAt(point int, wander float64) float64 {
	spacing := math.Sqrt(wander / phaseGroupRate / (2 * phaseStepChance))
	return spacing * float64(point-phasePoints/2)
}

// heardSymbol is an equalised symbol, with what else is known of it.
type heardSymbol struct {
	wire.SoftSymbol
	prior wire.SoftSymbol
	axis  *wire.Axis
	turn  float64 // that has been taken out already, since the symbol before; the walk includes it
}

// likelihood is that of the symbol, were it turned back by a phasor. It is up to a factor that is the same for any.
func (s *heardSymbol) likelihood(back complex128) float64 {
	const wild = 1e-3 // the floor, for a symbol that is not what it was thought to be
	z := s.Mean * back
	// Below this variance the decoder's word says more than the constellation does.
	const informed = 0.5
	if s.prior.Variance < informed {
		return math.Exp(-dsp.Power(z-s.prior.Mean)/(s.Variance+s.prior.Variance)) + wild
	}
	return s.axis.Density(real(z), s.Variance/2) * s.axis.Density(imag(z), s.Variance/2)
}

// phaseFit is the posterior of the phase under one wander.
type phaseFit struct {
	wander      float64
	group       int                 // symbols
	predicted   []phaseDistribution // in each group, given those before it
	drifts      []float64           // into each group, in points
	likelihoods []phaseDistribution // of each group
	evidence    float64             // the log of the marginal likelihood, over that of no wander
}

func fitPhase(symbols []heardSymbol, w wire.Width, wander float64) phaseFit {
	const useless = 2 // the variance of a symbol that shows nothing of its phase
	f := phaseFit{wander: wander, group: int(math.Round(w.Baud() / phaseGroupRate))}
	if wander == 0 {
		return f
	}
	var backs [phasePoints]complex128
	var belief phaseDistribution
	for point := range backs {
		backs[point] = dsp.Phasor(-phaseAt(point, wander))
		belief[point] = math.Exp(-square(float64(point-phasePoints/2)/2) / 2)
	}
	belief.normalise()
	for first := 0; first < len(symbols); first += f.group {
		drift := -symbols[first].turn * float64(f.group) / phaseAt(phasePoints/2+1, wander)
		f.drifts = append(f.drifts, drift)
		belief = belief.diffused(drift)
		f.predicted = append(f.predicted, belief)
		var likelihood phaseDistribution
		floats.AddConst(1, likelihood[:])
		for i := first; i < min(first+f.group, len(symbols)); i++ {
			if symbols[i].Variance < useless {
				for point, back := range &backs {
					likelihood[point] *= symbols[i].likelihood(back)
				}
			}
		}
		f.likelihoods = append(f.likelihoods, likelihood)
		floats.Mul(belief[:], likelihood[:])
		f.evidence += math.Log(floats.Sum(belief[:]) / likelihood[phasePoints/2])
		belief.normalise()
	}
	return f
}

func (d *phaseDistribution) normalise() { floats.Scale(1/floats.Sum(d[:]), d[:]) }

// diffused is the distribution one group later, if it also drifts by some share of a point.
func (d *phaseDistribution) diffused(drift float64) (next phaseDistribution) {
	const anywhere = 1e-7 // the chance of a leap to each point
	drift = min(max(drift, -0.9), 0.9)
	up := max(phaseStepChance+drift/2, drift, 0)
	down := up - drift
	for point, here := range d {
		next[point] = (1-up-down)*here + up*d[max(point-1, 0)] + down*d[min(point+1, phasePoints-1)] + anywhere
	}
	return next
}

// smoothed is the mean of exp(jθ) in each group, given all the others. Its own symbols would only confirm themselves.
func (f *phaseFit) smoothed() []complex128 {
	var turns [phasePoints]complex128
	for point := range turns {
		turns[point] = dsp.Phasor(phaseAt(point, f.wander))
	}
	means := make([]complex128, len(f.predicted))
	var future phaseDistribution // the likelihood of the groups after
	floats.AddConst(1, future[:])
	for g := len(means) - 1; g >= 0; g-- {
		extrinsic := f.predicted[g]
		floats.Mul(extrinsic[:], future[:])
		extrinsic.normalise()
		for point, probability := range &extrinsic {
			means[g] += dsp.Scale(turns[point], probability)
		}
		floats.Mul(future[:], f.likelihoods[g][:])
		future.normalise()
		future = future.diffused(-f.drifts[g])
	}
	return means
}

// wanderChoice sums the evidence for the neighbouring wanders over the steps, and moves once one is clearly ahead.
type wanderChoice struct {
	place   int // in wanders
	steps   int // since the last move
	support [2]float64
}

// choose returns the fit under the wander that it now believes, from a place in wanders up.
func (c *wanderChoice) choose(symbols []heardSymbol, w wire.Width, least int) phaseFit {
	const (
		clearLead    = 4   // in the log of the marginal likelihood
		restingSteps = 3   // for each that is tested, while there is clearly no wander
		price        = 1   // of each place in each step, so that a wander which does not show is forgotten
		memory       = 0.8 // the share of the evidence that lasts to the next step
	)
	c.place = max(c.place, least)
	fit := fitPhase(symbols, w, wanders[c.place])
	c.steps++
	clearlyNone := c.place == 0 && c.support[0] <= -clearLead
	if clearlyNone && c.steps%restingSteps != 0 {
		return fit
	}
	for side, step := range [...]int{1, -1} {
		before := c.place
		for next := c.place + step; next >= least && next < len(wanders); next += step {
			other := fitPhase(symbols, w, wanders[next])
			c.support[side] = max(memory*c.support[side]+other.evidence-fit.evidence-price*float64(step), -clearLead)
			if c.support[side] < clearLead {
				break
			}
			*c = wanderChoice{place: next}
			fit = other
		}
		if c.place != before {
			break
		}
	}
	return fit
}

// equalise fills in some of the body's symbols from a window, and turns them back by the phase that they show.
// Each stretch counts towards the choice of the wander only the first time.
func (b *incomingBurst) equalise(r *Receiver, f *fit, from, to int, firstTime bool) {
	w := f.window
	margin := max(b.Pilots, b.Width.SymbolsIn(40*time.Millisecond)) // pins the phase at each end
	first := max(from-margin, w.From)
	equalised := make([]wire.SoftSymbol, min(to+margin, w.From+len(w.Heard))-first)
	r.Equalise(w, &f.channel, first-w.From, equalised)
	copy(b.equalised[from:to], equalised[from-first:])
	least := 0
	if w.Turns != nil {
		least = leastDerotated
	}
	symbols := b.withPriors(w, equalised, first)
	var walk phaseFit
	if firstTime {
		walk = b.wander.choose(symbols, b.Width, least)
	} else {
		walk = fitPhase(symbols, b.Width, wanders[max(b.wander.place, least)])
	}
	if walk.wander == 0 {
		return
	}
	means := walk.smoothed()
	for place := from; place < to; place++ {
		size, phase := cmplx.Polar(means[(place-first)/walk.group])
		s := &b.equalised[place]
		s.Mean *= dsp.Phasor(-phase)
		s.Variance += 1 - size*size

	}
}

func (b *incomingBurst) withPriors(w *equaliser.Window, equalised []wire.SoftSymbol, first int) []heardSymbol {
	qpsk := wire.NewAxis(2)
	qam := wire.NewAxis(wire.RateTable[b.Rate].Order)
	symbols := make([]heardSymbol, len(equalised))
	for i, s := range equalised {
		symbols[i] = heardSymbol{SoftSymbol: s, prior: *b.symbol(first + i), axis: &qam}
		if w.Turns != nil {
			symbols[i].turn = w.Turns[first+i-w.From]
		}
		if first+i < b.Place(b.Directory.End()) {
			symbols[i].axis = &qpsk
		}
	}
	return symbols
}
