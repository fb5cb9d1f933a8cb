package tnc

import (
	"errors"
	"fmt"
	"time"

	"heaviside/protocol"
	ardop "heaviside/protocol/ardop/engine"
	"heaviside/protocol/outbox"
	"heaviside/protocol/trace"
	winmor "heaviside/protocol/winmor/engine"
)

var engines = map[protocol.Air]func(seed uint64) protocol.Engine{
	protocol.ARDOP:  ardop.New,
	protocol.WINMOR: winmor.New,
}

// install makes an engine the station's. nil stands for a new one of the settings' protocol.
func (s *Station) install(engine protocol.Engine) {
	if engine == nil {
		engine = engines[s.settings.Air](s.seed)
	}
	s.Commands = engine
	s.engine = engine
	if traceable, is := engine.(trace.Traceable); is {
		traceable.Trace(s.traceLink, s.tracer)
	}
}

// maySwitch refuses a change of protocol that would lose anything.
func (s *Station) maySwitch() error {
	switch state := s.engine.State(); {
	case s.keyed || s.waiting != nil:
		return errTransmitting
	case state.Engaged() || state == protocol.SendingID:
		return protocol.StateError{State: state}
	case s.engine.Queued() > 0:
		return fmt.Errorf("%d bytes are waiting to be sent", s.engine.Queued())
	}
	return nil
}

func (s *Station) switchEngine() {
	s.Flush()
	old, holds := s.engine.(outbox.Holder)
	s.install(nil)
	if holds {
		outbox.CarryOver(old, s.engine.(outbox.Holder))
	}
	s.publish(protocol.AirChanged{Air: s.settings.Air})
	s.publish(protocol.StateChanged{State: s.State()})
	s.publish(protocol.BusyChanged{})
}

// Outbox is the engine's queue, for Heaviside's own host interface.
func (s *Station) Outbox() *outbox.Queue {
	if holder, holds := s.engine.(outbox.Holder); holds {
		return holder.Outbox()
	}
	return &outbox.Queue{}
}

// SetAside is Purge for data whose host has not asked for that, and so must be told.
func (s *Station) SetAside() {
	if before := s.Queued(); before > 0 {
		s.Flush()
		s.Purge()
		s.publish(protocol.SetAside{Bytes: before - s.Queued()})
		s.Flush()
	}
}

var errTransmitting = errors.New("not while transmitting")

// ifAble runs a command that transmits, unless the station cannot.
func (s *Station) ifAble(command func() error) error {
	if s.card == nil && !s.settings.MyCall.IsZero() {
		return offlineError{s.trouble}
	}
	err := s.mayTransmit()
	if err != nil {
		return err
	}
	return command()
}

// Call implements protocol.Commands.
func (s *Station) Call(target protocol.CallSign, tries int) error {
	return s.ifAble(func() error { return s.engine.Call(target, tries) })
}

// Ping implements protocol.Commands.
func (s *Station) Ping(target protocol.CallSign, tries int) error {
	return s.ifAble(func() error { return s.engine.Ping(target, tries) })
}

// StartBroadcast implements protocol.Commands.
func (s *Station) StartBroadcast() error { return s.ifAble(s.engine.StartBroadcast) }

var errNotWinmor = errors.New("only WINMOR can do that")

// Over is that of protocol.WinmorCommands.
func (s *Station) Over() error {
	commands, ok := s.engine.(protocol.WinmorCommands)
	if !ok {
		return errNotWinmor
	}
	commands.Over()
	return nil
}

// SendIDAfter is that of protocol.WinmorCommands.
func (s *Station) SendIDAfter(delay time.Duration) error {
	commands, ok := s.engine.(protocol.WinmorCommands)
	if !ok {
		return errNotWinmor
	}
	return s.ifAble(func() error { return commands.SendIDAfter(delay) })
}
