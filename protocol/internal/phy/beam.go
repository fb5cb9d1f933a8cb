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

func (b *beam) offer(c choice) {
	if b.size > 0 && c.cost > b.choices[0].cost+beamReach {
		return
	}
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
	beliefs[0] = model.advance(model.prior, observation{c.symbols[0], 1 / c.noise})
	for k := 1; k < len(c.symbols); k++ {
		z, last, next := c.symbols[k], &beams[k-1], &beams[k]
		for parent, from := range last.choices[:last.size] {
			b := &beliefs[parent]
			for ring := 0; ring < len(c.points); ring += c.phases {
				variance := c.noise + b.gg*dsp.Power(c.points[ring])
				cost := from.cost + math.Log(variance)
				for i := ring; i < ring+c.phases; i++ {
					recent := (from.recent<<4 | uint16(i)) & beamMemory
					next.offer(choice{uint8(parent), uint8(i), recent, cost + dsp.Power(z-b.gain*c.points[i])/variance})
				}
			}
		}
		before := beliefs
		for i, chosen := range next.choices[:next.size] {
			point := c.points[chosen.point]
			power := dsp.Power(point)
			beliefs[i] = model.advance(before[chosen.parent], observation{dsp.Scale(z*cmplx.Conj(point), 1/power), power / c.noise})
		}
	}
	p := path{doppler, make([]uint8, len(beams)), -beams[len(beams)-1].choices[0].cost}
	for k, at := len(beams)-1, uint8(0); k >= 0; k-- {
		p.points[k], at = beams[k].choices[at].point, beams[k].choices[at].parent
	}
	return p
}
