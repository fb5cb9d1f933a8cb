// Filling the holes that blanked pulses leave, by linear MMSE estimation.
//
// With u what would have been heard in clean noise N₀, the weighted matched filter gives z = A·u + noise of covariance
// N₀·A, where A = I − D is banded. Given a prior for u of mean m and diagonal covariance V,
//
//	Σ = N₀·(A + N₀·V⁻¹)⁻¹,   μ = m + Σ·(z − A·m)/N₀
//
// Each sample's own prior is then taken out again, as in expectation propagation. That leaves an unbiased sample, with
// more noise where there was a hole, and less of it the better its neighbours are known.

package equaliser

import (
	"heaviside/dsp"
	"heaviside/protocol/internal/banded"
	"heaviside/protocol/internal/noise"
)

// holeBand is the entries of D that are kept in each row, up to the diagonal's.
const holeBand = 14

// Holes is the lower half of D, with a row for each sample that ends at the diagonal. It is nil if nothing was blanked.
type Holes [][holeBand]float64

// Add takes the share of one baseband sample that was blanked, and what it gave to each of the samples from one on.
func (h Holes) Add(from int, pulses []float64, share float64) {
	for j, pulse := range pulses {
		row := &h[from+j]
		for back := range min(j+1, holeBand) {
			row[holeBand-1-back] += share * pulse * pulses[j-back]
		}
	}
}

// Share is how much of the window has been blanked.
func (h Holes) Share() (share float64) {
	for n := range h {
		share += h[n][holeBand-1] / float64(len(h))
	}
	return share
}

// kept is the share of a sample's own energy that was not blanked.
func (h Holes) kept(n int) float64 { return max(1-h[n][holeBand-1], 1e-3) }

// innovation is z − A·m.
func (h Holes) innovation(heard, expected []complex128) []complex128 {
	out := make([]complex128, len(heard))
	for n := range h {
		out[n] += heard[n] - dsp.Scale(expected[n], 1-h[n][holeBand-1])
		for back := 1; back < min(n+1, holeBand); back++ {
			if overlap := h[n][holeBand-1-back]; overlap != 0 {
				out[n] += dsp.Scale(expected[n-back], overlap)
				out[n-back] += dsp.Scale(expected[n], overlap)
			}
		}
	}
	return out
}

// fill returns what the samples hold beyond their prior's mean, and adds to extra the noise that the holes leave.
func (h Holes) fill(heard []complex128, p prediction, extra []float64, normal *banded.Matrix) []complex128 {
	const (
		// mostPrior, over the noise, keeps the equations positive definite though D is cut to a band.
		mostPrior  = 10
		leastPrior = 0.05
		// span is the samples over which interference is measured. It belongs to u, but not to the prediction.
		span = 128
	)
	residual := h.innovation(heard, p.means)
	surplus := make([]float64, len(heard))
	for n, z := range residual {
		surplus[n] = dsp.Power(z)
	}
	measured := noise.MovingMean(surplus, span)
	predicted := noise.MovingMean(p.variances, span)
	priors := make([]float64, len(heard)) // over the noise
	normal.Reset(len(heard), holeBand)
	for n := range h {
		interference := max(measured[n]-predicted[n]-p.noise, 0)
		priors[n] = max((p.variances[n]+interference)/p.noise, leastPrior)
		row, _ := normal.Row(n)
		for i, overlap := range h[n][holeBand-len(row):] {
			row[i] = complex(-overlap, 0)
		}
		row[len(row)-1] += complex(1+1/min(priors[n], mostPrior), 0)
	}
	normal.Factor()
	normal.Forward(residual)
	normal.Backward(residual)
	for n, posterior := range normal.InverseDiagonal() {
		assumed := min(priors[n], mostPrior)
		learnt := max(1-posterior/assumed, 1e-3)
		residual[n] = dsp.Scale(residual[n], 1/learnt)
		alone := 1 / h.kept(n) // were its neighbours known
		leaked := max(posterior/learnt-alone, 0) * priors[n] / assumed
		extra[n] += p.noise * (alone - 1 + leaked)
	}
	return residual
}
