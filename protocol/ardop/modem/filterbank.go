package modem

import (
	"math"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

// filterBank holds a frame's body at complex baseband, and a matched filter for each tone or carrier.
type filterBank struct {
	layout   ardop.Layout
	baseband []complex128
	start    float64 // of the body in baseband, by the header's timing
	length   float64 // of a symbol
	offsets  []dsp.Hz
	filters  [][]complex128
}

// newFilterBank takes the audio of a body that starts at start, and moves offset to zero.
func newFilterBank(layout ardop.Layout, audio []float32, start float64, offset dsp.Hz) *filterBank {
	length := dsp.SampleRate / layout.Baud
	b := &filterBank{layout: layout, baseband: make([]complex128, len(audio)), start: start, length: float64(length)}
	// The matched filters are all the low-pass filtering that the mixer needs.
	mixer, turn := complex(2, 0), dsp.Phasor(-(dsp.Centre + offset).Step())
	for n, x := range audio {
		b.baseband[n] = dsp.Scale(mixer, float64(x))
		mixer *= turn
	}
	dsp.Blank(b.baseband, pulseSamples)
	envelope := func(n int) float64 { return pulse(n) * 2 / (pulseSamples - 1) }
	if layout.Modulation == ardop.FSK4 {
		envelope = func(int) float64 { return 1 / b.length }
		for v := range tones {
			b.offsets = append(b.offsets, toneOffset(v, layout.Baud))
		}
	} else {
		for c := range layout.Blocks {
			b.offsets = append(b.offsets, carrierOffset(c, layout.Blocks))
		}
	}
	for _, f := range b.offsets {
		filter := make([]complex128, length)
		for n := range filter {
			filter[n] = dsp.Scale(dsp.Phasor(-f.Step()*float64(n)), envelope(n))
		}
		b.filters = append(b.filters, filter)
	}
	return b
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
		rows[i] = make([]complex128, b.layout.Symbols())
		cycles := float64(f) / float64(b.layout.Baud) // the oscillators run on from symbol to symbol
		for k := range rows[i] {
			exact := b.start + b.length*t.startOf(k)
			at := math.Round(exact)
			rows[i][k] = b.output(i, int(at)) * dsp.Phasor(-f.Step()*(at-exact)-2*math.Pi*cycles*float64(k))
		}
	}
	return rows
}

// strength is how much like a symbol the signal is from a sample of baseband on.
func (b *filterBank) strength(at int) (strength float64) {
	for i := range b.filters {
		power := dsp.Power(b.output(i, at))
		if b.layout.Modulation == ardop.FSK4 {
			strength = max(strength, power)
		} else {
			strength += power
		}
	}
	return strength
}
