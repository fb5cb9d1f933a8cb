package modem

import (
	"bytes"
	"math"
	"math/cmplx"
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
	Trim    dsp.Hz // moves a body of pulses, against the preamble
}

// DefaultFraming is what most stations send.
var DefaultFraming = Framing{Leader: 240 * time.Millisecond, Trailer: 20 * time.Millisecond}

// Modulate returns a frame's audio.
func Modulate(frame ardop.Frame, framing Framing) []float32 {
	layout, header := frame.Type.Layout(), frame.Symbols()
	signal := appendLeader(nil, int(framing.Leader/preambleSymbol))
	signal = appendFSK(signal, header[:], preambleBaud)
	var body pulseTrain
	var blocks [][]uint8
	for _, block := range frame.Blocks() {
		blocks = append(blocks, ardop.SplitSymbols(block, layout.Modulation.Bits()))
	}
	if layout.Modulation == ardop.FSK4 {
		for _, values := range blocks {
			signal = appendFSK(signal, values, layout.Baud)
		}
	} else {
		signal, body = appendPulses(signal, blocks, alphabets[layout.Modulation], carrierLevel(frame), framing.Trim)
	}
	trailer := make([]uint8, framing.Trailer*pulseBaud/time.Second)
	signal, _ = appendPulses(signal, [][]uint8{trailer}, alphabets[ardop.PSK4], 1, 0)
	return shape(signal, dsp.Hz(layout.Width), body)
}

// carrierLevels is each carrier's peak against the header's, by the number of carriers and the modulation.
// Carriers seldom peak together, so they add up to more than one, and shape mends what that clips.
// The finer modulations bear less of it, though QAM's inner ring leaves room.
var carrierLevels = map[int][ardop.QAM16 + 1]float64{
	1: {ardop.PSK4: 1.1, ardop.PSK8: 1.08, ardop.QAM16: 1.1},
	2: {ardop.PSK4: 0.65, ardop.PSK8: 0.62, ardop.QAM16: 0.66},
	4: {ardop.PSK4: 0.39, ardop.PSK8: 0.37, ardop.QAM16: 0.42},
	8: {ardop.PSK4: 0.256, ardop.PSK8: 0.24, ardop.QAM16: 0.28},
}

// carrierLevel backs off for padding, in which the carriers do peak together.
func carrierLevel(frame ardop.Frame) float64 {
	mode := frame.Type.Mode()
	filled := float64(len(frame.Data)-bytes.Count(frame.Data, []byte{0})) / float64(mode.Capacity())
	full := carrierLevels[mode.Blocks][mode.Modulation]
	empty := min(full, 1.3/float64(mode.Blocks))
	return empty + filled*(full-empty)
}

// TwoTone returns the test signal: five seconds of leader.
func TwoTone() []float32 { return shape(appendLeader(nil, 5*preambleBaud), 200, pulseTrain{}) }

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

// pulseTrain is carriers of PSK or QAM pulses, somewhere in a signal.
type pulseTrain struct {
	start  int
	forms  [][pulseLength]complex128 // one pulse on each carrier
	points [][]complex128
}

const pulseLength = pulseSamples / buildStride

// appendPulses sends each row of values on a carrier of its own, after a reference pulse.
func appendPulses(signal []complex128, carriers [][]uint8, a *alphabet, level float64, trim dsp.Hz) ([]complex128, pulseTrain) {
	train := pulseTrain{start: len(signal), forms: make([][pulseLength]complex128, len(carriers))}
	for c, values := range carriers {
		for i := range pulseLength {
			n := i * buildStride
			train.forms[c][i] = dsp.Scale(dsp.Phasor(carrierOffset(c, len(carriers)).Step()*float64(n)), pulse(n))
		}
		points, point := []complex128{complex(level, 0)}, 0
		for k, value := range values {
			point = a.next(point, int(value))
			points = append(points, dsp.Scale(a.points[point], level)*dsp.Phasor(trim.Step()*float64((k+1)*pulseSamples)))
		}
		train.points = append(train.points, points)
	}
	signal = append(signal, make([]complex128, len(train.points[0])*pulseLength)...)
	train.restore(signal)
	return signal, train
}

// restore adds whatever pulses it takes for a receiver's matched filters to find the right points in signal.
func (t pulseTrain) restore(signal []complex128) {
	for c, points := range t.points {
		for k, point := range points {
			symbol := signal[t.start+k*pulseLength:][:pulseLength]
			var found complex128
			for i, z := range &t.forms[c] {
				found += symbol[i] * cmplx.Conj(z)
			}
			lack := point - dsp.Scale(found, 2.0/pulseLength)
			for i, z := range &t.forms[c] {
				symbol[i] += z * lack
			}
		}
	}
}
