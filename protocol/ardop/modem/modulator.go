package modem

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

// A frame is built at complex baseband, on one sample in buildStride.
const buildStride = 4

// Framing is what surrounds a frame's header and body.
type Framing struct {
	Leader  time.Duration
	Trailer time.Duration
}

// DefaultFraming is what most stations send.
var DefaultFraming = Framing{Leader: 240 * time.Millisecond, Trailer: 20 * time.Millisecond}

// Modulate returns a frame's audio.
func Modulate(frame ardop.Frame, framing Framing) []float32 {
	layout, header := frame.Type.Layout(), frame.Symbols()
	signal := appendLeader(nil, int(framing.Leader/preambleSymbol))
	signal = appendFSK(signal, header[:], preambleBaud)
	var blocks [][]uint8
	for _, block := range frame.Blocks() {
		blocks = append(blocks, ardop.SplitSymbols(block, layout.Modulation.Bits()))
	}
	if layout.Modulation == ardop.FSK4 {
		for _, values := range blocks {
			signal = appendFSK(signal, values, layout.Baud)
		}
	} else {
		signal = appendPulses(signal, blocks, alphabets[layout.Modulation], carrierLevels[len(blocks)])
	}
	trailer := make([]uint8, framing.Trailer*pulseBaud/time.Second)
	signal = appendPulses(signal, [][]uint8{trailer}, alphabets[ardop.PSK4], 1)
	return shape(signal, dsp.Hz(layout.Width))
}

// carrierLevels is each carrier's peak against the header's, by the number of carriers.
// Many carriers seldom peak together, so they may add up to more than one.
var carrierLevels = map[int]float64{1: 1.1, 2: 0.59, 4: 0.33, 8: 0.2}

// TwoTone returns the test signal: five seconds of leader.
func TwoTone() []float32 { return shape(appendLeader(nil, 5*preambleBaud), 200) }

func appendLeader(signal []complex128, symbols int) []complex128 {
	step := toneOffset(1, preambleBaud).Step()
	for n := -symbols * slotSamples; n < 0; n += buildStride {
		level := math.Sin(step * float64(n)) // half of tone 1, less half of tone 2
		if n >= -slotSamples {
			level = -level // the sync
		}
		signal = append(signal, complex(0, level))
	}
	return signal
}

// appendFSK needs an even number of symbols before it, so that every tone is back at phase zero.
func appendFSK(signal []complex128, values []uint8, baud int) []complex128 {
	length := dsp.SampleRate / baud
	for n := 0; n < len(values)*length; n += buildStride {
		signal = append(signal, dsp.Phasor(toneOffset(int(values[n/length]), baud).Step()*float64(n)))
	}
	return signal
}

// appendPulses sends each row of values on a carrier of its own, after a reference pulse.
func appendPulses(signal []complex128, carriers [][]uint8, a *alphabet, level float64) []complex128 {
	const length = pulseSamples / buildStride
	sum := make([]complex128, (1+len(carriers[0]))*length)
	for c, values := range carriers {
		var form [length]complex128
		for i := range form {
			n := i * buildStride
			form[i] = dsp.Scale(dsp.Phasor(carrierOffset(c, len(carriers)).Step()*float64(n)), level*pulse(n))
		}
		point := 0
		for k := range 1 + len(values) {
			if k > 0 {
				point = a.next(point, int(values[k-1]))
			}
			for i, z := range form {
				sum[k*length+i] += z * a.points[point]
			}
		}
	}
	return append(signal, sum...)
}
