package wire

import (
	"fmt"
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/prng"
)

// Width is the band that a burst stays within.
type Width dsp.Hz

// Widths lists them all.
var Widths = [...]Width{500, 1000, 2000, 2400}

func (w Width) check() error {
	for _, known := range Widths {
		if w == known {
			return nil
		}
	}
	return fmt.Errorf("a burst is 500, 1000, 2000 or 2400 Hz wide, not %v", w)
}

// RollOff is that of the root-raised-cosine pulse, whose spectrum then ends at the width.
const RollOff = 1.0 / 9

// LongestBurst keeps a transmitter cool, and a link quick to react.
const LongestBurst = 12 * time.Second

// Baud is the symbols in a second.
func (w Width) Baud() float64 { return float64(w) * 9 / 10 }

// SNRGain is by how much a symbol's SNR exceeds the SNR in 3 kHz.
func (w Width) SNRGain() dsp.DB { return dsp.Decibels(float64(dsp.NoiseBandwidth) / w.Baud()) }

// SymbolsIn is the nearest whole number.
func (w Width) SymbolsIn(d time.Duration) int { return int(math.Round(w.Baud() * d.Seconds())) }

// Duration is that of so many symbols.
func (w Width) Duration(symbols int) time.Duration {
	return time.Duration(float64(symbols) / w.Baud() * float64(time.Second))
}

// PilotPeriod is the symbols after which the header's pilots repeat: about a tenth of a second.
func (w Width) PilotPeriod() int { return 48 * int(math.Round(float64(w)/500)) }

// The sequences that the waveform draws on. Stream 1 is the turbo code's.
const (
	headerPilotStream prng.Stream = 2 + iota
	headerScramblerStream
	PilotStream
	scramblerStream
	interleaverStream
)

// Pilot is the QPSK point that the top two bits of a number give.
func Pilot(number uint64) complex128 {
	return complex(float64(number>>63)*2-1, float64(number>>62&1)*2-1) / math.Sqrt2
}
