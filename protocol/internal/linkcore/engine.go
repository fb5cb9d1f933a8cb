package linkcore

import (
	"heaviside/protocol"
	"heaviside/protocol/internal/occupancy"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/outbox"
)

// Layer is a link layer, as its engine sees it.
type Layer interface {
	protocol.Commands
	outbox.Holder
	Advance(now protocol.Time, busy bool)
	HoldBack(full bool)
	Cancelled() bool
	Sent()
	Events() []protocol.Event
}

// Engine is the part of a protocol.Engine that does not depend on the modem.
type Engine struct {
	Layer
	Input  *occupancy.Input
	events []protocol.Event
}

// NewEngine returns one around a link layer.
func NewEngine(layer Layer) *Engine { return &Engine{Layer: layer, Input: occupancy.NewInput()} }

// Listen moves the link's clock on by some audio, and returns what the receiver should have of it.
func (e *Engine) Listen(audio []float32) []float32 {
	audio, now := e.Input.Hear(audio)
	e.Advance(now, e.Input.Busy())
	return audio
}

// Key mutes the input, and returns the audio to send, with the CW ID if one is wanted.
func (e *Engine) Key(audio []float32, call protocol.CallSign, keying protocol.Keying) []float32 {
	e.Input.Transmitting = true
	if keying != protocol.NoMorse {
		audio = append(audio, phy.Morse(call, keying)...)
	}
	return audio
}

// Sent implements protocol.Engine.
func (e *Engine) Sent() {
	e.Input.Transmitting = false
	e.Layer.Sent()
}

// Emit keeps the modem's events in order with the link's.
func (e *Engine) Emit(event protocol.Event) { e.events = append(e.Events(), event) }

// Events implements protocol.Engine.
func (e *Engine) Events() []protocol.Event {
	events := append(e.events, e.Layer.Events()...) //nolint:gocritic // e.events is given away
	e.events = nil
	return events
}
