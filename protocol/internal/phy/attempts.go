// The order in which a failed body is demodulated again.
//
// The first demodulation assumes that timing and frequency are linear in time, that there is no long echo, and that the
// noise is white. Each repair drops one of those assumptions, and first tests whether the signal shows its fault.

package phy

import (
	"iter"

	"heaviside/dsp"
)

// repairWork bounds the time to a verdict, while the other station waits. It is in points of the alphabet, over all the
// symbols of all repaired demodulations. The largest mode gets two of them, and 4PSK.2000 nine.
const repairWork = 120_000

// Attempts yields the body as Demodulate reads it, and then after each repair that the signal shows a need for.
// The first takes the signal for a straight line in time and frequency, in white noise, which is best where it is one.
// The caller must make the first demodulation of each carrier that it still lacks before it asks for the next.
func Attempts(w Waveform, audio *dsp.History[float32], fix Fix, slowCPU bool) iter.Seq[Body] {
	return func(yield func(Body) bool) {
		bank := newFilterBank(w, audio, fix)
		first := demodulate(bank, slowCPU)
		if !yield(first) {
			return
		}
		psk, isPulses := first.(*pskBody)
		isPlainPSK := isPulses && !psk.Alphabet.hasRings()
		if isPlainPSK && !yield(differentialBody{psk}) {
			return
		}
		left := max(repairWork/w.work(), 1)
		if slowCPU {
			const slowCPUDivisor = 4
			left = max(left/slowCPUDivisor, 1)
		}
		for repaired := range repairs(bank, first, fix.Power) {
			left--
			if !yield(repaired) || left == 0 {
				return
			}
		}
	}
}

// work is the points that one demodulation scores.
func (w Waveform) work() int {
	if w.Alphabet == nil {
		return w.Symbols * len(w.Carriers) * w.Tones
	}
	return w.Symbols * len(w.Carriers) * len(w.Alphabet.points)
}

func repairs(bank *filterBank, first fittedBody, power float64) iter.Seq[Body] {
	return func(yield func(Body) bool) {
		if quieter := bank.conditioned(); quieter != nil && !yield(demodulate(quieter, true)) {
			return
		}
		// Strong interference also looks like a moving frequency, so it is dealt with first.
		if steady := readByModulus(bank, first); steady != nil && !yield(steady) {
			return
		}
		c := newCanceller(bank, first.symbolTiming())
		strong := c.cleanBlind(power)
		if strong != nil && !c.iterate(first, strong, yield) {
			return
		}
		for _, repair := range []func() *filterBank{bank.retimed, bank.retuned} {
			if repaired := repair(); repaired != nil && !yield(demodulate(repaired, true)) {
				return
			}
		}
		if equalised := equaliseEcho(bank, first); equalised != nil && !yield(equalised) {
			return
		}
		if strong == nil {
			c.iterate(first, nil, yield)
		}
	}
}
