// A soft noise blanker.
//
// A block that holds a static crash is taken for Gaussian noise of its own power P, so it is weighted by usual/P, as in
// maximal-ratio combining. The usual power is a quantile over the span, which assumes that crashes fill less than three
// blocks in ten.

package dsp

// BlankerSpan is the most blocks that Blank judges together.
const BlankerSpan = 48

const (
	// crashRatio is above the fourfold step between QAM's rings, and far above what noise does.
	crashRatio = 5
	// tailRatio is how far down a crash's tail is followed, once it has struck. Both are over the usual power.
	tailRatio = 2
	// usualShare of the blocks lie below the usual power.
	usualShare = 0.7
)

// Blank turns down the blocks of a signal that hold a static crash, in inverse proportion to their
// power, as the best detector would weigh them. A crash is a block far stronger than most of its span.
func Blank(signal []complex128, block int) {
	var powers, scratch [BlankerSpan]float64
	for total := len(signal) / block; total > 0; {
		spans := (total + BlankerSpan - 1) / BlankerSpan
		count := total / spans
		for i := range count {
			powers[i] = 0
			for _, z := range signal[i*block:][:block] {
				powers[i] += Power(z)
			}
		}
		copy(scratch[:], powers[:count])
		usual := Quantile(scratch[:count], usualShare)
		crashing := false
		for i, power := range powers[:count] {
			inTail := crashing && power > tailRatio*usual
			crashing = power > crashRatio*usual || inTail
			if crashing && usual > 0 {
				part := signal[i*block:][:block]
				for n, z := range part {
					part[n] = Scale(z, usual/power)
				}
			}
		}
		signal = signal[count*block:]
		total -= count
	}
}
