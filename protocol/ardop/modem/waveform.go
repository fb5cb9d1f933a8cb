// Package modem turns ARDOP frames into audio, and audio back into frames.
// docs/receiver.md says how the receiver works, and why.
package modem

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

// The preamble is the leader, whose last symbol is the sync, and the header.
const (
	preambleBaud   = 50
	preambleSymbol = time.Second / preambleBaud
	slotSamples    = dsp.SampleRate / preambleBaud
	headerSamples  = ardop.HeaderSymbols * slotSamples
)

// Every PSK and QAM carrier runs at pulseBaud, carrierSpacing from the next.
const (
	pulseBaud             = 100
	pulseSamples          = dsp.SampleRate / pulseBaud
	carrierSpacing dsp.Hz = 200
)

const tones = 4

// toneOffset is how far an FSK value's tone lies from the centre.
// Each tone is a steady oscillator, in phase with the others where the header starts.
func toneOffset(value, baud int) dsp.Hz { return dsp.Hz(baud) * (dsp.Hz(value) - 1.5) }

// carrierOffset is how far one of count carriers lies from the centre.
func carrierOffset(index, count int) dsp.Hz {
	return carrierSpacing * (dsp.Hz(index) - dsp.Hz(count-1)/2)
}

// pulse is the envelope of a PSK or QAM symbol at its nth sample.
func pulse(n int) float64 { return math.Sin(math.Pi * float64(n) / (pulseSamples - 1)) }

// alphabet is the set of points that a pulse can take. A point's index is its phase in steps,
// plus phases if it lies on the inner ring. A symbol's value has the same form, but its phase
// is counted from that of the pulse before.
type alphabet struct {
	phases int
	points []complex128
}

const innerRing = 0.5

var alphabets = map[ardop.Modulation]*alphabet{
	ardop.PSK4:  newAlphabet(4, 1),
	ardop.PSK8:  newAlphabet(8, 1),
	ardop.QAM16: newAlphabet(8, 1, innerRing),
}

func newAlphabet(phases int, radii ...float64) *alphabet {
	a := &alphabet{phases: phases}
	for _, radius := range radii {
		for i := range phases {
			a.points = append(a.points, dsp.Scale(dsp.Phasor(2*math.Pi*float64(i)/float64(phases)), radius))
		}
	}
	return a
}

// next is the point that a value leads to from a point.
func (a *alphabet) next(point, value int) int {
	return value&a.phases | (point+value)&(a.phases-1)
}
