// Package modem turns ARDOP frames into audio, and audio back into frames.
// docs/receiver.md says how the receiver works, and why.
package modem

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

// The preamble is the leader, whose last symbol is the sync, and the header.
const (
	preambleBaud   = 50
	preambleSymbol = time.Second / preambleBaud
	slotSamples    = dsp.SampleRate / preambleBaud
	headerSamples  = ardop.HeaderSymbols * slotSamples
)

// headerTimingError, in seconds, allows for echoes, which weigh differently on header and body.
const headerTimingError = 0.5e-3

const tones = 4

// toneOffset is how far the tone of a header's value lies from the centre.
// Each tone is a steady oscillator, in phase with the others where the header starts.
func toneOffset(value int) dsp.Hz { return preambleBaud * (dsp.Hz(value) - 1.5) }

// PSK and QAM carriers lie carrierSpacing apart, and groups of FSK tones groupSpacing.
const (
	carrierSpacing dsp.Hz = 200
	groupSpacing   dsp.Hz = 500
)

var alphabets = map[ardop.Modulation]*phy.Alphabet{ardop.PSK4: phy.PSK4, ardop.PSK8: phy.PSK8, ardop.QAM16: phy.QAM16}

func waveformOf(l ardop.Layout) phy.Waveform {
	w := phy.Waveform{Length: l.SymbolSamples(), Symbols: l.Symbols(), Alphabet: alphabets[l.Modulation]}
	if w.Alphabet == nil {
		w.Tones = 1 << l.Modulation.Bits()
		w.Carriers = phy.Spread(l.Carriers(), groupSpacing)
		return w
	}
	w.Carriers = phy.Spread(l.Carriers(), carrierSpacing)
	if cycle := int(dsp.SampleRate / carrierSpacing); w.Length < 2*cycle {
		w.Prefix = w.Length - cycle // too short for half a sine to keep the carriers apart
	}
	return w
}
