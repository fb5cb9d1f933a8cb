package occupancy

import (
	"heaviside/dsp"
	"heaviside/protocol"
)

// Input is where an engine's audio comes in: its clock, its busy detector, and its deafness while it transmits.
type Input struct {
	*dsp.BusyDetector
	// Transmitting mutes the input, since some radios play back what they send.
	Transmitting bool

	samples int64
	silence []float32
}

// NewInput returns one whose detector is off until Watch is called.
func NewInput() *Input { return &Input{BusyDetector: dsp.NewBusyDetector()} }

// Hear returns the audio that the receiver should have, and the time at its end.
func (in *Input) Hear(audio []float32) ([]float32, protocol.Time) {
	if in.Transmitting {
		if len(in.silence) < len(audio) {
			in.silence = make([]float32, len(audio))
		}
		audio = in.silence[:len(audio)]
	}
	in.samples += int64(len(audio))
	in.Process(audio)
	return audio, protocol.Time(dsp.Duration(in.samples))
}
