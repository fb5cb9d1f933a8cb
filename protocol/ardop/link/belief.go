package link

import (
	"iter"
	"math"

	"heaviside/dsp"
)

// The levels that a belief tells apart.
const (
	lowestLevel dsp.DB = -16
	levelStep   dsp.DB = 0.5
	levels             = 121
)

// belief is the chance of each situation and level.
type belief [len(situations)][levels]float64

// cell is one of them.
type cell struct {
	situation
	level dsp.DB
}

func cellAt(s, i int) cell { return cell{situations[s], lowestLevel + levelStep*dsp.DB(i)} }

// likely yields the cells that matter, with their chances.
func (b *belief) likely() iter.Seq2[cell, float64] {
	return func(yield func(cell, float64) bool) {
		for s := range b {
			for i, chance := range &b[s] {
				if chance > 2e-4 && !yield(cellAt(s, i), chance) {
					return
				}
			}
		}
	}
}

// weigh applies Bayes's rule.
func (b *belief) weigh(likelihood func(cell) float64) {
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

// age lets the path change between frames: a little always, and now and then beyond recognition.
func (b *belief) age() {
	const upheaval, newFading = 0.002, 0.01
	for s := range b {
		var total float64
		for _, chance := range &b[s] {
			total += chance
		}
		for range 1 + int(4*situations[s].fading) {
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
			if situations[other].stock != situations[s].stock {
				leak /= 100 // the peer stays the same, but we may have mistaken it
			}
			for i := range &b[s] {
				b[s][i] += leak * before[other][i]
			}
		}
	}
}

// bell is a normal density, over a floor that allows for the odd wild value.
func bell(distance, deviation, floor float64) float64 {
	return math.Exp(-distance*distance/(2*deviation*deviation))/deviation + floor
}
