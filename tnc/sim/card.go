package sim

import (
	"slices"
	"sync/atomic"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/tnc/audio"
)

const cardName = "Simulated path"

// cardLatency is the delay of a real card's buffers, each way, in samples.
const cardLatency = 60 * dsp.SampleRate / 1000

// radio is slow to turn round. Its times are in samples.
type radio struct {
	keyUp, keyDown int
	deaf           int // for so much longer

	sending, receiving func([]float32) []float32 // may be nil
}

// card is a sound system with one device, which is wired to a path.
type card struct {
	radio
	open     atomic.Bool // Open may run on any goroutine
	playing  []float32
	ticks    int64
	level    float32
	captured []float32

	travelling []float32 // towards us
}

func (c *card) Devices(audio.Direction) ([]audio.Device, error) {
	return []audio.Device{{ID: "sim", Name: cardName, Default: true}}, nil
}

func (c *card) Open(w audio.Wiring) (audio.Card, error) {
	if w.Capture.Device == "" || w.Playback.Device == "" {
		return nil, audio.ErrNotChosen
	}
	c.open.Store(true)
	return c, nil
}

// Wake never fires: the pair steps its stations itself.
func (c *card) Wake() <-chan struct{} { return nil }

func (c *card) Read(out []float32) []float32 {
	n := max(len(c.captured)-cardLatency, 0)
	out = append(out, c.captured[:n]...)
	c.captured = slices.Delete(c.captured, 0, n)
	return out
}

func (c *card) Play(signal []float32) {
	c.playing = nil
	if signal != nil {
		if c.sending != nil {
			signal = c.sending(slices.Clone(signal))
		}
		c.playing = append(make([]float32, cardLatency), signal...)
		clear(c.playing[:min(c.keyUp, len(c.playing))])
	}
}

func (c *card) Playing() bool          { return len(c.playing) > 0 }
func (c *card) Supplied() int64        { return c.ticks }
func (c *card) Underruns() int         { return 0 }
func (c *card) SetLevel(level float32) { c.level = level }

func (c *card) Close() {
	c.open.Store(false)
	c.playing = nil
	c.captured = nil
}

func (c *card) emit(air []float32) {
	c.ticks++
	n := copy(air, c.playing)
	c.playing = c.playing[n:]
	for i := range air[:n] {
		air[i] *= c.level
	}
}

func (c *card) capture(path *channel.Path, air []float32, gain float32) {
	first := len(c.captured)
	c.travelling = append(c.travelling, air...)
	c.captured = path.Process(c.captured, c.travelling[:len(air)])
	c.travelling = slices.Delete(c.travelling, 0, len(air))
	for i := first; i < len(c.captured); i++ {
		c.captured[i] *= gain
	}
	if c.Playing() {
		c.deaf = c.keyDown + len(air)
	}
	muted := min(c.deaf, len(c.captured)-first)
	clear(c.captured[first:][:muted])
	c.deaf -= muted
	if c.receiving != nil {
		c.captured = append(c.captured[:first], c.receiving(c.captured[first:])...)
	}
	if !c.open.Load() {
		c.captured = c.captured[:0]
	}
}
