// Iterative (turbo) decoding by the BCJR algorithm, in the probability domain. With γ the weight of a branch s → s′,
//
//	α[k+1](s′) = Σ α[k](s)·γ,   β[k](s) = Σ γ·β[k+1](s′)
//
// A bit's extrinsic odds are the sum of α·γ·β over the branches where it is one, over that where it is zero, with its
// own factor left out of γ. They are the other encoder's prior. The channel's LLRs are taken as independent.

package turbo

import "math"

// LLR is a log-likelihood ratio in nats. Positive favours a one.
type LLR = float32

// mostOdds limits every likelihood ratio, so that no product overflows and no one bit is beyond correction.
const mostOdds = 1e7

func limit(odds float64) float64 {
	if odds > mostOdds {
		return mostOdds
	} else if odds < 1/mostOdds {
		return 1 / mostOdds
	}
	return odds
}

// Decoder runs the BCJR algorithm on each encoder in turn. It works on likelihood ratios and not
// their logarithms, which is exact and needs no transcendental function in its loop.
type Decoder struct {
	*Code
	channel   []float64    // the odds of each bit of the code word
	extrinsic [2][]float64 // each encoder's odds of each message bit
	forward   [][states]float64
	message   []uint8
}

// NewDecoder returns one that has heard nothing.
func (c *Code) NewDecoder() *Decoder {
	d := &Decoder{
		Code:    c,
		channel: make([]float64, c.Length()),
		forward: make([][states]float64, c.bits),
		message: make([]uint8, c.bits),
	}
	for e := range d.extrinsic {
		d.extrinsic[e] = make([]float64, c.bits)
		for i := range d.extrinsic[e] {
			d.extrinsic[e][i] = 1
		}
	}
	return d
}

// Hear takes an LLR for each bit of the code word. What earlier iterations found is kept.
func (d *Decoder) Hear(word []LLR) {
	for i, llr := range word {
		d.channel[i] = 1
		if llr != 0 {
			d.channel[i] = limit(math.Exp(float64(llr)))
		}
	}
}

// Iterate runs both encoders' trellises.
// It returns the likeliest message, and how many of its bits it expects to be wrong.
// If odds is not nil, it gets the extrinsic odds of every bit of the code word, for a turbo equaliser.
func (d *Decoder) Iterate(odds []float64) (message []uint8, errors float64) {
	d.run(0, odds)
	d.run(1, odds)
	for i := range d.message {
		both := d.extrinsic[0][i] * d.extrinsic[1][i]
		if odds != nil {
			odds[i] = limit(both)
		}
		both *= d.channel[i]
		if both > 1 {
			d.message[i] = 1
			errors += 1 / (1 + both)
		} else {
			d.message[i] = 0
			errors += both / (1 + both)
		}
	}
	return d.message, errors
}

// The trellis is four butterflies. In each, states 2n and 2n+1 lead to states n and n+4, and the branches that cross
// carry opposite bits. A step's weights are indexed by its three bits: the input's, the first parity's and the
// second's.
type weights struct{ w0, w1, w2, w3, w4, w5, w6, w7 float64 }

func (d *Decoder) weightsAt(encoder, step int) weights {
	bit := d.input(encoder, step)
	at := d.parityAt(encoder, step)
	in := d.channel[bit] * d.extrinsic[1-encoder][bit]
	first := d.channel[at]
	second := d.channel[at+2*d.bits]
	both := first * second
	return weights{1, second, first, both, in, in * second, in * first, in * both}
}

func (d *Decoder) run(encoder int, odds []float64) {
	a := [states]float64{1}
	for step := range d.forward {
		d.forward[step] = a
		w := d.weightsAt(encoder, step)
		scale := 1 / (a[0] + a[1] + a[2] + a[3] + a[4] + a[5] + a[6] + a[7])
		a = [states]float64{
			(a[0]*w.w0 + a[1]*w.w7) * scale,
			(a[2]*w.w5 + a[3]*w.w2) * scale,
			(a[4]*w.w3 + a[5]*w.w4) * scale,
			(a[6]*w.w6 + a[7]*w.w1) * scale,
			(a[0]*w.w7 + a[1]*w.w0) * scale,
			(a[2]*w.w2 + a[3]*w.w5) * scale,
			(a[4]*w.w4 + a[5]*w.w3) * scale,
			(a[6]*w.w1 + a[7]*w.w6) * scale,
		}
	}
	b := d.tail(encoder, odds)
	for step := d.bits - 1; step >= 0; step-- {
		w := d.weightsAt(encoder, step)
		a := &d.forward[step]
		// The sums over the paths through each pattern of bits, without the step's own weights.
		p0 := a[0]*b[0] + a[1]*b[4]
		p1 := a[6]*b[7] + a[7]*b[3]
		p2 := a[2]*b[5] + a[3]*b[1]
		p3 := a[4]*b[2] + a[5]*b[6]
		p4 := a[4]*b[6] + a[5]*b[2]
		p5 := a[2]*b[1] + a[3]*b[5]
		p6 := a[6]*b[3] + a[7]*b[7]
		p7 := a[0]*b[4] + a[1]*b[0]
		one := p4 + p5*w.w1 + p6*w.w2 + p7*w.w3
		zero := p0 + p1*w.w1 + p2*w.w2 + p3*w.w3
		d.extrinsic[encoder][d.input(encoder, step)] = limit(one / zero)
		if odds != nil {
			at := d.parityAt(encoder, step)
			odds[at] = limit((p2 + p3*w.w1 + p6*w.w4 + p7*w.w5) / (p0 + p1*w.w1 + p4*w.w4 + p5*w.w5))
			odds[at+2*d.bits] = limit((p1 + p3*w.w2 + p5*w.w4 + p7*w.w6) / (p0 + p2*w.w2 + p4*w.w4 + p6*w.w6))
		}
		scale := 1 / (b[0] + b[1] + b[2] + b[3] + b[4] + b[5] + b[6] + b[7])
		b = [states]float64{
			(b[0]*w.w0 + b[4]*w.w7) * scale,
			(b[4]*w.w0 + b[0]*w.w7) * scale,
			(b[5]*w.w2 + b[1]*w.w5) * scale,
			(b[1]*w.w2 + b[5]*w.w5) * scale,
			(b[2]*w.w3 + b[6]*w.w4) * scale,
			(b[6]*w.w3 + b[2]*w.w4) * scale,
			(b[7]*w.w1 + b[3]*w.w6) * scale,
			(b[3]*w.w1 + b[7]*w.w6) * scale,
		}
	}
}

// tail is the likelihood of each state at the message's end, by the one path that leads from it to zero.
func (d *Decoder) tail(encoder int, odds []float64) (b [states]float64) {
	for start := range b {
		b[start] = 1
		state := uint8(start)
		for step := range tailSteps {
			bit := (state>>1 ^ state) & 1
			at := d.tailAt(encoder, step)
			if bit == 1 {
				b[start] *= d.channel[at]
			}
			if trellis[state][bit].first == 1 {
				b[start] *= d.channel[at+1]
			}
			state = trellis[state][bit].next
			if odds != nil {
				odds[at] = 1
				odds[at+1] = 1
			}
		}
	}
	return b
}
