package tnc

import (
	"errors"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/rig/guardian"
)

const (
	// keyWait is how long audio waits for the radio to confirm that it is keyed. Beyond it the leader covers the delay.
	keyWait = 150 * time.Millisecond
	// unkeyGrace is how long past its end a transmission may keep the radio keyed, whatever has become of us.
	// With keyWait and the guardian's own delay it stays under a second.
	unkeyGrace = 500 * time.Millisecond
	// voxGrace outlasts our own watch on the card, so that a program which still runs is never ended.
	voxGrace = overrun - unkeyGrace + watchEvery
)

// transmit ends and starts transmissions.
func (s *Station) transmit() {
	if s.keyed && (s.engine.Cancelled() || !s.hasAudioLeft()) {
		s.unkey()
	}
	if s.waiting != nil && s.engine.Cancelled() {
		s.dropWaiting()
	}
	if !s.keyed && s.holds == 0 && s.cardIsReady() {
		s.key()
	}
	if s.unplayed != nil && s.clock >= s.playAt {
		s.card.Play(s.unplayed)
		s.sending = s.unplayed
		s.unplayed = nil
	}
}

// hasAudioLeft reports whether the transmission has yet to be played to its end.
func (s *Station) hasAudioLeft() bool { return s.unplayed != nil || s.card.Playing() }

// cardIsReady is false while a device winds down after the last transmission, which on Windows takes up to 0.4 s.
func (s *Station) cardIsReady() bool {
	card, tells := s.card.(interface{ Ready() bool })
	return !tells || card.Ready()
}

func (s *Station) key() {
	if s.waiting == nil {
		s.waiting = s.engine.Transmit()
		if s.waiting == nil {
			return
		}
		s.Flush()
	}
	signal := s.waiting
	if signal == nil { // an observer has stopped the station
		return
	}
	ours := s.settings.Radio.Keying.Ours()
	length := dsp.Duration(len(signal))
	limit := keyWait + length + unkeyGrace
	if taken := s.radio.TryKey(limit); !taken {
		return
	}
	s.guard.airtime = length + overrun
	s.status.UnkeyBy = time.Now().Add(limit)
	s.keyed = true
	s.waiting = nil
	s.unplayed = signal
	s.playAt = s.clock
	if ours {
		s.playAt += keyWait
	}
	s.watchSWR(length)
	s.guardVOX()
	s.publish(protocol.PTTChanged{Keyed: true, ByUs: ours})
	s.recorders.sent.write(signal)
}

// guardVOX has the guardian end us if we hang in mid-frame.
// Nothing less closes a card that repeats its buffer for ever.
func (s *Station) guardVOX() {
	card, tells := s.card.(interface{ RepeatsIfStarved() bool })
	if tells && card.RepeatsIfStarved() && s.settings.Radio.Keying.Method == rig.ByVOX {
		s.silencer = guardian.PostEnd(s.status.UnkeyBy.Add(voxGrace))
	}
}

func (s *Station) dropWaiting() {
	if s.waiting != nil {
		s.waiting = nil
		s.engine.Sent()
	}
}

func (s *Station) unkey() {
	s.radio.Unkey()
	s.card.Play(nil)
	s.silencer.Release()
	s.silencer = guardian.Duty{}
	s.keyed = false
	s.sending = nil
	s.unplayed = nil
	if s.status.Sent == idName {
		s.identifying = false
	}
	s.publish(protocol.PTTChanged{ByUs: s.settings.Radio.Keying.Ours()})
	if late := s.card.Underruns(); late > s.status.Underruns {
		s.log.Warn("the transmission had gaps: the computer was too busy", "underruns", late)
		s.status.Underruns = late
	}
	s.engine.Sent()
}

// cutShort ends a transmission early. A link will repeat the frame.
// A broadcast cannot, so it ends, and the rest is reported as unsent.
func (s *Station) cutShort() {
	if s.keyed {
		s.engine.StopBroadcast()
		s.unkey()
	}
}

// onOverrun follows the radio's watchdog. If it was only we that were held up, the frame has gone whole.
func (s *Station) onOverrun() {
	overdue := s.keyed && !time.Now().Before(s.status.UnkeyBy)
	if overdue && s.hasAudioLeft() {
		s.publish(protocol.Trouble{Err: errors.New("the watchdog has unkeyed the radio")})
		s.cutShort()
	}
}

// Hold unkeys the radio and keeps it so until resume is called, as the program is about to be frozen.
// A link goes on afterwards.
func (l *Loop) Hold() (resume func()) {
	const hostTime = 100 * time.Millisecond   // to write PTT FALSE, and for the card to fall silent
	const radioTime = 1500 * time.Millisecond // as long as a radio may take over any reply
	l.Do(func(s *Station) {
		s.holds++
		s.cutShort()
	})
	l.Radio().UnkeyWithin(radioTime)
	time.Sleep(hostTime)
	return func() { l.Do(func(s *Station) { s.holds-- }) }
}
