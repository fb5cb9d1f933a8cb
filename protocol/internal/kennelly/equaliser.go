package kennelly

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
)

// equalise is the linear MMSE equaliser of a time-varying channel, with the symbols' priors. It fills out with the extrinsic
// estimate of each symbol from a sample of the window on: what the samples and all the other symbols say of it.
func (e *estimator) equalise(w *window, h *estimate, from int, out []softSymbol) {
	const leastVariance = 1e-6 // of a known symbol, which keeps the equations finite
	// The equaliser's own response is some times as long as the channel's.
	first, end := max(from-3*h.length-max(-h.first, 0), 0), min(from+len(out)+3*h.length+max(h.first, 0), len(w.heard))
	oldest := first - h.first - h.length + 1
	priors := w.symbols[w.width.margin()+oldest:][:end-first+h.length-1]
	x, reversed := make([]complex128, len(priors)), make([]complex128, h.length)
	e.normal.Reset(len(priors), h.length)
	for n := first; n < end; n++ {
		if n == first || n%w.hold == 0 {
			for l, tap := range h.at(n / w.hold) {
				reversed[h.length-1-l] = tap
			}
		}
		for i, tap := range reversed {
			weight := dsp.Scale(cmplx.Conj(tap), 1/h.noise)
			row, _ := e.normal.Row(n - first + i)
			cmplxs.AddScaled(row[len(row)-1-i:], weight, reversed[:i+1])
			x[n-first+i] += weight * h.cleaned[n]
		}
	}
	for k, prior := range priors {
		row, _ := e.normal.Row(k)
		precision := 1 / max(prior.variance, leastVariance)
		row[len(row)-1], x[k] = row[len(row)-1]+complex(precision, 0), x[k]+dsp.Scale(prior.mean, precision)
	}
	e.normal.Factor()
	e.normal.Forward(x)
	e.normal.Backward(x)
	variances := e.normal.InverseDiagonal()
	for i := range out {
		out[i] = erased
		if k := from + i - oldest; k >= 0 && k < len(priors) {
			prior := 1 / max(priors[k].variance, leastVariance)
			if precision := 1/variances[k] - prior; precision > 1/erased.variance {
				out[i] = softSymbol{dsp.Scale(dsp.Scale(x[k], 1/variances[k])-dsp.Scale(priors[k].mean, prior), 1/precision), 1 / precision}
			}
		}
	}
}

var (
	// unknown is the prior of a data symbol.
	unknown = softSymbol{variance: 1}
	// erased is the estimate of one that was not heard.
	erased = softSymbol{variance: 1e4}
)
