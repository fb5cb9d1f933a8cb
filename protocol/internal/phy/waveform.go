// The signal sets.
//
// FSK tones lie one symbol rate apart, which makes them orthogonal. A PSK or QAM pulse is half a sine, or a rectangle
// with a cyclic prefix, as in OFDM. The alphabets are M-PSK and star 16-QAM, with the phase encoded differentially and
// the ring directly.

// Package phy is the signal processing that the modems share: rows of tones or pulses to audio, and audio
// back to the probability of each symbol. It knows nothing of frames. docs/receiver.md says how it works, and why.
package phy

import (
	"math"

	"heaviside/dsp"
)

// Waveform is a row of symbols on each of some carriers.
type Waveform struct {
	Length  int // of a symbol, in samples
	Symbols int // in each row, with any reference
	// Carriers is how far each lies from dsp.Centre. In FSK it is the middle of a group of tones.
	Carriers []dsp.Hz
	// Staggered starts the carriers in different phases, so that they do not peak together when they say the same.
	Staggered bool

	// Tones is the number in an FSK group, one symbol rate apart. Each is a steady oscillator.
	Tones int
	// Alphabet is set for PSK and QAM, whose carriers start afresh with each pulse.
	Alphabet *Alphabet
	// Prefix is the samples of a rectangular pulse's cyclic prefix. With none, a pulse is half a sine.
	Prefix int
}

// Spread places count carriers evenly about the centre.
func Spread(count int, spacing dsp.Hz) []dsp.Hz {
	offsets := make([]dsp.Hz, count)
	for i := range offsets {
		offsets[i] = spacing * (dsp.Hz(i) - dsp.Hz(count-1)/2)
	}
	return offsets
}

func (w Waveform) baud() float64 { return dsp.SampleRate / float64(w.Length) }

// tone is how far an FSK value's tone lies from the centre.
func (w Waveform) tone(carrier, value int) dsp.Hz {
	return w.Carriers[carrier] + dsp.Hz(w.baud())*(dsp.Hz(value)-dsp.Hz(w.Tones-1)/2)
}

// phase is that in which a carrier starts. Newman's quadratic series keeps the sum's envelope nearly flat.
func (w Waveform) phase(carrier int) float64 {
	if !w.Staggered {
		return 0
	}
	return math.Pi * float64(carrier*carrier) / float64(len(w.Carriers))
}

// envelope is that of a pulse at its nth sample.
func (w Waveform) envelope(n int) float64 {
	if w.Prefix > 0 {
		return 1
	}
	return math.Sin(math.Pi * float64(n) / float64(w.Length-1))
}

// window is the weight of a symbol's nth sample in a matched filter with a gain of one.
func (w Waveform) window(n int) float64 {
	switch {
	case w.Alphabet == nil:
		return 1 / float64(w.Length)
	case w.Prefix == 0:
		return w.envelope(n) * 2 / float64(w.Length-1)
	case n < w.Prefix/2 || n >= w.Length-w.Prefix/2:
		return 0
	default:
		return 1 / float64(w.Length-w.Prefix)
	}
}

// Alphabet is the set of points that a pulse can take. A point's index is its phase in steps,
// plus phases if it lies on the inner ring. A symbol's value has the same form, but its phase
// is counted from that of the pulse before.
type Alphabet struct {
	phases int
	points []complex128
}

const innerRing = 0.5 // its radius against the outer one's

// The alphabets.
var (
	PSK2  = newAlphabet(2, 1)
	PSK4  = newAlphabet(4, 1)
	PSK8  = newAlphabet(8, 1)
	PSK16 = newAlphabet(16, 1)
	QAM16 = newAlphabet(8, 1, innerRing)
)

func newAlphabet(phases int, radii ...float64) *Alphabet {
	a := &Alphabet{phases: phases}
	for _, radius := range radii {
		for i := range phases {
			a.points = append(a.points, dsp.Scale(dsp.Phasor(2*math.Pi*float64(i)/float64(phases)), radius))
		}
	}
	return a
}

// next is the point that a value leads to from a point.
func (a *Alphabet) next(point, value int) int {
	ring := value & a.phases
	phase := (point + value) & (a.phases - 1)
	return ring | phase
}

func (a *Alphabet) hasRings() bool { return len(a.points) > a.phases }
