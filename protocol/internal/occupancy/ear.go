package occupancy

import (
	"heaviside/dsp"
	"heaviside/protocol"
)

// Ear is where an engine's audio comes in: its clock, its busy detector, and its deafness while it transmits.
type Ear struct {
	*dsp.BusyDetector
	// Transmitting mutes the input, since some radios play back what they send.
	Transmitting bool

	samples int64
	silence []float32
}

// NewEar returns one whose detector is off until Watch is called.
func NewEar() *Ear { return &Ear{BusyDetector: dsp.NewBusyDetector()} }

// Hear returns the audio that the receiver should have, and the time at its end.
func (e *Ear) Hear(audio []float32) ([]float32, protocol.Time) {
	if e.Transmitting {
		if len(e.silence) < len(audio) {
			e.silence = make([]float32, len(audio))
		}
		audio = e.silence[:len(audio)]
	}
	e.samples += int64(len(audio))
	e.Process(audio)
	return audio, protocol.Time(dsp.Duration(e.samples))
}
