package phy

import (
	"heaviside/dsp"
	"heaviside/protocol/internal/noise"
)

// Front is the start of a receiver. It cuts the audio into slots, takes steady carriers out, and keeps the result.
type Front struct {
	Audio   *dsp.History[float32]
	partial []float32 // less than a slot
	notch   *dsp.Notch
	blanker noise.Blanker
}

// NewFront keeps at least so many samples.
func NewFront(slot, kept int) *Front {
	return &Front{Audio: dsp.NewHistory[float32](kept), partial: make([]float32, 0, slot), notch: dsp.NewNotch()}
}

// Process calls step with each slot that the audio completes.
func (f *Front) Process(audio []float32, step func(slot []float32)) {
	for len(audio) > 0 {
		n := min(len(audio), cap(f.partial)-len(f.partial))
		f.partial = append(f.partial, audio[:n]...)
		audio = audio[n:]
		if len(f.partial) == cap(f.partial) {
			step(f.partial)
			f.partial = f.partial[:0]
		}
	}
}

// Keep cleans a slot in place, and adds it to Audio before its pulses have been blanked.
// The other arguments are those of dsp.Notch.Process.
func (f *Front) Keep(slot []float32, idle bool, spared dsp.Hz) {
	f.notch.Process(slot, idle, spared)
	f.Audio.Write(slot)
	f.blanker.Process(slot)
}

// NormalSquelch is the middle of the range from 1 to 10.
const NormalSquelch = 5

// Squelched moves the score that a preamble needs by 0.8 dB for each step of the squelch.
func Squelched(score float64, squelch int) float64 {
	const step = 0.8 // dB
	return score * dsp.DB(step*float64(squelch-NormalSquelch)).Ratio()
}
