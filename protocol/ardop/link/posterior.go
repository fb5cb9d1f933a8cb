package link

import (
	"iter"
	"math"

	"heaviside/dsp"
)

// The grid of peak SNRs.
const (
	lowestLevel dsp.DB = -16
	levelStep   dsp.DB = 0.5
	levels             = 121
)

// posterior is the probability of each hypothesis and level.
type posterior [len(hypotheses)][levels]float64

// cell is one of them.
type cell struct {
	hypothesis
	level dsp.DB
}

func cellAt(s, i int) cell { return cell{hypotheses[s], lowestLevel + levelStep*dsp.DB(i)} }

// likely yields the cells that matter, with their probabilities.
func (b *posterior) likely() iter.Seq2[cell, float64] {
	return func(yield func(cell, float64) bool) {
		for s := range b {
			for i, probability := range &b[s] {
				if probability > 2e-4 && !yield(cellAt(s, i), probability) {
					return
				}
			}
		}
	}
}

// update applies Bayes's rule.
func (b *posterior) update(likelihood func(cell) float64) {
	var total float64
	for s := range b {
		for i := range &b[s] {
			b[s][i] *= likelihood(cellAt(s, i))
			total += b[s][i]
		}
	}
	for s := range b {
		for i := range &b[s] {
			b[s][i] /= total
		}
	}
}

// age is the Bayes filter's prediction step.
// The SNR takes a random walk between frames, and now and then jumps anywhere.
func (b *posterior) age() {
	const upheaval, newFading = 0.002, 0.01 // probabilities in each frame, set on `bench link`
	for s := range b {
		var total float64
		for _, probability := range &b[s] {
			total += probability
		}
		for range 1 + int(4*hypotheses[s].fading) {
			before := b[s]
			for i := range before {
				b[s][i] = 0.5*before[i] + 0.25*(before[max(i-1, 0)]+before[min(i+1, levels-1)])
			}
		}
		for i := range &b[s] {
			b[s][i] += upheaval * total / levels
		}
	}
	before := *b
	for s := range b {
		for other := range b {
			leak := newFading
			if hypotheses[other].legacy != hypotheses[s].legacy {
				leak /= 100 // the peer stays the same, but we may have mistaken it
			}
			for i := range &b[s] {
				b[s][i] += leak * before[other][i]
			}
		}
	}
}

// gaussian is a normal density, over a floor that allows for the odd wild value.
func gaussian(distance, deviation, floor float64) float64 {
	return math.Exp(-distance*distance/(2*deviation*deviation))/deviation + floor
}
