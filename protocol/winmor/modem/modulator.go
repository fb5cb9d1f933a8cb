// WINMOR's transmitter. The pilot is two tones, one tone spacing Δ to each side of the centre:
//
//	s(t) = sin(2π·Δ·t),   with t = 0 where the type starts
//
// Its sign is reversed in the last symbol, the sync. Four FSK symbols of type follow, and then the body. phy.Burst
// makes the tones and pulses, and limits their peaks and bandwidth.

// Package modem turns WINMOR frames into audio, and audio back into frames.
// docs/winmor.md says how the receiver differs from ARDOP's.
package modem

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/winmor"
)

// Framing is what may be added around a frame.
type Framing struct {
	Extension time.Duration // of the pilot, up to winmor.MostExtension symbols
	Trailer   time.Duration
}

// Modulate returns a frame's audio.
func Modulate(frame winmor.Frame, framing Framing) []float32 {
	extension := min(max(dsp.Samples(framing.Extension)/winmor.PulseSamples, 0), winmor.MostExtension)
	burst := pilot(winmor.PilotSymbols + extension)
	word := frame.Type.Symbols()
	burst.Add(winmor.TypeSymbols*winmor.ToneSamples, func(n int) complex128 {
		tone := winmor.TypeTones[word[n/winmor.ToneSamples]]
		return dsp.Phasor(winmor.ToneSpacing.Step() * float64(tone*n))
	})
	layout := frame.Type.Layout()
	var rows [][]uint8
	for _, block := range frame.Blocks() {
		rows = append(rows, layout.Values(block))
	}
	if layout.Modulation == winmor.FSK4 {
		burst.AddTones(layout.Waveform(), rows, toneLevels[layout.Carriers])
	} else {
		burst.AddPulses(layout.Waveform(), rows, pulseLevels[layout.Carriers], 0)
	}
	if framing.Trailer > 0 {
		burst.AddTrailer(framing.Trailer)
	}
	return burst.Audio(dsp.Hz(layout.Width()))
}

// Each carrier's level against the pilot's, by the number of carriers (section 6.1).
var (
	toneLevels  = map[int]float64{2: 0.5, 8: 0.143}
	pulseLevels = map[int]float64{2: 0.53, 8: 0.167}
)

// TwoTone returns the test signal: five seconds of pilot.
func TwoTone() []float32 {
	return pilot(5 * dsp.SampleRate / winmor.PulseSamples).Audio(dsp.Hz(winmor.Narrow))
}

// pilot is pulses of alternate sign, which make two steady tones. The last keeps the sign of the one before.
func pilot(symbols int) *phy.Burst {
	burst := &phy.Burst{}
	burst.Add(symbols*winmor.PulseSamples, func(n int) complex128 {
		n -= symbols * winmor.PulseSamples
		level := math.Sin(winmor.ToneSpacing.Step() * float64(n))
		if n >= -winmor.PulseSamples {
			level = -level
		}
		return complex(level, 0)
	})
	return burst
}
