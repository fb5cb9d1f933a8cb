package phy

import (
	"math"
	"math/cmplx"

	"heaviside/dsp"
)

const (
	beamWidth = 6
	// beamReach is how far behind the best a survivor may fall, as the log of the odds.
	beamReach = 8
	// beamMemory is the mask of recent decisions in which survivors must differ. Any more alike track alike.
	beamMemory = 0xFFF
)

// path is a first set of decisions for a carrier, made under one rate of fading.
type path struct {
	doppler dsp.Hz
	points  []uint8
	odds    float64 // log likelihood
}

// choice is a survivor's decision at one symbol.
type choice struct {
	parent, point uint8
	recent        uint16
	cost          float64
}

// beam is the best few choices, cheapest first.
type beam struct {
	choices [beamWidth]choice
	size    int
}

// bar is the cost that a choice must stay under to be worth offering.
func (b *beam) bar() float64 {
	if b.size == beamWidth {
		return min(b.choices[0].cost+beamReach, b.choices[beamWidth-1].cost)
	}
	return b.choices[0].cost + beamReach
}

func (b *beam) offer(c choice) {
	at := 0
	for at < b.size && b.choices[at].recent != c.recent {
		at++
	}
	switch at = min(at, beamWidth-1); {
	case at == b.size:
		b.size++
	case b.choices[at].cost <= c.cost:
		return
	}
	for ; at > 0 && b.choices[at-1].cost > c.cost; at-- {
		b.choices[at] = b.choices[at-1]
	}
	b.choices[at] = c
}

// follow decides the points and tracks the gain together, keeping a few guesses alive with a
// Kalman filter each. After a fade the phase may come back a whole step out, which costs one
// symbol, since only differences carry data.
func (c *carrier) follow(doppler dsp.Hz) path {
	model := newFadingModel(doppler, c.baud, c.power)
	beams := make([]beam, len(c.symbols))
	beams[0].size = 1 // the reference is point 0
	var beliefs [beamWidth]belief
	beliefs[0] = model.advance(model.prior, observation{c.symbols[0], 1 / (c.noise * c.noises[0])})
	for k := 1; k < len(c.symbols); k++ {
		z, noise, last, next := c.symbols[k], c.noise*c.noises[k], &beams[k-1], &beams[k]
		for parent, from := range last.choices[:last.size] {
			b := &beliefs[parent]
			for ring := 0; ring < len(c.points); ring += c.phases {
				radius := dsp.Power(c.points[ring])
				variance := noise + b.gg*radius
				// The squared distance to each point is a constant, less twice its projection.
				base, pull := from.cost+math.Log(variance)+(dsp.Power(z)+dsp.Power(b.gain)*radius)/variance, dsp.Scale(z*cmplx.Conj(b.gain), 2/variance)
				for i, point := range c.points[ring:][:c.phases] {
					if cost := base - real(pull)*real(point) - imag(pull)*imag(point); next.size == 0 || cost < next.bar() {
						next.offer(choice{uint8(parent), uint8(ring + i), (from.recent<<4 | uint16(ring+i)) & beamMemory, cost})
					}
				}
			}
		}
		before := beliefs
		for i, chosen := range next.choices[:next.size] {
			point := c.points[chosen.point]
			power := dsp.Power(point)
			beliefs[i] = model.advance(before[chosen.parent], observation{dsp.Scale(z*cmplx.Conj(point), 1/power), power / noise})
		}
	}
	p := path{doppler, make([]uint8, len(beams)), -beams[len(beams)-1].choices[0].cost}
	for k, at := len(beams)-1, uint8(0); k >= 0; k-- {
		p.points[k], at = beams[k].choices[at].point, beams[k].choices[at].parent
	}
	return p
}
