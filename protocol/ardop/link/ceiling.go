package link

import (
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// ceiling is the most that a path or a radio passes, however strong the signal. Echoes and flutter stop the
// denser modulations, and a filter stops the wider modes. The reported quality need show none of that.
type ceiling struct {
	density int
	width   protocol.Bandwidth
}

// densityOf ranks the modes by how little distortion they bear.
func densityOf(mode *ardop.Mode) int {
	if mode.Modulation == ardop.FSK4 {
		return map[int]int{50: 0, 100: 1, 600: 3}[mode.Baud]
	}
	return map[ardop.Modulation]int{ardop.PSK4: 2, ardop.PSK8: 3, ardop.QAM16: 4}[mode.Modulation]
}

func (c ceiling) passes(mode *ardop.Mode) bool {
	return densityOf(mode) <= c.density && mode.Width <= c.width
}

// ceilingPosterior is the probability of each ceiling.
// It lets the failures of one mode count against all that need more.
type ceilingPosterior []weightedCeiling

type weightedCeiling struct {
	ceiling
	prior, probability float64
}

func newCeilingPosterior() (p ceilingPosterior) {
	for density, byDensity := range [...]float64{0.015, 0.025, 0.03, 0.03, 0.9} {
		for i, byWidth := range [...]float64{0.01, 0.015, 0.025, 0.95} {
			prior := byDensity * byWidth
			p = append(p, weightedCeiling{ceiling{density, protocol.Bandwidths[i]}, prior, prior})
		}
	}
	return p
}

// update takes the fate of a frame that, but for a ceiling, would have been copied with some probability.
func (p ceilingPosterior) update(mode *ardop.Mode, expected float64, copied bool) {
	const (
		lucky  = 0.1   // the share of frames that get through above the ceiling
		change = 0.004 // that the ceiling is another by the next frame; it sets how often a failed mode is tried again
	)
	var total float64
	for i, c := range p {
		likelihood := min(expected, 0.9) // a slip or a crash can ruin any frame
		if !c.passes(mode) {
			likelihood *= lucky
		}
		if !copied {
			likelihood = 1 - likelihood
		}
		p[i].probability *= likelihood
		total += p[i].probability
	}
	for i, c := range p {
		p[i].probability = (1-change)*c.probability/total + change*c.prior
	}
}

// passing is the probability that no ceiling stops a mode.
func (p ceilingPosterior) passing(mode *ardop.Mode) (probability float64) {
	for _, c := range p {
		if c.passes(mode) {
			probability += c.probability
		}
	}
	return probability
}
