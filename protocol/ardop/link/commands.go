package link

import (
	"errors"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

var _ protocol.Commands = (*Link)(nil)

// mayStart says why the station cannot begin to transmit something new, if it cannot.
func (l *Link) mayStart() error {
	_, pinging := l.core.Task.(*ping)
	return l.core.MayStart(l.core.Task != nil && !pinging) // a ping gives way: to hosts its state is DISC
}

// Call implements protocol.Commands.
func (l *Link) Call(target protocol.CallSign, tries int) error {
	if err := l.mayStart(); err != nil {
		return err
	}
	if l.core.Settings.Service != protocol.ARQ {
		return protocol.ServiceError{Service: l.core.Settings.Service}
	}
	l.call(target, tries)
	return nil
}

// Ping implements protocol.Commands.
func (l *Link) Ping(target protocol.CallSign, tries int) error {
	err := l.mayStart()
	if err == nil {
		l.core.Task = &ping{
			link:   l,
			own:    l.core.Settings.MyCall,
			target: target,
			tries:  tries,
			next:   turn{At: l.core.Now},
		}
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
	mode, err := ardop.FindMode(string(l.core.Settings.FECMode), l.core.Settings.WithdrawnModes)
	if err != nil {
		return err
	}
	if err := l.core.OpenQueueForBroadcast(); err != nil {
		return err
	}
	if l.core.Settings.FECID {
		l.core.IDs.Demand(l.core.Settings.MyCall, l.core.Now)
	}
	l.core.Task = &broadcast{link: l, own: l.core.Settings.MyCall, mode: mode, next: turn{At: l.core.Now}}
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
		l.core.IDs.Demand(l.core.Settings.MyCall, l.core.Now)
	}
	return err
}

// SendTwoTone implements protocol.Commands.
func (l *Link) SendTwoTone() error {
	if err := l.mayStart(); err != nil {
		return err
	}
	if len(l.oneShots) > 0 {
		return errors.New("another transmission is already waiting")
	}
	l.oneShots = append(l.oneShots, oneShot{Transmission{TwoTone: true}, turn{At: l.core.Now}, l.core.Settings.MyCall})
	return nil
}

// Break implements protocol.Commands.
func (l *Link) Break() {
	if s := l.session(); s != nil && s.phase == connected {
		s.data.requestTurn()
	}
}

// Abort implements protocol.Commands.
func (l *Link) Abort() {
	l.core.Cancel()
	l.oneShots = nil
	l.core.IDs.Relax()
	if l.core.Task != nil {
		l.core.Task.abort()
	}
}

// Withdraw implements protocol.Commands.
func (l *Link) Withdraw() {
	l.core.Withdraw(func() {
		if l.core.Task != nil || l.testing {
			l.Abort()
		}
	})
}
