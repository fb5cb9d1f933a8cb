package link

import (
	"errors"
	"time"

	"heaviside/internal/outbox"
	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

var (
	_ protocol.Commands       = (*Link)(nil)
	_ protocol.WinmorCommands = (*Link)(nil)
)

// mayStart says why the station cannot begin to transmit something new, if it cannot.
func (l *Link) mayStart() error {
	switch {
	case l.settings.MyCall.IsZero():
		return protocol.ErrNoCallSign
	case l.settings.Service == protocol.ReceiveOnly:
		return protocol.ServiceError{Service: l.settings.Service}
	case l.task != nil:
		return protocol.StateError{State: l.State()}
	}
	return nil
}

// Call implements protocol.Commands.
func (l *Link) Call(target protocol.CallSign, tries int) error {
	err := l.mayStart()
	if err == nil {
		l.call(target, tries)
	}
	return err
}

// Ping implements protocol.Commands.
func (l *Link) Ping(protocol.CallSign, int) error { return protocol.ErrNoPing }

// StartBroadcast implements protocol.Commands (rule 11.1).
func (l *Link) StartBroadcast() error {
	if l.State() == protocol.FECSend {
		return nil
	}
	if err := l.mayStart(); err != nil {
		return err
	}
	mode := winmor.BroadcastModes[l.settings.Winmor.BroadcastWidth]
	if mode == nil {
		return errors.New("a broadcast must be 500 or 1600 Hz wide")
	}
	if l.reportSetAside(l.queue.Open(protocol.CQ)); l.queue.Size() == 0 {
		l.queue.Close()
		return protocol.ErrQueueEmpty
	}
	l.start(&broadcast{link: l, own: l.settings.MyCall, mode: mode}, turn{at: l.now})
	return nil
}

// StopBroadcast implements protocol.Commands (rule 11.3).
func (l *Link) StopBroadcast() {
	if b, ok := l.task.(*broadcast); ok {
		l.Abort()
		l.signOff(b.own, 0)
	}
}

// SendID implements protocol.Commands.
func (l *Link) SendID() error { return l.SendIDAfter(0) }

// SendIDAfter implements protocol.WinmorCommands.
func (l *Link) SendIDAfter(delay time.Duration) error {
	err := l.mayStart()
	if err == nil {
		l.signOff(l.settings.MyCall, delay)
	}
	return err
}

// SendTwoTone implements protocol.Commands.
func (l *Link) SendTwoTone() error {
	err := l.mayStart()
	if err == nil {
		l.test = testWanted
	}
	return err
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
	if s := l.session(); s != nil && s.receiving() {
		s.turnWanted = true
	}
}

// Over implements protocol.WinmorCommands.
func (l *Link) Over() {
	if s := l.session(); s != nil && s.sending() {
		s.turnOffered = true
		s.wake()
	}
}

// Abort implements protocol.Commands. Any ID that is owed waits for its deadline.
func (l *Link) Abort() {
	l.cancelled, l.test = true, noTest
	if l.task != nil {
		l.task.abort()
		l.task = nil
	}
}

// Withdraw implements protocol.Commands. The short frames that close a link still go out.
func (l *Link) Withdraw() {
	switch {
	case l.session() != nil:
		l.cancelled = true
		l.Disconnect()
		return
	case l.State() == protocol.FECSend || l.test != noTest:
		l.Abort()
	}
	l.reportSetAside(l.queue.Abandon()) // the next host must not find it
}

// Enqueue implements protocol.Commands.
func (l *Link) Enqueue(data []byte) error { return l.queued(l.queue.Add(data)) }

// Restore implements protocol.Commands.
func (l *Link) Restore() error { return l.queued(l.queue.Restore()) }

func (l *Link) queued(err error) error {
	l.publishQueue()
	if s := l.session(); s != nil {
		s.wake()
	}
	return err
}

// Queued implements protocol.Commands.
func (l *Link) Queued() int { return l.queue.Size() }

// Purge implements protocol.Commands. Packets that are already on their way cannot be called back.
func (l *Link) Purge() {
	l.queue.Purge()
	l.publishQueue()
}

// Outbox implements carryover.Holder.
func (l *Link) Outbox() *outbox.Queue { return &l.queue }
