// Package kennelly is the modem of the fast mode: one carrier of QAM, with a turbo code and incremental redundancy.
// docs/kennelly.md specifies the waveform, and docs/kennelly-receiver.md explains how it is received.
//
// Like the other modems it has no goroutine, lock or clock.
package kennelly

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

// rollOff is that of the root-raised-cosine pulse, whose spectrum then ends at the width.
const rollOff = 1.0 / 9

// LongestBurst keeps a transmitter cool, and a link quick to react.
const LongestBurst = 12 * time.Second

// Baud is the symbols in a second.
func (w Width) Baud() float64 { return float64(w) * 9 / 10 }

// gain is by how much a symbol's SNR exceeds the SNR in 3 kHz.
func (w Width) gain() dsp.DB { return dsp.Decibels(float64(dsp.NoiseBandwidth) / w.Baud()) }

// symbolsIn is the nearest whole number.
func (w Width) symbolsIn(d time.Duration) int { return int(math.Round(w.Baud() * d.Seconds())) }

func (w Width) duration(symbols int) time.Duration {
	return time.Duration(float64(symbols) / w.Baud() * float64(time.Second))
}

// unit is the symbols after which the header's pilots repeat: about a tenth of a second.
func (w Width) unit() int { return 48 * int(math.Round(float64(w)/500)) }

// The sequences that the waveform draws on. Stream 1 is the turbo code's.
const (
	headerPilotStream prng.Stream = 2 + iota
	headerScramblerStream
	pilotStream
	scramblerStream
	interleaverStream
)

// pilot is the QPSK point that the top two bits of a number give.
func pilot(number uint64) complex128 {
	return complex(float64(number>>63)*2-1, float64(number>>62&1)*2-1) / math.Sqrt2
}

// rootRaisedCosine is the pulse at t symbols from its middle. It has unit energy.
func rootRaisedCosine(t float64) float64 {
	const nudge = 1e-6 // off the points where the formula is 0/0
	t += nudge
	x := 4 * rollOff * t
	return (math.Sin(math.Pi*t*(1-rollOff)) + x*math.Cos(math.Pi*t*(1+rollOff))) / (math.Pi * t * (1 - x*x))
}

// raisedCosine is the pulse after the matched filter.
func raisedCosine(t float64) float64 {
	const nudge = 1e-7
	t += nudge
	x := 2 * rollOff * t
	return math.Sin(math.Pi*t) / (math.Pi * t) * math.Cos(math.Pi*x/2) / (1 - x*x)
}
