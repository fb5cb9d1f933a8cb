package link

import (
	"errors"

	"heaviside/internal/outbox"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

var _ protocol.Commands = (*Link)(nil)

// mayStart says why the station cannot begin to transmit something new, if it cannot.
func (l *Link) mayStart() error {
	_, pinging := l.task.(*ping)
	switch {
	case l.settings.MyCall.IsZero():
		return protocol.ErrNoCallSign
	case l.settings.Service == protocol.ReceiveOnly:
		return protocol.ServiceError{Service: l.settings.Service}
	case l.task != nil && !pinging: // a ping gives way: to hosts its state is DISC
		return protocol.StateError{State: l.State()}
	}
	return nil
}

// Call implements protocol.Commands.
func (l *Link) Call(target protocol.CallSign, tries int) error {
	if err := l.mayStart(); err != nil {
		return err
	}
	if l.settings.Service != protocol.ARQ {
		return protocol.ServiceError{Service: l.settings.Service}
	}
	l.call(target, tries)
	return nil
}

// Ping implements protocol.Commands.
func (l *Link) Ping(target protocol.CallSign, tries int) error {
	err := l.mayStart()
	if err == nil {
		l.task = &ping{link: l, own: l.settings.MyCall, target: target, tries: tries, next: turn{at: l.now}}
	}
	return err
}

// StartBroadcast implements protocol.Commands.
func (l *Link) StartBroadcast() error {
	if l.State() == protocol.FECSend {
		return nil
	}
	if err := l.mayStart(); err != nil {
		return err
	}
	mode, err := ardop.FindMode(string(l.settings.FECMode), l.settings.WithdrawnModes)
	if err != nil {
		return err
	}
	if l.reportSetAside(l.queue.Open(protocol.CQ)); l.queue.Size() == 0 {
		l.queue.Close()
		return protocol.ErrQueueEmpty
	}
	if l.settings.FECID {
		l.identity.demand(l.settings.MyCall, l.now)
	}
	l.task = &broadcast{link: l, own: l.settings.MyCall, mode: mode, next: turn{at: l.now}}
	return nil
}

// StopBroadcast implements protocol.Commands.
func (l *Link) StopBroadcast() {
	if l.State() == protocol.FECSend {
		l.Abort()
	}
}

// SendID implements protocol.Commands.
func (l *Link) SendID() error {
	err := l.mayStart()
	if err == nil {
		l.identity.demand(l.settings.MyCall, l.now)
	}
	return err
}

// SendTwoTone implements protocol.Commands.
func (l *Link) SendTwoTone() error {
	if err := l.mayStart(); err != nil {
		return err
	}
	if len(l.errands) > 0 {
		return errors.New("another transmission is already waiting")
	}
	l.errands = append(l.errands, errand{Transmission{TwoTone: true}, turn{at: l.now}, l.settings.MyCall})
	return nil
}

// Disconnect implements protocol.Commands.
func (l *Link) Disconnect() bool {
	s := l.session()
	if s != nil {
		s.disconnect()
	}
	return s != nil
}

// Break implements protocol.Commands.
func (l *Link) Break() {
	if s := l.session(); s != nil && s.phase == receiving {
		s.breakAsked = true
	}
}

// Abort implements protocol.Commands.
func (l *Link) Abort() {
	l.cancelled, l.errands = true, nil
	l.identity.relax()
	if l.task != nil {
		l.task.abort()
	}
}

// Withdraw implements protocol.Commands. The short frames that close a link still go out.
func (l *Link) Withdraw() {
	switch {
	case l.session() != nil:
		l.cancelled = true
		l.Disconnect()
		return
	case l.task != nil || l.testing:
		l.Abort()
	}
	l.reportSetAside(l.queue.Abandon()) // the next host must not find it
}

// Enqueue implements protocol.Commands.
func (l *Link) Enqueue(data []byte) error { return l.queued(l.queue.Add(data)) }

func (l *Link) queued(err error) error {
	l.publishQueue()
	if s := l.session(); s != nil {
		s.wake()
	}
	return err
}

// Queued implements protocol.Commands.
func (l *Link) Queued() int { return l.queue.Size() }

// Purge implements protocol.Commands. A frame that is already on its way cannot be called back.
func (l *Link) Purge() {
	l.queue.Purge()
	l.publishQueue()
}

// Restore implements protocol.Commands.
func (l *Link) Restore() error { return l.queued(l.queue.Restore()) }

// Outbox implements carryover.Holder.
func (l *Link) Outbox() *outbox.Queue { return &l.queue }
