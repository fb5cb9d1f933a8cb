// Square QAM, as two independent axes of Gray-coded amplitudes.
//
// The demapper is the exact MAP rule for Gaussian noise of variance σ² on an axis. For bit i, heard as x:
//
//	LLR = ln Σ P(a)·exp(−(x − a)²/2σ²) over amplitudes a whose bit i is 1,  minus the same over those where it is 0
//
// P(a) comes from the decoder's odds of the other bits, so the result is extrinsic (BICM with iterative decoding).

package wire

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"heaviside/protocol/internal/turbo"
)

// Axis is one of the two halves of a square QAM symbol: Gray-coded amplitudes, with half the symbol's unit power.
type Axis struct {
	bits       int
	Amplitudes []float64 // rising
}

// shaping crowds the inner amplitudes as a Gaussian distribution would (geometric shaping), for each number of bits.
// After the pulse filter the peaks depend little on the constellation, so most of that gain is kept under a peak limit.
var shaping = [mostAxisBits + 1]float64{1: 0.5, 2: 0.5, 3: 0.65, 4: 0.8, 5: 0.8, 6: 0.8}

// NewAxis is that of a constellation with so many bits in a symbol.
func NewAxis(order int) Axis {
	a := Axis{order / 2, make([]float64, 1<<(order/2))}
	for level := range a.Amplitudes {
		a.Amplitudes[level] = math.Erfinv(shaping[a.bits] * (float64(2*level+1)/float64(len(a.Amplitudes)) - 1))
	}
	floats.Scale(math.Sqrt(float64(len(a.Amplitudes))/2)/floats.Norm(a.Amplitudes, 2), a.Amplitudes)
	return a
}

// label is a level's bits. The first of them, the sign, is the highest.
func label(level int) int { return level ^ level>>1 }

// modulate takes the axis's bits.
func (a Axis) modulate(bits []uint8) float64 {
	level := 0
	for _, bit := range bits {
		level = level<<1 | (level^int(bit))&1
	}
	return a.Amplitudes[level]
}

// mostAxisBits is that of 4096QAM.
const mostAxisBits = 6

// demodulate writes each bit's extrinsic LLR, given an amplitude with its noise variance,
// and the odds of the other bits if they are known.
func (a Axis) demodulate(x, variance float64, priors []float64, llrs []turbo.LLR) {
	const mostLLR = 10 // since the channel's estimate can be wrong
	if a.bits == 1 {
		llrs[0] = turbo.LLR(min(max(2*x*a.Amplitudes[1]/variance, -mostLLR), mostLLR))
		return
	}
	// Beyond the two levels around x, those more than five standard deviations away add nothing.
	above, _ := slices.BinarySearch(a.Amplitudes, x)
	low := max(above-2, 0)
	high := min(above+1, len(a.Amplitudes)-1)
	for low > 0 && square(x-a.Amplitudes[low-1]) < 25*variance {
		low--
	}
	for high < len(a.Amplitudes)-1 && square(x-a.Amplitudes[high+1]) < 25*variance {
		high++
	}
	least := min(square(x-a.Amplitudes[max(above-1, 0)]), square(x-a.Amplitudes[min(above, high)]))
	var sums [mostAxisBits][2]float64
	for level := low; level <= high; level++ {
		weight := math.Exp((least-square(x-a.Amplitudes[level]))/(2*variance)) * a.prior(level, priors)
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

func (a Axis) prior(level int, odds []float64) float64 {
	weight := 1.0
	for i, ratio := range odds {
		if label(level)>>(a.bits-1-i)&1 == 1 {
			weight *= ratio
		}
	}
	return weight
}

// moments are the mean and the variance of the amplitude, given its bits' odds.
func (a Axis) moments(odds []float64) (mean, variance float64) {
	// Each bit in turn splits every run of levels in two, and the Gray code reflects every other run.
	weights := [1 << mostAxisBits]float64{1}
	for i, ratio := range odds {
		one := ratio / (1 + ratio)
		for run := 1<<i - 1; run >= 0; run-- {
			weights[2*run+run&1], weights[2*run+1-run&1] = weights[run]*(1-one), weights[run]*one
		}
	}
	var meanSquare float64
	for level, amplitude := range a.Amplitudes {
		mean += weights[level] * amplitude
		meanSquare += weights[level] * amplitude * amplitude
	}
	return mean, max(meanSquare-mean*mean, 0)
}

func square(x float64) float64 { return x * x }

// Density is that of an amplitude with noise, up to a constant, with a floor for the odd wild one.
func (a Axis) Density(x, variance float64) float64 {
	above, _ := slices.BinarySearch(a.Amplitudes, x)
	var sum float64
	for level := above; level < len(a.Amplitudes) && square(x-a.Amplitudes[level]) < 20*variance; level++ {
		sum += math.Exp(-square(x-a.Amplitudes[level]) / (2 * variance))
	}
	for level := above - 1; level >= 0 && square(x-a.Amplitudes[level]) < 20*variance; level-- {
		sum += math.Exp(-square(x-a.Amplitudes[level]) / (2 * variance))
	}
	return sum/math.Sqrt(variance) + 1e-3*float64(len(a.Amplitudes))
}
