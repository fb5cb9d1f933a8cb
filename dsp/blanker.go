package dsp

// BlankerSpan is the most blocks that Blank judges together.
const BlankerSpan = 48

// crashRatio is above the fourfold step between QAM's rings, and far above what noise does.
const crashRatio = 5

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
		usual := Quantile(scratch[:copy(scratch[:], powers[:count])], 0.7)
		crashing := false
		for i, power := range powers[:count] {
			// Once a crash has struck, its tail is followed further down.
			crashing = power > crashRatio*usual || crashing && power > 2*usual
			if part := signal[i*block:][:block]; crashing && usual > 0 {
				for n, z := range part {
					part[n] = Scale(z, usual/power)
				}
			}
		}
		signal = signal[count*block:]
		total -= count
	}
}
