// Turning a band's noise into white noise of known, changing variance.
//
// Three stages each take a prediction of the samples,
// and give back unbiased samples and the noise that they have added:
// holes.go for pulses, excision.go for anything coloured, and outliers for whatever is left. The better the
// prediction, the less they add. So they run again as the channel and the data become known.

package equaliser

import (
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
	"heaviside/protocol/internal/noise"
	"heaviside/protocol/internal/phy"
)

// prediction is what the channel and the symbols' priors say of each sample, before it is looked at.
type prediction struct {
	means     []complex128
	variances []float64 // of the unknown data through the channel
	noise     float64
	response  *response // nil if the channel is not known
}

// blindPrediction knows only the power.
func blindPrediction(w *Window, noise float64) prediction {
	power := max(phy.MeanPower(w.Heard)-noise, 0)
	return prediction{
		means:     make([]complex128, len(w.Heard)),
		variances: slices.Repeat([]float64{power}, len(w.Heard)),
		noise:     noise,
	}
}

func (w *Window) predict(h *Channel, noise float64) prediction {
	p := prediction{
		means:     w.explained(h.Rays, h.Gains),
		variances: make([]float64, len(w.Heard)),
		noise:     noise,
		response:  &h.response,
	}
	for s := range w.slots() {
		from, to := w.slot(s)
		for l, tap := range h.At(s) {
			power := dsp.Power(tap)
			for n, symbol := range w.symbols[Margin(w.Width)+from-h.first-l:][:to-from] {
				p.variances[from+n] += power * symbol.Variance
			}
		}
	}
	return p
}

// cleaned is a window's samples, as they would have been in white noise.
type cleaned struct {
	samples []complex128
	extra   []float64 // the noise in each, beyond the model's
	excised bool      // coloured interference was found
}

func (e *Estimator) clean(w *Window, p prediction, coloured bool) cleaned {
	c := cleaned{extra: make([]float64, len(w.Heard))}
	if w.Holes != nil {
		c.samples = w.Holes.fill(w.Heard, p, c.extra, &e.normal)
	} else {
		c.samples = cmplxs.SubTo(make([]complex128, len(w.Heard)), w.Heard, p.means)
	}
	if coloured {
		c.excised = excise(w, c.samples, p, c.extra)
	}
	cmplxs.Add(c.samples, p.means)
	return c
}

// outlierScales are in symbols. Echoes make neighbouring samples alike.
var outlierScales = []noise.Scale{
	{Span: 2, Independent: 2, Least: 3},
	{Span: 5, Independent: 4, Least: 2},
	{Span: 32, Independent: 18, Least: 2},
}

// outliers returns the extra noise with that added which the samples themselves show, such as a crash that is too
// narrow or too long to have been seen as a pulse.
func (c *cleaned) outliers(p prediction) []float64 {
	// misfit is the share of the signal that may be unexplained because the channel's model is still wrong.
	// Such samples must keep their weight, or it would never be put right.
	const misfit = 0.1
	floor := p.noise + misfit*p.response.Power()
	expected := make([]float64, len(c.samples))
	ratios := make([]float64, len(c.samples))
	for n, z := range c.samples {
		expected[n] = floor + p.variances[n] + c.extra[n]
		ratios[n] = dsp.Power(z-p.means[n]) / expected[n]
	}
	extra := noise.Excess(ratios, outlierScales...)
	for n := range extra {
		extra[n] = c.extra[n] + extra[n]*expected[n]
	}
	return extra
}
