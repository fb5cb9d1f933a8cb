// A prediction-error filter, by the autocorrelation method and the Levinson-Durbin recursion.
//
// It flattens the spectrum, so that no tone or narrow signal rules the power, and keying one changes it little.

package noise

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
)

const (
	predictorOrder = 12
	// loading is white noise that is added to the spectrum, as a share of its power.
	// It keeps the filter from lifting the radio's stopband above its passband.
	loading = 0.004
	// passband is the share of the baseband that a radio's filter is taken to pass.
	passband = 2600.0 / Rate
)

// whitenedPower is the power of each sample's prediction error. It is scaled to leave a wideband pulse's unchanged.
// A strong narrow signal cannot be flattened wholly, so it also returns the share of the samples that are independent.
func whitenedPower(signal []complex128) (powers []float64, independent float64) {
	correlation := autocorrelation(levelled(signal))
	taps := predictionErrorFilter(correlation)
	scale := 1 / passbandGain(taps)
	reversed := make([]complex128, len(taps))
	for i, tap := range taps {
		reversed[len(taps)-1-i] = cmplx.Conj(tap)
	}
	powers = make([]float64, len(signal))
	errors := make([]complex128, len(signal))
	for n := predictorOrder; n < len(signal); n++ {
		errors[n] = cmplxs.Dot(reversed, signal[n-predictorOrder:n+1])
		powers[n] = scale * dsp.Power(errors[n])
	}
	copy(powers, powers[predictorOrder:min(2*predictorOrder, len(powers))])
	return powers, independentShare(autocorrelation(levelled(errors)))
}

// independentShare is the equivalent bandwidth, 1/Σ|ρ|², of a signal with the autocorrelation ρ.
func independentShare(r [predictorOrder + 1]complex128) float64 {
	sum := 1.0
	for _, lagged := range r[1:] {
		sum += 2 * dsp.Power(lagged) / dsp.Power(r[0])
	}
	return min(1/sum, passband)
}

// levelled gives every 8 ms the same power, so that pulses do not rule the spectrum.
func levelled(signal []complex128) []complex128 {
	const span = Rate * 8 / 1000
	powers := make([]float64, len(signal))
	for n, z := range signal {
		powers[n] = dsp.Power(z)
	}
	out := make([]complex128, len(signal))
	for n, power := range MovingMean(MovingMean(powers, span), span) {
		out[n] = dsp.Scale(signal[n], 1/math.Sqrt(power+1e-30))
	}
	return out
}

func autocorrelation(signal []complex128) (r [predictorOrder + 1]complex128) {
	for lag := range r {
		r[lag] = cmplxs.Dot(signal[:len(signal)-lag], signal[lag:])
	}
	r[0] = dsp.Scale(r[0], 1+loading) + 1e-30
	return r
}

func predictionErrorFilter(r [predictorOrder + 1]complex128) []complex128 {
	taps := [predictorOrder + 1]complex128{1}
	residual := real(r[0])
	for order := 1; order <= predictorOrder; order++ {
		var correlation complex128
		for i := range order {
			correlation += taps[i] * r[order-i]
		}
		reflection := dsp.Scale(correlation, -1/residual)
		before := taps
		for i := 1; i <= order; i++ {
			taps[i] += reflection * cmplx.Conj(before[order-i])
		}
		residual *= 1 - dsp.Power(reflection)
	}
	return taps[:]
}

// passbandGain is a filter's mean power gain over the radio's passband.
func passbandGain(taps []complex128) (gain float64) {
	for i, a := range taps {
		gain += dsp.Power(a)
		for j, b := range taps[:i] {
			x := math.Pi * passband * float64(i-j)
			gain += 2 * real(a*cmplx.Conj(b)) * math.Sin(x) / x
		}
	}
	return gain
}
