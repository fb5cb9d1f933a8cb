// Whitening for generalised least squares.
//
// What the symbols' means leave unexplained has the covariance
//
//	C = diag(N₀ + extra) + H·diag(variance(x))·Hᴴ
//
// for channel H, white noise N₀ and the extra noise in each sample.
// C is banded, and so is its Cholesky factor L. Multiplying by L⁻¹ makes the error white.

package equaliser

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
	"heaviside/protocol/internal/banded"
)

// whitener holds the Cholesky factor of the covariance of all that the symbols' means do not explain: the noise, and
// the unknown data through the channel. Whitening by it turns least squares into generalised least squares, which finds
// what is clean in a short probe even where data echoes through all of it.
type whitener struct{ banded.Matrix }

// byPower leaves out the correlation between samples, and needs only the rays' powers.
func (c *whitener) byPower(w *Window, rays []Ray, noise float64, extra []float64) {
	const span = 4 // symbols to each side; what lies beyond is spread evenly
	margin := Margin(w.Width)
	powers := make([]float64, 2*margin+1)
	spread := 0.0
	for _, r := range rays {
		spread += r.Power * 0.01 * float64(r.Delay&3*(StepsPerSymbol-r.Delay&3))
		for tap := r.Delay>>2 - span; tap <= r.Delay>>2+span; tap++ {
			powers[margin-tap] += r.Power * square(PulseAt(r.Delay, tap))
		}
	}
	variances := make([]float64, len(w.Heard))
	for i, power := range powers {
		if i == margin {
			power += spread
		}
		if power > noise/100 {
			for n, symbol := range w.symbols[i:][:len(variances)] {
				variances[n] += power * symbol.Variance
			}
		}
	}
	c.Reset(len(w.Heard), 1)
	for n, variance := range variances {
		row, _ := c.Row(n)
		row[0] = complex(math.Sqrt(noise+extra[n]+variance), 0)
	}
}

// byResponse is exact, given the channel.
func (c *whitener) byResponse(w *Window, r *response, noise float64, extra []float64) {
	c.Reset(len(w.Heard), r.Length)
	weighted := make([]complex128, r.Length)
	for n := range w.Heard {
		row, _ := c.Row(n)
		row[len(row)-1] = complex(noise+extra[n], 0)
		unknown := false
		for l, tap := range r.At(n / w.SlotLength) {
			variance := w.symbols[Margin(w.Width)+n-r.first-l].Variance
			weighted[l] = dsp.Scale(tap, variance)
			unknown = unknown || variance > 0
		}
		for back := 0; back < len(row) && unknown; back++ {
			row[len(row)-1-back] += cmplxs.Dot(r.At((n - back) / w.SlotLength)[:r.Length-back], weighted[back:])
		}
	}
	c.Factor()
}

func (c *whitener) whiten(signal []complex128) []complex128 {
	white := append([]complex128(nil), signal...)
	c.Forward(white)
	return white
}

// updateNoise is one step of Fisher scoring. Samples count by how far the noise rules them.
// The fit has taken some degrees of freedom out of the whitened residual.
func (c *whitener) updateNoise(residual []complex128, noise, freedom float64) float64 {
	const prior = 2 // samples' worth of trust in the figure so far
	var found, expected, clean float64
	for n, z := range residual {
		share := noise / square(c.Pivot(n))
		found += share * share * dsp.Power(z)
		expected += share * share
		clean += share
	}
	return noise * (found + prior) / (expected*max(1-freedom/clean, 0.3) + prior)
}

func conjugates(signal []complex128) []complex128 {
	out := make([]complex128, len(signal))
	for n, z := range signal {
		out[n] = cmplx.Conj(z)
	}
	return out
}
