// A feedforward convolutional code, and the Viterbi algorithm with per-survivor processing. At each step
//
//	cost(state) = min over its two predecessors of cost(predecessor) + branch cost
//
// The path begins and ends in state zero. It is the maximum-likelihood one only where a branch's cost does not depend
// on the survivor's own estimate of the channel.

package fec

import (
	"math"
	"math/bits"
)

// Convolutional is a code of rate 1/2 and constraint length 7. Each of its masks picks the bits
// whose parity is sent, with the newest bit lowest.
type Convolutional [2]uint8

const trellisStates = 64

// Next takes a bit in a state, and returns the next state and the two coded bits, the first mask's high.
func (c Convolutional) Next(state, bit uint8) (next, pair uint8) {
	register := state<<1 | bit
	first := uint8(bits.OnesCount8(register&c[0]) & 1)
	second := uint8(bits.OnesCount8(register&c[1]) & 1)
	return register % trellisStates, first<<1 | second
}

// Channel is what the Viterbi decoder knows of the signal. Each survivor carries an S of its own,
// so that its decisions can steer its estimate of the path.
type Channel[S any] interface {
	// Cost is minus the log likelihood of a pair at the survivor's next step, with the uncoded bits that suit it best.
	Cost(survivor *S, pair uint8) (cost float64, uncoded uint8)
	// Advance makes the survivor that has taken that branch at a step.
	Advance(to, from *S, step int, pair, uncoded uint8)
}

// Viterbi returns the likeliest path from state zero back to it:
// at each step the uncoded bits, above the bit that was coded.
func Viterbi[S any](c Convolutional, channel Channel[S], start S, steps int) []uint8 {
	type branch struct{ from, pair, uncoded uint8 }
	taken := make([][trellisStates]branch, steps)
	survivors := new([trellisStates]S)
	following := new([trellisStates]S)
	var costs [trellisStates]float64
	for state := range costs {
		survivors[state] = start
		costs[state] = math.Inf(1)
	}
	costs[0] = 0
	for step := range taken {
		before := costs
		for state := range uint8(trellisStates) {
			for oldest := range uint8(2) {
				from := state>>1 | oldest*trellisStates/2
				_, pair := c.Next(from, state&1)
				cost, uncoded := channel.Cost(&survivors[from], pair)
				cost += before[from]
				if oldest == 0 || cost < costs[state] {
					costs[state] = cost
					taken[step][state] = branch{from, pair, uncoded}
				}
			}
			b := taken[step][state]
			channel.Advance(&following[state], &survivors[b.from], step, b.pair, b.uncoded)
		}
		survivors, following = following, survivors
	}
	path := make([]uint8, steps)
	var state uint8
	for step := steps - 1; step >= 0; step-- {
		b := taken[step][state]
		path[step] = b.uncoded<<1 | state&1
		state = b.from
	}
	return path
}
