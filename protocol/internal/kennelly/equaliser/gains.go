// The rays' gains, by Gaussian process regression on a Fourier basis (a basis expansion model).
//
// A gain of power P whose Doppler spectrum is Gaussian with deviation σ is written, over a period T, as
//
//	g(t) = Σₖ wₖ · sₖ · exp(2πjkt/T),   sₖ² = P · exp(−(k/T)²/2σ²) / (√(2π)·σT),   wₖ ~ CN(0, 1)
//
// With Φ the whitened regressors times those terms, and y the whitened samples, the posterior mean is
//
//	ŵ = A⁻¹Φᴴy,   A = ΦᴴΦ + I
//
// and the log of the marginal likelihood is ŵᴴAŵ − ln det A, up to a constant. Both come from A's Cholesky factor.

package equaliser

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
	"heaviside/protocol/internal/banded"
)

// DopplerSpreads are the standard deviations of the Doppler spectrum that are tried.
// The good path has 0.05 Hz, the poor 0.5 and flutter 5.
var DopplerSpreads = [...]dsp.Hz{0.012, 0.05, 0.18, 0.5, 1.2, 2.6, 5, 8}

// Places in DopplerSpreads.
const (
	UsualDoppler    = 3 // is assumed until the channel shows another
	FastestByProbes = 4 // probes come too seldom for any beyond it
	JumpDoppler     = 6 // follows a step of up to 15 Hz or so in the frequency
)

// basis is a Gaussian process as a Fourier series.
// Its period outlasts the window by the time in which the gain forgets.
type basis struct {
	terms  int          // from the most negative frequency to the most positive
	sizes  []float64    // the standard deviation of each, for a gain of unit power
	turnAt []complex128 // of the fundamental, at each slot
}

func newBasis(w *Window, doppler dsp.Hz) basis {
	const (
		forgetting = 3   // coherence times by which the period outlasts the window, so that its ends are independent
		reach      = 3.4 // standard deviations of the spectrum that the terms cover
	)
	sigma := float64(doppler)
	slot := float64(w.SlotLength) / w.Width.Baud()
	period := slot*float64(w.slots()) + forgetting/(2*math.Pi*sigma)
	side := int(reach*sigma*period + 0.5)
	b := basis{terms: 2*side + 1}
	for k := -side; k <= side; k++ {
		frequency := float64(k) / period
		power := math.Exp(-square(frequency/sigma)/2) / (math.Sqrt(2*math.Pi) * sigma * period)
		b.sizes = append(b.sizes, math.Sqrt(power))
	}
	for s := range w.slots() {
		b.turnAt = append(b.turnAt, dsp.Phasor(2*math.Pi*slot*float64(s-w.slots()/2)/period))
	}
	return b
}

// regression is the normal equations of the rays' gains, slot by slot.
type regression struct {
	*Window
	rays     []Ray
	products [][]complex128 // of each pair of whitened regressors, the lower triangle by rows
	matches  [][]complex128 // of each with the whitened samples
}

func newRegression(w *Window, rays []Ray, c *whitener, heard []complex128) *regression {
	r := &regression{Window: w, rays: rays}
	bySlot := func(a, b []complex128) []complex128 {
		sums := make([]complex128, w.slots())
		for s := range sums {
			from, to := w.slot(s)
			sums[s] = cmplxs.Dot(a[from:to], b[from:to])
		}
		return sums
	}
	white := c.whiten(heard)
	regressors := make([][]complex128, len(rays))
	for i, ray := range rays {
		regressors[i] = c.whiten(w.regressor(ray.Delay))
		r.matches = append(r.matches, bySlot(regressors[i], white))
		for _, other := range regressors[:i+1] {
			r.products = append(r.products, bySlot(regressors[i], other))
		}
	}
	return r
}

// precision is what the window says of a steady gain of the strongest ray: one over the variance of its estimate.
func (r *regression) precision() float64 { return real(cmplxs.Sum(r.products[0])) }

// gainFit is the posterior of the gains under one Doppler spread.
type gainFit struct {
	basis
	weights  []complex128 // of each ray's terms
	evidence float64      // the log of the marginal likelihood, up to a constant
	freedom  float64      // the degrees of it that the fit uses
}

// fit is Gaussian process regression, which is the Wiener smoother for a finite window.
func (r *regression) fit(doppler dsp.Hz, normal *banded.Matrix) gainFit {
	f := gainFit{basis: newBasis(r.Window, doppler)}
	terms, span := f.terms, 2*f.terms-1
	// The product of two terms depends only on the difference of their frequencies.
	turns := make([][]complex128, span)
	turns[terms-1] = make([]complex128, len(f.turnAt))
	cmplxs.AddConst(1, turns[terms-1])
	for k := 1; k < terms; k++ {
		turns[terms-1+k] = cmplxs.MulTo(make([]complex128, len(f.turnAt)), turns[terms-2+k], f.turnAt)
		turns[terms-1-k] = conjugates(turns[terms-1+k])
	}
	sizes := make([]float64, len(r.rays)*terms)
	f.weights = make([]complex128, len(sizes))
	for at := range sizes {
		sizes[at] = math.Sqrt(r.rays[at/terms].Power) * f.sizes[at%terms]
		f.weights[at] = dsp.Scale(cmplxs.Dot(turns[at%terms+terms/2], r.matches[at/terms]), sizes[at])
	}
	normal.Reset(len(sizes), len(sizes))
	spectrum := make([]complex128, span)
	for i := range r.rays {
		for j := range i + 1 {
			for k := range spectrum {
				spectrum[k] = cmplxs.Dot(turns[k], r.products[i*(i+1)/2+j])
			}
			for a := range terms {
				row, _ := normal.Row(i*terms + a)
				for b := 0; b < terms && j*terms+b < len(row); b++ {
					row[j*terms+b] = dsp.Scale(spectrum[terms-1+a-b], sizes[i*terms+a]*sizes[j*terms+b])
				}
			}
		}
	}
	for at := range sizes {
		row, _ := normal.Row(at)
		row[at]++
	}
	normal.Factor()
	normal.Forward(f.weights)
	for at, z := range f.weights {
		f.evidence = f.evidence + dsp.Power(z) - 2*math.Log(normal.Pivot(at))
		f.freedom = f.freedom + 1 - 1/square(normal.Pivot(at))
	}
	normal.Backward(f.weights)
	for at, size := range sizes {
		f.weights[at] = dsp.Scale(f.weights[at], size)
	}
	return f
}

// gains is each ray's in each slot.
func (f *gainFit) gains() (gains [][]complex128) {
	for weights := f.weights; len(weights) > 0; weights = weights[f.terms:] {
		row := make([]complex128, len(f.turnAt))
		for s, turn := range f.turnAt {
			row[s] = weights[f.terms/2]
			for k, phase := 1, turn; k <= f.terms/2; k, phase = k+1, phase*turn {
				row[s] += weights[f.terms/2+k]*phase + weights[f.terms/2-k]*cmplx.Conj(phase)
			}
		}
		gains = append(gains, row)
	}
	return gains
}

func square(x float64) float64 { return x * x }
