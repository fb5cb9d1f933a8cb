package rig_test

import (
	"context"
	"math/rand/v2"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/tnc/audio"
)

const tick = 20 * time.Millisecond

// talker is an engine that sends silence of plausible lengths, so that no time goes on signal processing.
type talker struct {
	protocol.Engine // whatever else is called is a mistake in the test

	random             *rand.Rand
	frames             int
	length             time.Duration // of each; zero to draw it
	next               time.Time
	sending, cancelled bool
}

var silence = make([]float32, dsp.Samples(5*time.Second))

func (e *talker) start(frames int, length time.Duration) error {
	e.frames, e.length = frames, length
	return nil
}

func (e *talker) Call(_ protocol.CallSign, tries int) error { return e.start(tries, 0) }
func (e *talker) SendTwoTone() error                        { return e.start(1, 5*time.Second) }
func (e *talker) Abort()                                    { e.frames, e.cancelled = 0, e.sending }
func (e *talker) Cancelled() bool                           { return e.cancelled }
func (e *talker) State() protocol.State                     { return protocol.Disc }
func (e *talker) Events() []protocol.Event                  { return nil }
func (e *talker) Queued() int                               { return 0 }
func (e *talker) Configure(protocol.Settings)               {}
func (e *talker) Hear([]float32)                            {}
func (e *talker) StopBroadcast()                            {}

func (e *talker) Transmit() []float32 {
	if e.frames == 0 || time.Now().Before(e.next) {
		return nil
	}
	e.frames, e.sending = e.frames-1, true
	if e.length == 0 {
		return silence[:dsp.Samples(300*time.Millisecond<<e.random.IntN(5))]
	}
	return silence[:dsp.Samples(e.length)]
}

func (e *talker) Sent() {
	e.sending, e.cancelled = false, false
	e.next = time.Now().Add(time.Duration(e.random.IntN(3)) * 700 * time.Millisecond)
}

// quietCard keeps time, and stands still with its process. That also freezes the station, which reads it at every step.
type quietCard struct {
	process *rig.SimProcess
	wake    chan struct{}
	read    time.Time
	endsAt  time.Time
}

func newQuietCard(ctx context.Context, process *rig.SimProcess) *quietCard {
	c := &quietCard{process: process, wake: make(chan struct{}, 1), read: time.Now()}
	go func() {
		for ctx.Err() == nil {
			time.Sleep(tick)
			if len(c.wake) == 0 {
				c.wake <- struct{}{}
			}
		}
	}()
	return c
}

func (c *quietCard) Devices(audio.Direction) ([]audio.Device, error) { return nil, nil }
func (c *quietCard) Open(audio.Wiring) (audio.Card, error)           { return c, nil }
func (c *quietCard) Wake() <-chan struct{}                           { return c.wake }

func (c *quietCard) Play(
	signal []float32,
) {
	c.endsAt = time.Now().Add(dsp.Duration(len(signal)))
}
func (c *quietCard) Playing() bool    { return time.Now().Before(c.endsAt) }
func (c *quietCard) Supplied() int64  { return time.Now().UnixMilli() }
func (c *quietCard) Underruns() int   { return 0 }
func (c *quietCard) SetLevel(float32) {}
func (c *quietCard) Close()           {}

func (c *quietCard) Read(into []float32) []float32 {
	_ = c.process.Call(func() error { return nil })
	count := min(dsp.Samples(time.Since(c.read)), len(silence))
	c.read = time.Now()
	return append(into, silence[:count]...)
}
