// Package sim joins two stations by a simulated HF path, in virtual or real time.
package sim

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol/trace"
	"heaviside/tnc"
	"heaviside/tnc/audio"
)

const (
	// Tick is the time that one Step takes on the air.
	Tick        = 20 * time.Millisecond
	tickSamples = int(Tick * dsp.SampleRate / time.Second)
	// receiveLevel is the RMS that a full-scale signal and the noise together are brought to.
	receiveLevel = 0.18
)

// Pair is two stations that hear each other.
type Pair struct {
	A, B *tnc.Station
	// Elapsed is the time that has passed on the air.
	Elapsed time.Duration

	cards [2]*card
	paths [2]*channel.Path
	gain  float32
}

// Config describes a pair.
type Config struct {
	// Path runs from A to B. The way back fades alike, with the opposite mistuning and clock error.
	Path channel.Conditions
	A, B tnc.Settings
	LogA *tnc.Log
	// Tracers are those of A and B. They may be nil.
	Tracers [2]trace.Tracer
	// Each radio takes KeyUp to start transmitting, and KeyDown to hear again.
	KeyUp, KeyDown time.Duration
	// Latency delays the audio each way, as a software radio does.
	Latency time.Duration
	// Sending acts on each whole transmission, and Receiving on each station's audio as it comes. They may be nil.
	Sending   func(signal []float32) []float32
	Receiving [2]func(audio []float32) []float32
}

// NewPair returns both stations online and attended.
func NewPair(c Config) *Pair {
	slow := radio{keyUp: dsp.Samples(c.KeyUp), keyDown: dsp.Samples(c.KeyDown), sending: c.Sending}
	p := &Pair{cards: [2]*card{{radio: slow}, {radio: slow}}}
	for side, card := range p.cards {
		card.receiving = c.Receiving[side]
		card.travelling = make([]float32, dsp.Samples(c.Latency))
	}
	p.SetPath(c.Path)
	seed := 2 * c.Path.Seed
	p.A = newStation(tnc.Parts{Seed: seed, Sound: p.cards[0], Settings: c.A, Log: c.LogA, Tracer: c.Tracers[0]})
	p.B = newStation(tnc.Parts{Seed: seed + 1, Sound: p.cards[1], Settings: c.B, Tracer: c.Tracers[1]})
	return p
}

func newStation(parts tnc.Parts) *tnc.Station {
	parts.Settings.Wiring = audio.Wiring{
		Capture:  audio.Endpoint{Device: cardName},
		Playback: audio.Endpoint{Device: cardName},
	}
	s := tnc.NewStation(parts)
	s.SetAttended(true)
	_ = s.Start() // a simulated card always opens
	return s
}

// SetPath changes the conditions from now on.
func (p *Pair) SetPath(there channel.Conditions) {
	back := there
	back.Offset = -there.Offset
	back.Drift = -there.Drift
	back.Clock = -there.Clock
	p.paths = [2]*channel.Path{channel.New(there), channel.New(back)}
	p.SetNoise(there.Noise)
}

// SetNoise changes the noise alone, and leaves the fading to go on.
func (p *Pair) SetNoise(noise float64) {
	p.paths[0].Noise = noise
	p.paths[1].Noise = noise
	p.gain = float32(SignalGain(noise))
}

// SignalGain is that from one station's output to the other's input, on a path with so much noise.
func SignalGain(noise float64) float64 {
	return receiveLevel / math.Sqrt(channel.FullScalePower+2*noise)
}

// Step advances both stations by one Tick.
func (p *Pair) Step() {
	stations := [...]*tnc.Station{p.A, p.B}
	p.step(func(side int, f func(*tnc.Station)) { f(stations[side]) })
}

// step touches each station and its card only through on.
func (p *Pair) step(on func(side int, f func(*tnc.Station))) {
	var air [2][tickSamples]float32
	for side, c := range p.cards {
		on(side, func(*tnc.Station) { c.emit(air[side][:]) })
	}
	for side, c := range p.cards {
		on(side, func(s *tnc.Station) {
			c.capture(p.paths[1-side], air[1-side][:], p.gain)
			s.Step()
		})
	}
	p.Elapsed += Tick
}

// RunUntil steps until done reports true or limit has passed, and returns the last report.
func (p *Pair) RunUntil(limit time.Duration, done func() bool) bool {
	end := p.Elapsed + limit
	for p.Elapsed < end && !done() {
		p.Step()
	}
	return done()
}
