// Resampling of a body to a whole number of samples a symbol, by band-limited interpolation.
//
// The polyphase filter is a sinc under a Hann window, cut off at half the new rate:
//
//	h(x) = sin(x)/x · cos²(x/(2·lobes)),   x = π·(distance in new samples)
//
// It assumes that the timing is linear over the body.

package phy

import (
	"math"

	"heaviside/dsp"
)

// shortestOversampled is in samples. Shorter symbols fill the band, or are not half a sine.
const shortestOversampled = 100

// oversampled is a body at a few samples a symbol, in step with its symbols.
type oversampled struct {
	Waveform
	timing    timing
	perSymbol int
	signal    []complex128
	forms     [][]complex128 // of a symbol of each tone or carrier
	// advance is how far all their phases move from symbol to symbol, in radians.
	advance float64
}

// oversample keeps so much beyond the outer tones or carriers.
func oversample(bank *filterBank, t timing, margin dsp.Hz) oversampled {
	const (
		filterEdge = 1.15 // a factor on the band, for the filter's transition
		// These bound the samples in a symbol. The greater is for each 10 ms of it.
		least           = 8
		most            = 32
		tenMilliseconds = dsp.SampleRate / 100
	)
	width := 2 * filterEdge * float64(bank.offsets[len(bank.offsets)-1]+margin) / bank.baud()
	o := oversampled{
		Waveform:  bank.Waveform,
		timing:    t,
		perSymbol: min(max(dsp.PowerOfTwo(int(width)), least), most*max(bank.Length/tenMilliseconds, 1)),
	}
	stride := float64(o.Length) / float64(o.perSymbol)
	first := bank.start + float64(o.Length)*t.delay + stride/2 - 0.5
	o.signal = decimate(bank.raw, first, stride*(1-t.clock), o.Symbols*o.perSymbol)
	for _, f := range bank.offsets {
		form := make([]complex128, o.perSymbol)
		for i := range form {
			at := (float64(i)+0.5)*stride - 0.5
			form[i] = dsp.Phasor(f.Step() * at)
			if o.Alphabet != nil {
				form[i] = dsp.Scale(form[i], math.Sin(math.Pi*at/float64(o.Length-1)))
			}
		}
		o.forms = append(o.forms, form)
	}
	if o.Alphabet == nil {
		o.advance = bank.offsets[0].Step() * float64(o.Length) // the tones lie whole cycles apart
	}
	return o
}

// newRows returns a zero for each symbol of each tone or carrier.
func (o *oversampled) newRows() [][]complex128 {
	rows := make([][]complex128, len(o.forms))
	for i := range rows {
		rows[i] = make([]complex128, o.Symbols)
	}
	return rows
}

// decimate takes count samples from first on, stride apart, through a polyphase windowed-sinc filter.
func decimate(signal []complex128, first, stride float64, count int) []complex128 {
	const (
		phases = 8 // to a sample of the input
		lobes  = 6 // of the sinc, to each side
	)
	halfLength := int(lobes * stride)
	taps := newTable(phases, 2*halfLength+1)
	for p, row := range taps {
		for n := range row {
			x := math.Pi * (float64(n-halfLength) - float64(p)/phases) / stride
			if x == 0 {
				row[n] = 1 / stride
			} else {
				row[n] = math.Sin(x) / x * square(math.Cos(x/2/lobes)) / stride
			}
		}
	}
	out := make([]complex128, count)
	for i := range out {
		at := int(math.Round((first + float64(i)*stride) * phases))
		from := at/phases - halfLength
		row := taps[at&(phases-1)]
		for n := max(-from, 0); n < min(len(row), len(signal)-from); n++ {
			out[i] += dsp.Scale(signal[from+n], row[n])
		}
	}
	return out
}
