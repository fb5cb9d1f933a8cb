// ARDOP's transmitter. The leader is two tones 25 Hz to each side of the centre, which is a carrier under a sine:
//
//	s(t) = −j·sin(2π·25·t),   with t = 0 where the header starts
//
// Its sign is reversed in the last symbol, the sync. A 4FSK header, the body and a trailer follow. phy.Burst makes the
// tones and pulses, and limits their peaks and bandwidth.

package modem

import (
	"bytes"
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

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
	layout := frame.Type.Layout()
	header := frame.Symbols()
	burst := leader(int(framing.Leader / preambleSymbol))
	burst.AddTones(waveformOf(ardop.Idle.Layout()), [][]uint8{header[:]}, 1)
	var rows [][]uint8
	for _, block := range frame.Blocks() {
		rows = append(rows, ardop.SplitSymbols(block, layout.Modulation.Bits()))
	}
	switch w := waveformOf(layout); {
	case w.Alphabet != nil:
		burst.AddPulses(w, rows, carrierLevel(frame, w), framing.Trim)
	case len(w.Carriers) > 1:
		burst.AddTones(w, rows, groupLevels[len(rows)])
	default:
		burst.AddTones(w, [][]uint8{slices.Concat(rows...)}, 1)
	}
	burst.AddTrailer(framing.Trailer)
	return burst.Audio(dsp.Hz(layout.Width))
}

// groupLevels is each FSK tone's level against the header's, by the number that sound together.
var groupLevels = map[int]float64{2: 0.51, 4: 0.27}

// carrierLevels is each carrier's peak against the header's, by the number of carriers and the modulation.
// Carriers seldom peak together, so they add up to more than one, and the shaping mends what that clips.
// The finer modulations bear less of it, though QAM's inner ring leaves room.
var carrierLevels = map[int][ardop.QAM16 + 1]float64{
	1: {ardop.PSK4: 1.1, ardop.PSK8: 1.08, ardop.QAM16: 1.1},
	2: {ardop.PSK4: 0.65, ardop.PSK8: 0.62, ardop.QAM16: 0.66},
	4: {ardop.PSK4: 0.39, ardop.PSK8: 0.37, ardop.QAM16: 0.42},
	8: {ardop.PSK4: 0.256, ardop.PSK8: 0.24, ardop.QAM16: 0.28},
}

// carrierLevel backs off for padding, in which the carriers do peak together.
func carrierLevel(frame ardop.Frame, w phy.Waveform) float64 {
	mode := frame.Type.Mode()
	nonZero := len(frame.Data) - bytes.Count(frame.Data, []byte{0})
	filled := float64(nonZero) / float64(mode.Capacity())
	full := carrierLevels[mode.Blocks][mode.Modulation]
	if w.Prefix > 0 {
		full *= 0.75 // a rectangular pulse has twice the power of half a sine
	}
	const mostPeak = 1.3 // of all carriers in phase, against the header's; found by trial
	empty := min(full, mostPeak/float64(mode.Blocks))
	return empty + filled*(full-empty)
}

// TwoTone returns the test signal: five seconds of leader.
func TwoTone() []float32 {
	const (
		seconds        = 5
		width   dsp.Hz = 200
	)
	return leader(seconds * preambleBaud).Audio(width)
}

// Morse returns a call sign in Morse code, without its SSID.
func Morse(call protocol.CallSign, keying protocol.Keying) []float32 { return phy.Morse(call, keying) }

func leader(symbols int) *phy.Burst {
	burst := &phy.Burst{}
	step := toneOffset(1).Step()
	burst.Add(symbols*slotSamples, func(n int) complex128 {
		n -= symbols * slotSamples
		level := math.Sin(step * float64(n)) // half of tone 1, less half of tone 2
		if n >= -slotSamples {
			level = -level // the sync
		}
		return complex(0, level)
	})
	return burst
}
