package protocol

import (
	"errors"
	"fmt"
	"time"
)

// Engine is a modem and a link layer joined. It has no goroutine, lock or clock of its own:
// time passes as it hears samples.
type Engine interface {
	Commands

	// Configure applies settings from now on.
	Configure(Settings)
	// Hear takes the audio captured since the last call, while transmitting too.
	Hear(audio []float32)
	// Transmit returns audio to send now, or nil. No more comes until Sent is called.
	Transmit() []float32
	// Cancelled reports whether the audio being sent should be cut short.
	Cancelled() bool
	// Sent says that the transmitter is off again.
	Sent()
	// Events returns what has happened since the last call.
	Events() []Event
}

// Commands are what a host can ask of an engine.
type Commands interface {
	// State is what the engine is doing.
	State() State

	// Call asks target for a link, up to tries times.
	Call(target CallSign, tries int) error
	// Disconnect closes the link in order. It reports whether there was one.
	Disconnect() bool
	// Abort stops everything at once.
	Abort()
	// Break asks the sending station to hand over the link.
	Break()
	// Ping asks target how well it hears us, up to tries times.
	Ping(target CallSign, tries int) error
	// StartBroadcast sends the queue as FEC frames.
	StartBroadcast() error
	// StopBroadcast ends a broadcast, if there is one.
	StopBroadcast()
	// SendID sends our call sign and locator.
	SendID() error
	// SendTwoTone sends the test signal by which the drive level is set.
	SendTwoTone() error
	// Withdraw stops transmitting and closes any link, because the host has gone.
	Withdraw()

	// Enqueue adds data to send. It takes all of it or none.
	Enqueue(data []byte) error
	// Queued is the number of bytes not yet sent or not yet acknowledged.
	Queued() int
	// Purge sets the queue aside.
	Purge()
	// Restore puts what was set aside back at the head of the queue. Data of a link goes to no other station.
	Restore() error
}

// WinmorCommands are what a host can also ask of an engine that speaks WINMOR.
type WinmorCommands interface {
	// Over hands the link to the other station, once the queue is empty.
	Over()
	// SendIDAfter is SendID with a delay.
	SendIDAfter(delay time.Duration) error
}

// QueueLimit is the most bytes that can wait to be sent. Winlink's largest message is 120 kB.
const QueueLimit = 4 << 20

// Reasons why an engine refuses a command.
var (
	ErrNoCallSign = errors.New("MYCALL not set")
	ErrNoPing     = errors.New("WINMOR has no ping")
	ErrQueueEmpty = errors.New("there is no data to send")
	ErrQueueFull  = fmt.Errorf("the send queue would pass its limit of %d bytes", QueueLimit)
)

// StateError refuses a command that the present state does not allow.
type StateError struct{ State State }

func (e StateError) Error() string { return "Not from state " + e.State.String() }

// ServiceError refuses a command that the chosen service does not allow.
type ServiceError struct{ Service Service }

func (e ServiceError) Error() string { return "Not from mode " + e.Service.String() }
