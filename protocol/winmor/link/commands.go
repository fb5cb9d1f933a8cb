package link

import (
	"errors"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

var (
	_ protocol.Commands       = (*Link)(nil)
	_ protocol.WinmorCommands = (*Link)(nil)
)

func (l *Link) mayStart() error { return l.core.MayStart(l.core.Task != nil) }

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
	mode := winmor.BroadcastModes[l.core.Settings.Winmor.BroadcastWidth]
	if mode == nil {
		return errors.New("a broadcast must be 500 or 1600 Hz wide")
	}
	if err := l.core.OpenQueueForBroadcast(); err != nil {
		return err
	}
	l.start(&broadcast{link: l, own: l.core.Settings.MyCall, mode: mode}, turn{At: l.core.Now})
	return nil
}

// StopBroadcast implements protocol.Commands (rule 11.3).
func (l *Link) StopBroadcast() {
	if b, ok := l.core.Task.(*broadcast); ok {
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
		l.signOff(l.core.Settings.MyCall, delay)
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
		s.Wake()
	}
}

// Abort implements protocol.Commands. Any ID that is due waits for its deadline.
func (l *Link) Abort() {
	l.core.Cancel()
	l.test = noTest
	if l.core.Task != nil {
		l.core.Task.abort()
		l.core.Task = nil
	}
}

// Withdraw implements protocol.Commands.
func (l *Link) Withdraw() {
	l.core.Withdraw(func() {
		if l.State() == protocol.FECSend || l.test != noTest {
			l.Abort()
		}
	})
}
