// Joint sequence detection and channel tracking: the M-algorithm with per-survivor processing.
//
// Each survivor's Kalman filter predicts the gain ĝ with variance P, and extending it by the point x costs
//
//	|z − ĝx|²/v + ln v,   v = N + P·|x|²
//
// which is the negative log-likelihood, less a constant, under flat Rayleigh fading in Gaussian noise.

package phy

import (
	"math"
	"math/cmplx"

	"heaviside/dsp"
)

const (
	// mostSurvivors is the M of the M-algorithm.
	mostSurvivors = 6
	// pruningThreshold is how far behind the best a survivor may fall, as a log-likelihood ratio.
	pruningThreshold = 8
	// decisionBits hold a point of the largest alphabet.
	decisionBits = 4
	// mergeMask is the mask of recent decisions in which survivors must differ. Any more alike track alike.
	mergeMask = 0xFFF
)

// sequence is a first set of decisions for a carrier, made under one Doppler spread.
type sequence struct {
	doppler dsp.Hz
	points  []uint8
	metric  float64 // log-likelihood
}

// extension is a survivor's decision at one symbol.
type extension struct {
	parent, point uint8
	recent        uint16
	cost          float64
}

// survivors is the best few extensions, cheapest first.
type survivors struct {
	extensions [mostSurvivors]extension
	size       int
}

// costLimit is the cost that an extension must stay under to be worth offering.
func (b *survivors) costLimit() float64 {
	if b.size == mostSurvivors {
		return min(b.extensions[0].cost+pruningThreshold, b.extensions[mostSurvivors-1].cost)
	}
	return b.extensions[0].cost + pruningThreshold
}

// offer puts an extension in its place. It takes that of a dearer one with the same recent decisions, or of the last.
func (b *survivors) offer(c extension) {
	at := 0
	for at < b.size && b.extensions[at].recent != c.recent {
		at++
	}
	at = min(at, mostSurvivors-1)
	switch {
	case at == b.size:
		b.size++
	case b.extensions[at].cost <= c.cost:
		return
	}
	for ; at > 0 && b.extensions[at-1].cost > c.cost; at-- {
		b.extensions[at] = b.extensions[at-1]
	}
	b.extensions[at] = c
}

// detect finds the likeliest symbol sequence by the M-algorithm. Each survivor tracks the channel gain with
// its own Kalman filter (per-survivor processing). After a fade the phase may come back a whole step out,
// which costs one symbol, since only differences carry data.
func (c *carrier) detect(doppler dsp.Hz) sequence {
	model := newFadingModel(doppler, c.baud, c.power)
	stages := make([]survivors, len(c.symbols))
	stages[0].size = 1 // the reference is point 0
	var states [mostSurvivors]kalmanState
	states[0] = model.advance(model.prior, observation{c.symbols[0], 1 / (c.noise * c.noises[0])})
	for k := 1; k < len(c.symbols); k++ {
		z := c.symbols[k]
		noise := c.noise * c.noises[k]
		last := &stages[k-1]
		next := &stages[k]
		for parent, from := range last.extensions[:last.size] {
			b := &states[parent]
			for ring := 0; ring < len(c.points); ring += c.phases {
				pointPower := dsp.Power(c.points[ring])
				variance := noise + b.gg*pointPower
				// The squared distance to each point is a constant, less twice its projection.
				base := from.cost + math.Log(variance) + (dsp.Power(z)+dsp.Power(b.gain)*pointPower)/variance
				correlation := dsp.Scale(z*cmplx.Conj(b.gain), 2/variance)
				for i, point := range c.points[ring:][:c.phases] {
					cost := base - real(correlation)*real(point) - imag(correlation)*imag(point)
					if next.size == 0 || cost < next.costLimit() {
						recent := (from.recent<<decisionBits | uint16(ring+i)) & mergeMask
						next.offer(extension{parent: uint8(parent), point: uint8(ring + i), recent: recent, cost: cost})
					}
				}
			}
		}
		before := states
		for i, chosen := range next.extensions[:next.size] {
			point := c.points[chosen.point]
			power := dsp.Power(point)
			seen := observation{value: dsp.Scale(z*cmplx.Conj(point), 1/power), weight: power / noise}
			states[i] = model.advance(before[chosen.parent], seen)
		}
	}
	cheapest := stages[len(stages)-1].extensions[0]
	p := sequence{doppler: doppler, points: make([]uint8, len(stages)), metric: -cheapest.cost}
	var at uint8
	for k := len(stages) - 1; k >= 0; k-- {
		p.points[k] = stages[k].extensions[at].point
		at = stages[k].extensions[at].parent
	}
	return p
}
