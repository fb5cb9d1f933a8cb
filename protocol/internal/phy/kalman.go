// A Kalman filter and a two-filter smoother for a fading gain g, which is a complex Gaussian AR(2) process with a
// double pole p = exp(−2π·doppler/baud):
//
//	g[k+1] = p·g[k] + s[k],   s[k+1] = p·s[k] + w[k],   y[k] = g[k] + v[k]
//
// w and v are white, and the filter starts from the process's stationary covariance. The forward pass is in covariance
// form, and the backward pass in information form.

package phy

import (
	"math"

	"heaviside/dsp"
)

// dopplers are the Doppler spreads that the receiver tries, as the corner frequency of fadingModel,
// from a steady path to a poor one.
// The slower a path fades, the more symbols can share in each estimate of its gain.
var dopplers = [...]dsp.Hz{0.015, 0.1, 0.35}

// poorPath is the one rate to use when there is no time to choose.
var poorPath = dopplers[2:]

// fastDopplers are for flutter, up to a spread of about 20 Hz.
// At the last the tracker is little more than a differential detector.
var fastDopplers = [...]dsp.Hz{1.2, 3.5, 9}

// Estimate is a complex gain, and the variance of its error.
type Estimate struct {
	Mean     complex128
	Variance float64
}

// observation is one noisy measurement of a gain. A weight of zero means that there is none.
type observation struct {
	value  complex128
	weight float64 // one over the variance
}

// fadingModel says how a path's gain moves: white noise through two equal poles (an AR(2) process).
type fadingModel struct {
	pole  float64
	noise float64 // what drives the slope
	prior kalmanState
}

// kalmanState is a Kalman filter's knowledge of a gain and its slope.
// In the backward pass it holds the information vector and the information matrix instead.
type kalmanState struct {
	gain, slope complex128
	gg, gs, ss  float64 // their covariance
}

func newFadingModel(doppler dsp.Hz, baud float64, power float64) fadingModel {
	pole := math.Exp(-2 * math.Pi * float64(doppler) / baud)
	leak := 1 - pole*pole
	ss := power * leak * leak / (1 + pole*pole)
	return fadingModel{pole, ss * leak, kalmanState{gg: power, gs: pole * ss / leak, ss: ss}}
}

// advance is the Kalman filter's update: it takes in an observation, and predicts the next symbol's gain.
func (m *fadingModel) advance(b kalmanState, o observation) kalmanState {
	precision := o.weight / (1 + o.weight*b.gg) // one over the innovation's variance
	innovation := dsp.Scale(o.value-b.gain, precision)
	gain := b.gain + dsp.Scale(innovation, b.gg)
	slope := b.slope + dsp.Scale(innovation, b.gs)
	gg := b.gg - precision*b.gg*b.gg
	gs := b.gs - precision*b.gg*b.gs
	ss := b.ss - precision*b.gs*b.gs
	p := m.pole
	return kalmanState{
		gain:  dsp.Scale(gain, p) + slope,
		slope: dsp.Scale(slope, p),
		gg:    p*p*gg + 2*p*gs + ss,
		gs:    p*p*gs + p*ss,
		ss:    p*p*ss + m.noise,
	}
}

// smooth is a two-filter Kalman smoother.
// It estimates the gain at each symbol from all the others, before it and after.
// Leaving the symbol itself out keeps a wrong decision from confirming itself.
func (m *fadingModel) smooth(observations []observation) []Estimate {
	predicted := make([]kalmanState, len(observations))
	b := m.prior
	for k, o := range observations {
		predicted[k] = b
		b = m.advance(b, o)
	}
	// The backward pass gathers what later symbols say, as information about gain and slope.
	estimates := make([]Estimate, len(observations))
	var later kalmanState
	for k := len(observations) - 1; k >= 0; k-- {
		estimates[k] = combine(predicted[k], later)
		later.gain += dsp.Scale(observations[k].value, observations[k].weight)
		later.gg += observations[k].weight
		later = m.retreat(later)
	}
	return estimates
}

// retreat carries information one symbol back.
func (m *fadingModel) retreat(i kalmanState) kalmanState {
	lost := m.noise / (1 + m.noise*i.ss)
	gain := i.gain - dsp.Scale(i.slope, lost*i.gs)
	slope := i.slope - dsp.Scale(i.slope, lost*i.ss)
	gg := i.gg - lost*i.gs*i.gs
	gs := i.gs - lost*i.gs*i.ss
	ss := i.ss - lost*i.ss*i.ss
	p := m.pole
	return kalmanState{
		gain:  dsp.Scale(gain, p),
		slope: gain + dsp.Scale(slope, p),
		gg:    p * p * gg,
		gs:    p*gg + p*p*gs,
		ss:    gg + 2*p*gs + p*p*ss,
	}
}

// combine joins a prediction with information: the first row of (1 + PI)⁻¹ weighs them.
func combine(p, i kalmanState) Estimate {
	a := 1 + p.gg*i.gg + p.gs*i.gs
	b := p.gg*i.gs + p.gs*i.ss
	c := p.gs*i.gg + p.ss*i.gs
	d := 1 + p.gs*i.gs + p.ss*i.ss
	gain := p.gain + dsp.Scale(i.gain, p.gg) + dsp.Scale(i.slope, p.gs)
	slope := p.slope + dsp.Scale(i.gain, p.gs) + dsp.Scale(i.slope, p.ss)
	det := a*d - b*c
	return Estimate{
		Mean:     dsp.Scale(gain, d/det) - dsp.Scale(slope, b/det),
		Variance: max((d*p.gg-b*p.gs)/det, 0),
	}
}
