package equaliser

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

// Equalise is the linear MMSE equaliser of a time-varying channel, with the symbols' priors. It fills out with the extrinsic
// estimate of each symbol from a sample of the window on: what the samples and all the other symbols say of it.
func (e *Estimator) Equalise(w *Window, h *Channel, from int, out []wire.SoftSymbol) {
	const leastVariance = 1e-6 // of a known symbol, which keeps the equations finite
	// The equaliser's own response is some times as long as the channel's.
	first, end := max(from-3*h.Length-max(-h.first, 0), 0), min(from+len(out)+3*h.Length+max(h.first, 0), len(w.Heard))
	oldest := first - h.first - h.Length + 1
	priors := w.symbols[Margin(w.Width)+oldest:][:end-first+h.Length-1]
	x, reversed := make([]complex128, len(priors)), make([]complex128, h.Length)
	e.normal.Reset(len(priors), h.Length)
	for n := first; n < end; n++ {
		if n == first || n%w.SlotLength == 0 {
			for l, tap := range h.At(n / w.SlotLength) {
				reversed[h.Length-1-l] = tap
			}
		}
		for i, tap := range reversed {
			weight := dsp.Scale(cmplx.Conj(tap), 1/h.Noise)
			row, _ := e.normal.Row(n - first + i)
			cmplxs.AddScaled(row[len(row)-1-i:], weight, reversed[:i+1])
			x[n-first+i] += weight * h.cleaned[n]
		}
	}
	for k, prior := range priors {
		row, _ := e.normal.Row(k)
		precision := 1 / max(prior.Variance, leastVariance)
		row[len(row)-1], x[k] = row[len(row)-1]+complex(precision, 0), x[k]+dsp.Scale(prior.Mean, precision)
	}
	e.normal.Factor()
	e.normal.Forward(x)
	e.normal.Backward(x)
	variances := e.normal.InverseDiagonal()
	for i := range out {
		out[i] = Erased
		if k := from + i - oldest; k >= 0 && k < len(priors) {
			prior := 1 / max(priors[k].Variance, leastVariance)
			if precision := 1/variances[k] - prior; precision > 1/Erased.Variance {
				out[i] = wire.SoftSymbol{Mean: dsp.Scale(dsp.Scale(x[k], 1/variances[k])-dsp.Scale(priors[k].Mean, prior), 1/precision), Variance: 1 / precision}
			}
		}
	}
}

var (
	// Unknown is the prior of a data symbol.
	Unknown = wire.SoftSymbol{Variance: 1}
	// Erased is the estimate of one that was not heard.
	Erased = wire.SoftSymbol{Variance: 1e4}
)
