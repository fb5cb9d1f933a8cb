// Package linkcore is what every link layer needs, whatever its frames: the clock, the scheduling of the
// transmitter, the ID timer, the send queue and the events for hosts.
//
// It has no goroutine, lock or wall clock: time is what Advance says.
package linkcore

import (
	"math/rand/v2"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/internal/occupancy"
	"heaviside/protocol/outbox"
	"heaviside/protocol/trace"
)

// Task is something that keeps the station occupied, such as an ARQ link or a broadcast.
type Task interface {
	State() protocol.State
	// Sent says that the task's frame has gone.
	Sent()
}

// Session is a Task that is an ARQ link.
type Session interface {
	Task
	// Wake cuts short any pause, since there is something new to send.
	Wake()
	// Disconnect begins to close the link in order.
	Disconnect()
	// CheckDeadline ends the link if no data has moved for too long.
	CheckDeadline()
}

// Core is one station's state. T is its protocol's own kind of task.
type Core[T Task] struct {
	Station
	Task T // nil while the station is free
}

// Station is all of that state which does not depend on the protocol.
type Station struct {
	Settings protocol.Settings
	Now      protocol.Time
	Queue    outbox.Queue
	IDs      IDTimer
	Channel  occupancy.Log
	// HostIsFull says that the host has stopped reading what it is sent.
	HostIsFull bool
	Tracer     trace.Tracer

	task       func() Task
	random     *rand.Rand
	staleReply time.Duration
	freeState  func() protocol.State

	transmitting, cancelled bool
	sender                  Task // whose frame is on the air, if any task's

	events    []protocol.Event
	toldState protocol.State
	toldBusy  bool
}

// New returns a free station. The seed varies its timing, so that two stations do not keep colliding.
// staleReply is how late a reply may be, as after a stall, before the peer may be repeating.
// freeState is the state while there is no task.
func New[T Task](seed uint64, staleReply time.Duration, freeState func() protocol.State) *Core[T] {
	c := &Core[T]{}
	c.Station = Station{
		task:       func() Task { return c.Task },
		random:     rand.New(rand.NewPCG(seed, 0)),
		staleReply: staleReply,
		freeState:  freeState,
	}
	return c
}

// Advance moves the clock on, and takes the busy detector's verdict. expire runs the protocol's own timers.
func (c *Station) Advance(now protocol.Time, busy bool, expire func()) {
	c.Now = now
	c.Channel.Note(now, busy)
	expire()
	if s := c.session(); s != nil && !c.transmitting {
		s.CheckDeadline()
	}
}

// State is what the station is doing.
func (c *Station) State() protocol.State {
	if c.task() == nil {
		return c.freeState()
	}
	return c.task().State()
}

func (c *Station) session() Session {
	s, _ := c.task().(Session)
	return s
}

// Monitoring reports whether hosts want other stations' frames.
func (c *Station) Monitoring() bool { return c.Settings.Monitor || c.Settings.Service != protocol.ARQ }

// MayStart says why the station cannot begin to transmit something new, if it cannot.
func (c *Station) MayStart(occupied bool) error {
	switch {
	case c.Settings.MyCall.IsZero():
		return protocol.ErrNoCallSign
	case c.Settings.Service == protocol.ReceiveOnly:
		return protocol.ServiceError{Service: c.Settings.Service}
	case occupied:
		return protocol.StateError{State: c.State()}
	}
	return nil
}

// Withdraw closes any link, whose short last frames still go out.
// If there is none it calls stop, and sets the queue aside.
func (c *Station) Withdraw(stop func()) {
	if s := c.session(); s != nil {
		c.Cancel()
		s.Disconnect()
		return
	}
	stop()
	c.ReportSetAside(c.Queue.Abandon()) // the next host must not find it
}

// Emit adds to the events for hosts.
func (c *Station) Emit(event protocol.Event) { c.events = append(c.events, event) }

// Publish emits any change in the state or in the channel's use.
func (c *Station) Publish() {
	if state := c.State(); state != c.toldState {
		c.toldState = state
		c.Emit(protocol.StateChanged{State: state})
	}
	if c.session() != nil {
		c.Channel.NoteLink(c.Now)
	}
	if busy := c.Channel.ByOthers(c.Now); busy != c.toldBusy {
		c.toldBusy = busy
		c.Emit(protocol.BusyChanged{Busy: busy})
	}
}
