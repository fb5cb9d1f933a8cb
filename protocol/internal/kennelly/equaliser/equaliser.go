// The linear MMSE equaliser with priors, as in turbo equalisation, solved for a whole block at once.
//
// For y = Hx + v, with noise N₀ and symbols of prior mean m and diagonal covariance V, the posterior is
//
//	Σ = (HᴴH/N₀ + V⁻¹)⁻¹,   μ = Σ·(Hᴴy/N₀ + V⁻¹m)
//
// The matrix is banded, so a Cholesky factorisation solves it in time proportional to the symbols.
// Taking a symbol's own prior out again leaves its extrinsic estimate:
//
//	1/variance = 1/Σₖₖ − 1/Vₖₖ,   mean = variance · (μₖ/Σₖₖ − mₖ/Vₖₖ)
//
// The error of the channel's estimate is counted as more white noise.

package equaliser

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

// Equalise fills out with the extrinsic estimate of each symbol from a sample of the window on:
// what the samples and all the other symbols say of it.
func (e *Estimator) Equalise(w *Window, h *Channel, from int, out []wire.SoftSymbol) {
	reach := 3 * h.Length // the equaliser's own response is some times as long as the channel's
	first := max(from-reach-max(-h.first, 0), 0)
	end := min(from+len(out)+reach+max(h.first, 0), len(w.Heard))
	oldest := first - h.first - h.Length + 1 // the first symbol that those samples hold
	priors := w.symbols[Margin(w.Width)+oldest:][:end-first+h.Length-1]

	means := e.matchChannel(w, h, first, end)
	for k, prior := range priors {
		row, _ := e.normal.Row(k)
		row[len(row)-1] += complex(precisionOf(prior), 0)
		means[k] += dsp.Scale(prior.Mean, precisionOf(prior))
	}
	e.normal.Factor()
	e.normal.Forward(means)
	e.normal.Backward(means)
	variances := e.normal.InverseDiagonal()

	for i := range out {
		out[i] = Erased
		if k := from + i - oldest; k >= 0 && k < len(priors) {
			out[i] = extrinsic(wire.SoftSymbol{Mean: means[k], Variance: variances[k]}, priors[k])
		}
	}
}

// matchChannel sets the normal matrix to HᴴH/N₀ for a range of samples, and returns Hᴴy/N₀.
func (e *Estimator) matchChannel(w *Window, h *Channel, first, end int) []complex128 {
	matched := make([]complex128, end-first+h.Length-1)
	reversed := make([]complex128, h.Length)
	e.normal.Reset(len(matched), h.Length)
	for n := first; n < end; n++ {
		if n == first || n%w.SlotLength == 0 {
			copy(reversed, h.At(n/w.SlotLength))
			slices.Reverse(reversed)
		}
		for i, tap := range reversed {
			weight := dsp.Scale(cmplx.Conj(tap), 1/(h.Noise+h.extra[n]))
			row, _ := e.normal.Row(n - first + i)
			cmplxs.AddScaled(row[len(row)-1-i:], weight, reversed[:i+1])
			matched[n-first+i] += weight * h.samples[n]
		}
	}
	return matched
}

func precisionOf(prior wire.SoftSymbol) float64 {
	const leastVariance = 1e-6 // of a known symbol, which keeps the equations finite
	return 1 / max(prior.Variance, leastVariance)
}

// extrinsic takes a prior out of a posterior.
func extrinsic(posterior, prior wire.SoftSymbol) wire.SoftSymbol {
	precision := 1/posterior.Variance - precisionOf(prior)
	if precision > 1/Erased.Variance {
		weighted := dsp.Scale(posterior.Mean, 1/posterior.Variance) - dsp.Scale(prior.Mean, precisionOf(prior))
		return wire.SoftSymbol{Mean: dsp.Scale(weighted, 1/precision), Variance: 1 / precision}
	}
	return Erased
}

var (
	// Unknown is the prior of a data symbol.
	Unknown = wire.SoftSymbol{Variance: 1}
	// Erased is the estimate of one that was not heard.
	Erased = wire.SoftSymbol{Variance: 1e4}
)
