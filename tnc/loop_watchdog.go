package tnc

import (
	"errors"
	"time"

	"heaviside/protocol"
	"heaviside/tnc/audio"
)

const (
	// overrun is how long past its length a transmission may seem to last.
	overrun = time.Second
	// deafness is how long a card may stand still before it counts as lost. A new stream can take two seconds.
	deafness = 4 * time.Second
	// reopenEvery is how often a lost card is looked for.
	reopenEvery = 3 * time.Second
)

// guard times the sound card by the wall clock, since a dead card stops the station's own.
type guard struct {
	capture, playback pulse
	age               time.Duration // since the card was opened, lost or last looked for
	airtime           time.Duration // left for the transmission under way
	lastLook          time.Time
}

// pulse notices when a count stops growing.
type pulse struct {
	count int64
	quiet time.Duration
}

func (p *pulse) follow(count int64, elapsed time.Duration) {
	p.quiet += elapsed
	if count != p.count {
		*p = pulse{count: count}
	}
}

// watch is called every so often, with the wall-clock time.
func (s *Station) watch(now time.Time) {
	g := &s.guard
	// A long gap is the computer's sleep or our own stall, and no fault of the card.
	elapsed := min(now.Sub(g.lastLook), 2*watchEvery)
	g.lastLook = now
	g.airtime -= elapsed
	g.age += elapsed
	patience := deafness
	if s.keyed && g.age > deafness {
		patience = overrun
	}
	if s.card == nil {
		worthTrying := s.wanted && !errors.Is(s.trouble, audio.ErrNotChosen)
		if worthTrying && g.age > reopenEvery {
			g.age = 0
			s.reopen()
		}
		return
	}
	g.playback.follow(s.card.Supplied(), elapsed)
	g.capture.follow(int64(s.clock), elapsed)
	overdue := s.keyed && g.airtime < 0
	switch {
	case overdue || g.playback.quiet > patience:
		s.lose(errors.New("the playback device has stopped"))
	case g.capture.quiet > patience:
		s.lose(errors.New("the capture device has stopped"))
	}
}

// reopen says nothing of a failure: s.trouble keeps the reason, and hosts have been told once already.
func (s *Station) reopen() {
	if l := s.loop; l == nil {
		_ = s.open(s.directly)
	} else if l.sound.TryLock() {
		go func() {
			defer l.sound.Unlock()
			_ = s.open(l.Do)
		}()
	}
}

func (s *Station) lose(why error) {
	s.closeCard()
	s.trouble = why
	s.guard.age = 0
	s.publish(protocol.Trouble{Err: why})
}
