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

// bar is the cost that an extension must stay under to be worth offering.
func (b *survivors) bar() float64 {
	if b.size == mostSurvivors {
		return min(b.extensions[0].cost+pruningThreshold, b.extensions[mostSurvivors-1].cost)
	}
	return b.extensions[0].cost + pruningThreshold
}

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
				radius := dsp.Power(c.points[ring])
				variance := noise + b.gg*radius
				// The squared distance to each point is a constant, less twice its projection.
				base := from.cost + math.Log(variance) + (dsp.Power(z)+dsp.Power(b.gain)*radius)/variance
				pull := dsp.Scale(z*cmplx.Conj(b.gain), 2/variance)
				for i, point := range c.points[ring:][:c.phases] {
					if cost := base - real(pull)*real(point) - imag(pull)*imag(point); next.size == 0 ||
						cost < next.bar() {
						next.offer(
							extension{
								uint8(parent), uint8(ring + i), (from.recent<<4 | uint16(ring+i)) & mergeMask, cost,
							},
						)
					}
				}
			}
		}
		before := states
		for i, chosen := range next.extensions[:next.size] {
			point := c.points[chosen.point]
			power := dsp.Power(point)
			states[i] = model.advance(before[chosen.parent],
				observation{dsp.Scale(z*cmplx.Conj(point), 1/power), power / noise})
		}
	}
	p := sequence{doppler, make([]uint8, len(stages)), -stages[len(stages)-1].extensions[0].cost}
	for k, at := len(stages)-1, uint8(0); k >= 0; k-- {
		p.points[k] = stages[k].extensions[at].point
		at = stages[k].extensions[at].parent
	}
	return p
}
