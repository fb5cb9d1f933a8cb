// Frequency tracking by the Viterbi algorithm, on a grid of offsets.
//
// The frequency is a Markov chain that stays, moves by one step, or jumps. The best track is taken out of the signal
// only if it beats every steady frequency near the preamble's by a margin (a generalised likelihood ratio test). The
// likelihoods are approximate, and need no decisions and no carrier phase.

package phy

import (
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
)

const (
	// wanderRange is how far the frequency is followed from the preamble's.
	wanderRange dsp.Hz = 32
	// These are log-likelihoods, set on `bench rough`: the costs of the frequency moving by one step and jumping,
	// and by how much a track must beat a steady frequency.
	creepCost         = 1.2
	frequencyJumpCost = 14
	leastWander       = 12

	// The grid's steps in one symbol rate, for FSK, and in one cycle of the M-th power a symbol, for PSK.
	toneSteps  = 16
	pulseSteps = 25
	// startSpread is the standard deviation of the first symbol's frequency about the preamble's, in hertz.
	startSpread = 8
)

// retuned follows the frequency symbol by symbol, as when the dial is moved or a radio chirps, and takes its
// changes out of the signal. It returns nil if the frequency is steady.
func (b *filterBank) retuned() *filterBank {
	tooFastToMatter := dsp.Hz(b.baud()) > 10*wanderRange
	if tooFastToMatter {
		return nil
	}
	t := b.findTiming()
	step := dsp.Hz(b.baud() / toneSteps)
	likelihoodsOf := b.toneLikelihoods
	if b.Alphabet != nil {
		step = dsp.Hz(b.baud() / pulseSteps / float64(b.Alphabet.phases))
		likelihoodsOf = b.pulseLikelihoods
	}
	side := int(wanderRange / step)
	offsets := Spread(2*side+1, step)
	likelihoods := likelihoodsOf(t, offsets)
	for s, f := range offsets {
		likelihoods[0][s] -= square(float64(f)/startSpread) / 2
	}
	track, total := likeliestTrack(likelihoods, creepCost, frequencyJumpCost)
	for s, f := range offsets {
		var steady float64
		for _, row := range likelihoods {
			steady += row[s]
		}
		nearPreamble := math.Abs(float64(f)) <= frequencyRange
		if nearPreamble && total < steady+leastWander {
			return nil
		}
	}
	steadied := slices.Clone(b.baseband)
	mixer := complex(1, 0)
	for n := 0; n < len(steadied); {
		// A PSK symbol's likelihood is that of the frequency since the middle of the symbol before.
		symbol := (n - int(b.start) + b.Length/2) / b.Length
		symbol = min(max(symbol, 0), len(track)-1)
		turn := dsp.Phasor(-offsets[track[symbol]].Step())
		for end := min(n+b.Length/2, len(steadied)); n < end; n++ {
			steadied[n] *= mixer
			mixer *= turn
		}
	}
	return b.on(steadied)
}

// toneLikelihoods goes by the power of the strongest tone, with the filters at each offset.
func (b *filterBank) toneLikelihoods(t timing, offsets []dsp.Hz) [][]float64 {
	const weight = 8 // about the Es/N0 below which no repair would save the frame
	likelihoods := newTable(b.Symbols, len(offsets))
	for s, f := range offsets {
		for group := range slices.Chunk(b.mistuned(f).symbols(t), b.Tones) {
			for k := range likelihoods {
				var strongest float64
				for _, row := range group {
					strongest = max(strongest, dsp.Power(row[k]))
				}
				likelihoods[k][s] += strongest
			}
		}
	}
	mean := Tiniest
	for _, row := range likelihoods {
		mean += slices.Max(row) / float64(len(likelihoods))
	}
	for _, row := range likelihoods {
		scale := weight / max(mean, slices.Max(row))
		for s := range row {
			row[s] *= scale
		}
	}
	return likelihoods
}

// pulseLikelihoods joins two estimators. The M-th power of the turn between pulses is exact, but the same for every
// offset that turns by a whole step more. A discriminator, from filters to each side of the carrier, tells those apart.
func (b *filterBank) pulseLikelihoods(t timing, offsets []dsp.Hz) [][]float64 {
	// The weights turn each estimator's output into a log-likelihood. They were found by trial.
	const (
		turnWeight          = 1.5
		discriminatorWeight = 10
	)
	rows := b.symbols(t)
	below := b.mistuned(-wanderRange).symbols(t)
	above := b.mistuned(wanderRange).symbols(t)
	order := float64(b.Alphabet.phases)
	share := 1 / math.Sqrt(float64(len(rows)))
	turns := make([]complex128, b.Symbols)
	slopes := make([]float64, b.Symbols)
	curvatures := make([]float64, b.Symbols)
	for c, row := range rows {
		mean := max(MeanPower(row), Tiniest)
		for k := 1; k < len(row); k++ {
			turn := row[k] * cmplx.Conj(row[k-1])
			turns[k] += cmplx.Rect(share*turnWeight*min(cmplx.Abs(turn)/mean, 1), order*cmplx.Phase(turn))
			low := dsp.Power(below[c][k])
			here := dsp.Power(row[k])
			high := dsp.Power(above[c][k])
			weight := share * discriminatorWeight / max(mean, here) / 2
			slopes[k] += weight * (high - low)
			curvatures[k] += weight * (high + low - 2*here)
		}
	}
	likelihoods := newTable(b.Symbols, len(offsets))
	for s, f := range offsets {
		undo := dsp.Phasor(-order * f.Step() * float64(b.Length))
		x := float64(f / wanderRange)
		for k, row := range likelihoods {
			row[s] = real(turns[k]*undo) + x*(slopes[k]+x*curvatures[k])
		}
	}
	return likelihoods
}
