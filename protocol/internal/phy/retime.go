// Timing that is constant in pieces, by the Viterbi algorithm.
//
// Each value u of the timing tone (timing.go) gives a delay τ, in symbols, the log-likelihood
//
//	Re(u·exp(j2πτ))
//
// with u scaled by the tone's RMS size, and limited. Every change of τ has the same cost. τ is known only modulo one
// symbol.

package phy

import (
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
)

const (
	// timingPhases is how finely a symbol's timing is told apart.
	timingPhases = 32
	// timingJumpCost is in the units of one value of the timing tone, at its mean size. It was set on `bench rough`.
	timingJumpCost = 4
	// leastTimingJump, in symbols, is what a straight line copes with.
	leastTimingJump = 0.06
)

// retimed follows the timing in pieces, as after a slip of the sound card, and joins them on the first one's grid.
// It returns nil if there is only one. Whole symbols that were lost or gained are left to Soft.Resync.
func (b *filterBank) retimed() *filterBank {
	tone := b.timingTone()
	size := math.Sqrt(MeanPower(tone))
	if size == 0 {
		return nil
	}
	likelihoods := newTable(len(tone), timingPhases)
	turn := dsp.Phasor(2 * math.Pi / timingPhases)
	for k, z := range tone {
		z = dsp.Scale(z, 1/max(size, cmplx.Abs(z)/2))
		for s := range timingPhases {
			likelihoods[k][s] = real(z)
			z *= turn
		}
	}
	track, _ := likeliestTrack(likelihoods, timingJumpCost, timingJumpCost)
	joined := slices.Clone(b.baseband)
	span := b.timingGroup() * b.Length
	var shift, greatest float64 // in symbols
	for k := 1; k < len(track); k++ {
		jump := math.Remainder(float64(track[k]-track[k-1])/timingPhases, 1)
		shift += jump
		greatest = max(greatest, math.Abs(jump))
		if jump != 0 {
			at := int(b.start) + k*span
			shiftSamples := int(math.Round(shift * float64(b.Length)))
			from := min(max(at+shiftSamples, 0), len(joined))
			copied := copy(joined[at:], b.baseband[from:])
			clear(joined[at+copied:])
		}
	}
	if greatest < leastTimingJump {
		return nil
	}
	return b.on(joined)
}
