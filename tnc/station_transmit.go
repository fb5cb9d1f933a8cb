package tnc

import (
	"errors"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
)

const (
	// keyWait is how long audio waits for the radio to confirm that it is keyed. Beyond it the leader covers the delay.
	keyWait = 150 * time.Millisecond
	// unkeyGrace is how long past its end a transmission may keep the radio keyed, whatever has become of us.
	// With keyWait and the guardian's own delay it stays under a second.
	unkeyGrace = 500 * time.Millisecond
)

// transmit ends and starts transmissions.
func (s *Station) transmit() {
	if s.keyed && (s.engine.Cancelled() || s.unplayed == nil && !s.card.Playing()) {
		s.unkey()
	}
	if !s.keyed && s.holds == 0 {
		s.key()
	}
	if s.unplayed != nil && s.clock >= s.playAt {
		s.card.Play(s.unplayed)
		s.sending, s.unplayed = s.unplayed, nil
	}
}

func (s *Station) key() {
	signal := s.engine.Transmit()
	if signal == nil {
		return
	}
	s.Flush()
	ours, length := s.settings.Radio.Keying.Ours(), dsp.Duration(len(signal))
	limit := keyWait + length + unkeyGrace
	s.guard.airtime, s.status.UnkeyBy = length+overrun, time.Now().Add(limit)
	if s.keyed, s.unplayed, s.playAt = true, signal, s.clock; ours {
		s.playAt += keyWait
		s.radio.Key(limit)
	}
	s.publish(protocol.PTTChanged{Keyed: true, ByUs: ours})
	s.recorders.sent.write(signal)
}

func (s *Station) unkey() {
	s.radio.Unkey()
	s.card.Play(nil)
	s.keyed, s.sending, s.unplayed = false, nil, nil
	s.publish(protocol.PTTChanged{ByUs: s.settings.Radio.Keying.Ours()})
	if late := s.card.Underruns(); late > s.status.Underruns {
		s.log.Warn("the transmission had gaps: the computer was too busy", "underruns", late)
		s.status.Underruns = late
	}
	s.engine.Sent()
}

// cutShort ends a transmission early. A link will repeat the frame. A broadcast cannot, so it ends, and the rest is reported as unsent.
func (s *Station) cutShort() {
	if s.keyed {
		s.engine.StopBroadcast()
		s.unkey()
	}
}

// onOverrun follows the radio's watchdog. If it was only we that were held up, the frame has gone whole.
func (s *Station) onOverrun() {
	if s.keyed && !time.Now().Before(s.status.UnkeyBy) && (s.unplayed != nil || s.card.Playing()) {
		s.publish(protocol.Trouble{Err: errors.New("the watchdog has unkeyed the radio")})
		s.cutShort()
	}
}

// Hold unkeys the radio and keeps it so until resume is called, as the program is about to be frozen. A link goes on afterwards.
func (l *Loop) Hold() (resume func()) {
	const hostTime = 100 * time.Millisecond // to write PTT FALSE, and for the card to fall silent
	l.Do(func(s *Station) {
		s.holds++
		s.cutShort()
	})
	l.Radio().UnkeyWithin(time.Second)
	time.Sleep(hostTime)
	return func() { l.Do(func(s *Station) { s.holds-- }) }
}
