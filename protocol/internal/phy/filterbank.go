// A bank of matched filters, one for each tone or carrier f, on the body at complex baseband r:
//
//	z[k] = Σn r[t[k] + n]·w[n]·exp(−j2π·f·n/rate)
//
// The window w is matched to the pulse, which is best in white noise. A symbol's start t[k] is rounded to a whole
// sample, and the phase is corrected for the rounding.

package phy

import (
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
)

const (
	// bankMargin is the audio that is kept before and after a body, for the search for its timing.
	bankMargin = 240
	// crashBlock is the samples by which static crashes are judged.
	crashBlock = 120
)

// filterBank holds a frame's body at complex baseband, and a matched filter for each tone or carrier.
type filterBank struct {
	Waveform
	audio       []float32 // as it was heard, up to the body's end
	baseband    []complex128
	raw         []complex128 // with its static crashes
	start       float64      // of the body in baseband, by the preamble's timing
	timingError float64      // of that, in seconds
	offsets     []dsp.Hz
	filters     [][]complex128

	symbolTone []complex128 // once it has been worked out
}

// newFilterBank moves the fix's offset to zero.
func newFilterBank(w Waveform, history *dsp.History[float32], fix Fix) *filterBank {
	first := int64(fix.Start) - bankMargin
	due := Due(fix.Start, w.Symbols*w.Length)
	audio := make([]float32, due-first+bankMargin)
	history.Read(audio[:due-first], first)
	b := &filterBank{
		Waveform:    w,
		audio:       audio[:due-first],
		baseband:    make([]complex128, len(audio)),
		start:       fix.Start - float64(first),
		timingError: fix.TimingError,
	}
	// The matched filters are all the low-pass filtering that the mixer needs.
	mixer := complex(2, 0)
	turn := dsp.Phasor(-(dsp.Centre + fix.Offset).Step())
	for n, x := range audio {
		b.baseband[n] = dsp.Scale(mixer, float64(x))
		mixer *= turn
	}
	b.raw = slices.Clone(b.baseband)
	dsp.Blank(b.baseband, crashBlock)
	b.offsets = w.Carriers
	if w.Alphabet == nil {
		b.offsets = make([]dsp.Hz, len(w.Carriers)*w.Tones)
		for i := range b.offsets {
			b.offsets[i] = w.tone(i/w.Tones, i%w.Tones)
		}
	}
	return b.mistuned(0)
}

// mistuned returns a bank on the same signal, whose filters are all moved by so much.
func (b filterBank) mistuned(by dsp.Hz) *filterBank {
	b.filters = nil
	b.symbolTone = nil
	for _, f := range b.offsets {
		filter := make([]complex128, b.Length)
		for n := range filter {
			filter[n] = dsp.Scale(dsp.Phasor(-(f+by).Step()*float64(n)), b.window(n))
		}
		b.filters = append(b.filters, filter)
	}
	return &b
}

// on returns a bank with the same filters on another signal.
func (b filterBank) on(baseband []complex128) *filterBank {
	b.baseband = baseband
	b.symbolTone = nil
	return &b
}

// output is what one filter gives for a symbol that starts at a sample of baseband.
func (b *filterBank) output(filter, at int) (sum complex128) {
	taps := b.filters[filter]
	if at < 0 || at+len(taps) > len(b.baseband) {
		return 0
	}
	for n, z := range b.baseband[at:][:len(taps)] {
		sum += z * taps[n]
	}
	return sum
}

// symbols returns each filter's output for each symbol, with the phase that it has at the symbol's exact start.
func (b *filterBank) symbols(t timing) [][]complex128 {
	rows := make([][]complex128, len(b.filters))
	for i, f := range b.offsets {
		rows[i] = make([]complex128, b.Symbols)
		var cycles float64
		if b.Alphabet == nil {
			cycles = float64(f) / b.baud() // the oscillators run on from symbol to symbol
		}
		for k := range rows[i] {
			exact := b.start + float64(b.Length)*t.startOf(k)
			at := math.Round(exact)
			correction := dsp.Phasor(-f.Step()*(at-exact) - 2*math.Pi*cycles*float64(k))
			rows[i][k] = b.output(i, int(at)) * correction
		}
	}
	return rows
}

// strength is how much like a symbol the signal is from a sample of baseband on.
func (b *filterBank) strength(at int) (strength float64) {
	if b.Prefix > 0 {
		// Rectangular pulses have the same power in step or out. But only in step do they turn by whole steps.
		// Padding does not turn at all, whatever the timing, so it must count for nothing.
		for i := range b.filters {
			turn := cmplx.Phase(b.output(i, at) * cmplx.Conj(b.output(i, at-b.Length)))
			strength += (1 - math.Cos(turn)) * math.Cos(float64(b.Alphabet.phases)*turn)
		}
		return strength
	}
	perCarrier := len(b.filters) / len(b.Carriers)
	for first := 0; first < len(b.filters); first += perCarrier {
		var strongest float64
		for i := range perCarrier {
			strongest = max(strongest, dsp.Power(b.output(first+i, at)))
		}
		strength += strongest
	}
	return strength
}
