package kennelly

import (
	"math"

	"heaviside/protocol/internal/turbo"
)

// axis is one of the two halves of a square QAM symbol: Gray-coded amplitudes, with half the symbol's unit power.
type axis struct {
	bits    int
	spacing float64
}

func newAxis(order int) axis {
	return axis{order / 2, math.Sqrt(6 / float64(int(1)<<order-1))}
}

func (a axis) levels() int { return 1 << a.bits }

func (a axis) amplitude(level int) float64 {
	return a.spacing * (float64(level) - float64(a.levels()-1)/2)
}

// label is a level's bits. The first of them, the sign, is the highest.
func label(level int) int { return level ^ level>>1 }

// modulate takes the axis's bits.
func (a axis) modulate(bits []uint8) float64 {
	level := 0
	for _, bit := range bits {
		level = level<<1 | (level^int(bit))&1
	}
	return a.amplitude(level)
}

// mostAxisBits is that of 4096QAM.
const mostAxisBits = 6

// demodulate writes each bit's extrinsic LLR, given an amplitude with its noise variance, and the odds of the other bits if they are known.
func (a axis) demodulate(x, variance float64, priors []float64, llrs []turbo.LLR) {

	const mostLLR = 10 // since the channel's estimate can be wrong
	if a.bits == 1 {
		llrs[0] = turbo.LLR(min(max(x*a.spacing/variance, -mostLLR), mostLLR))
		return
	}
	// Levels more than five standard deviations beyond the nearest add nothing.
	nearest := min(max(int(math.Round(x/a.spacing+float64(a.levels()-1)/2)), 0), a.levels()-1)
	span, least := 1+int(min(5*math.Sqrt(variance)/a.spacing, 64)), square(x-a.amplitude(nearest))
	var sums [mostAxisBits][2]float64
	for level := max(nearest-span, 0); level <= min(nearest+span, a.levels()-1); level++ {
		weight := math.Exp((least-square(x-a.amplitude(level)))/(2*variance)) * a.prior(level, priors)
		for i := range a.bits {
			sums[i][label(level)>>(a.bits-1-i)&1] += weight
		}
	}
	for i := range llrs {
		if priors != nil {
			sums[i][1] /= priors[i]
		}
		llrs[i] = turbo.LLR(min(max(math.Log(sums[i][1]/sums[i][0]), -mostLLR), mostLLR))
	}
}

func (a axis) prior(level int, odds []float64) float64 {
	weight := 1.0
	for i, ratio := range odds {
		if label(level)>>(a.bits-1-i)&1 == 1 {
			weight *= ratio
		}
	}
	return weight
}

// moments are the mean and the variance of the amplitude, given its bits' odds.
func (a axis) moments(odds []float64) (mean, variance float64) {
	// From the last bit to the first, each reflects the amplitude so far about the middle of twice the range.
	var meanSquare float64
	for i, half := a.bits-1, a.spacing/2; i >= 0; i, half = i-1, 2*half {
		sign := (odds[i] - 1) / (odds[i] + 1)
		mean, meanSquare = sign*(half-mean), half*half-2*half*mean+meanSquare
	}
	return mean, max(meanSquare-mean*mean, 0)
}

func square(x float64) float64 { return x * x }
