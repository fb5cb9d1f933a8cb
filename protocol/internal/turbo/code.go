// A parallel concatenated convolutional code. Each of the two recursive systematic encoders has the transfer function
//
//	[1,  (1 + D + D³)/(1 + D² + D³),  (1 + D + D² + D³)/(1 + D² + D³)]
//
// The second takes the message through an S-random interleaver. Each is returned to state zero by a tail of its own.

// Package turbo is a rate-compatible turbo code of any length, with a mother rate of 1/5.
//
// Its two 8-state recursive encoders have the polynomials of cdma2000's: feedback 13, and parity 15 and 17, in octal.
// The interleaver and the order of the bits are our own. docs/kennelly.md specifies them.
package turbo

import (
	"math"

	"heaviside/protocol/internal/prng"
)

const (
	states    = 8
	tailSteps = 3
	// tailBits is an input bit and a first parity bit for each step that returns each encoder to zero.
	tailBits = 2 * 2 * tailSteps

	interleaverStream prng.Stream = 1
)

// branch is what an encoder does with a bit in a state.
type branch struct{ next, first, second uint8 }

var trellis = func() (t [states][2]branch) {
	for s := range uint8(states) {
		d1 := s >> 2
		d2 := s >> 1 & 1
		d3 := s & 1
		for bit := range uint8(2) {
			fed := bit ^ d2 ^ d3
			t[s][bit] = branch{next: fed<<2 | s>>1, first: fed ^ d1 ^ d3, second: fed ^ d1 ^ d2 ^ d3}
		}
	}
	return t
}()

// Code is the code for one length of message.
//
// A code word is in the order in which it is sent: the message, the tails, the first parity of both encoders, and
// then the second. Any start of it is a good punctured code, and whatever follows is incremental redundancy.
type Code struct {
	bits        int
	interleaver []int32 // the message bit that the second encoder takes at each step
	parityPlace []int32 // the rank of each step's parity in the order of sending
}

// New returns the code for a message of so many bits.
func New(bits int) *Code {
	c := &Code{bits: bits, interleaver: spreadInterleaver(bits), parityPlace: make([]int32, bits)}
	stride := goldenStride(bits)
	for rank := range bits {
		c.parityPlace[rank*stride%bits] = int32(rank)
	}
	return c
}

// Length is the bits in a whole code word.
func (c *Code) Length() int { return Length(c.bits) }

// Length is the same for a message of so many bits.
func Length(bits int) int { return 5*bits + tailBits }

// goldenStride spreads any number of its first multiples evenly (the three-distance theorem).
func goldenStride(size int) int {
	const candidates = 12       // beyond the first
	golden := size * 382 / 1000 // the smaller part of the golden section
	best := 1
	least := math.MaxInt
	for stride := golden; stride <= golden+candidates; stride++ {
		// Small terms in the continued fraction keep the gaps alike at every count. Euclid's algorithm gives them.
		a, b := size, stride
		worst := 0
		for b > 0 {
			worst = max(worst, a/b)
			a, b = b, a%b
		}
		coprime := a == 1
		if coprime && worst < least {
			best = stride
			least = worst
		}
	}
	return best
}

// spreadInterleaver is an S-random interleaver:
// bits that are near each other at one encoder are far apart at the other.
func spreadInterleaver(size int) []int32 {
	order := interleaverStream.Permutation(size)
	spread := int(math.Sqrt(float64(size)) / 2)
	blocked := make([]int16, size+2*spread) // by how many of the last choices
	mark := func(value int32, by int16) {
		for i := range blocked[value:][:2*spread+1] {
			blocked[int(value)+i] += by
		}
	}
	for i := range order {
		for j := i; j < size; j++ {
			if blocked[int(order[j])+spread] == 0 {
				order[i], order[j] = order[j], order[i]
				break
			}
		}
		mark(order[i], 1)
		if i >= spread {
			mark(order[i-spread], -1)
		}
	}
	return order
}

func (c *Code) input(encoder, step int) int {
	if encoder == 0 {
		return step
	}
	return int(c.interleaver[step])
}

// tailAt is the place in a code word of a tail step's input bit. Its parity follows.
func (c *Code) tailAt(encoder, step int) int { return c.bits + 2*(tailSteps*encoder+step) }

// parityAt is the place of a step's first parity bit. Its second lies 2×bits further on.
func (c *Code) parityAt(encoder, step int) int {
	return c.bits + tailBits + 2*int(c.parityPlace[step]) + encoder
}

// Encode takes and returns a bit in each byte.
func (c *Code) Encode(message []uint8) []uint8 {
	word := make([]uint8, c.Length())
	copy(word, message)
	for encoder := range 2 {
		var state uint8
		for step := range c.bits {
			b := trellis[state][message[c.input(encoder, step)]]
			at := c.parityAt(encoder, step)
			state = b.next
			word[at] = b.first
			word[at+2*c.bits] = b.second
		}
		for step := range tailSteps {
			bit := (state>>1 ^ state) & 1
			at := c.tailAt(encoder, step)
			word[at] = bit
			word[at+1] = trellis[state][bit].first
			state = trellis[state][bit].next
		}
	}
	return word
}
