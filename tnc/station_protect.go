package tnc

import (
	"errors"
	"time"

	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/tnc/internal/drive"
)

// These are the rules that protect the transmitter.
// They are here so that the window, the web page and hosts all get them.

// The names under which both protocols report these transmissions.
const (
	twoToneName = "Two-tone test"
	idName      = "IDFrame"
)

// swrMargin ends the watch on the SWR before the test does, so that no question is in the way of the unkeying.
const swrMargin = 400 * time.Millisecond

// watchSWR is for a transmission that has just begun. Only the test is watched: some radios ignore questions while
// they transmit, and in a link a late unkeying would lose the reply.
func (s *Station) watchSWR(length time.Duration) {
	s.status.CutOut = nil
	if s.isSending(twoToneName) {
		s.radio.WatchSWR(length - swrMargin)
	}
}

func (s *Station) onSWR(reading rig.SWR) {
	if reading.Ratio > HighSWR && s.isSending(twoToneName) {
		s.status.CutOut = drive.SWRError(reading.Ratio)
		s.publish(protocol.Trouble{Err: s.status.CutOut})
		s.Abort()
	}
}

func (s *Station) isSending(name string) bool {
	underWay := s.keyed || s.waiting != nil
	return underWay && s.status.Sent == name && !s.engine.Cancelled()
}

var errInLink = errors.New("not during a link or a broadcast")

// MayNudgeDial says why the dial must not be moved by a click, if it must not. A slip of the hand would lose the link.
func (s *Station) MayNudgeDial() error {
	switch {
	case s.State().Engaged():
		return errInLink
	case s.keyed:
		return errTransmitting
	default:
		return nil
	}
}

const (
	// longestStall is how long the program may stand still before the commands that waited meanwhile count as stale.
	longestStall = 2 * time.Second
	// backlogTime is how long those commands take to arrive, once it runs again.
	backlogTime = 300 * time.Millisecond
)

var errStale = errors.New("the program was held up while that command waited, so it is not obeyed; give it again")

// stallWatch notices that the whole program has been frozen.
type stallWatch struct{ lastAlive, resumed time.Time }

func (w *stallWatch) note(now time.Time) {
	if !w.lastAlive.IsZero() && now.Sub(w.lastAlive) > longestStall {
		w.resumed = now
	}
	w.lastAlive = now
}

func (w *stallWatch) hasJustResumed() bool {
	return !w.resumed.IsZero() && w.lastAlive.Sub(w.resumed) < backlogTime
}

var errTransmitDisabled = errors.New("TXENABLED is FALSE")

// mayTransmit says why no command may start a transmission, if none may.
func (s *Station) mayTransmit() error {
	switch {
	case s.settings.MyCall.IsZero():
		return protocol.ErrNoCallSign
	case !s.settings.TransmitEnabled:
		return errTransmitDisabled
	case s.stalls.hasJustResumed():
		return errStale
	default:
		return nil
	}
}

// Abort implements protocol.Commands. It also ends a test of the keying.
func (s *Station) Abort() {
	s.engine.Abort()
	if !s.keyed {
		s.radio.Unkey()
	}
}

// SendID implements protocol.Commands. An ID that is on the air serves for another that is asked for meanwhile.
func (s *Station) SendID() error {
	if s.isSending(idName) && s.identifying && s.State() == protocol.Disc {
		return nil
	}
	err := s.ifAble(s.engine.SendID)
	if err == nil {
		s.identifying = true
	}
	return err
}

// SendTwoTone implements protocol.Commands.
func (s *Station) SendTwoTone() error {
	if s.isSending(twoToneName) {
		return errors.New("the two-tone test is on the air already")
	}
	return s.ifAble(s.engine.SendTwoTone)
}

// TestPTT keys the radio for a second, with no audio. Abort ends it.
func (l *Loop) TestPTT() error {
	err := errStopped
	l.Do(func(s *Station) {
		err = s.mayTransmit()
		inUse := s.keyed || s.State().Linked()
		if err == nil && inUse {
			err = protocol.StateError{State: s.State()}
		}
	})
	if err != nil {
		return err
	}
	return l.Radio().TestKeying(time.Second)
}
