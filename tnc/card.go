package tnc

import (
	"errors"
	"fmt"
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

// offlineError refuses a command for want of a sound card.
type offlineError struct{ cause error }

func (e offlineError) Error() string {
	refusal := protocol.StateError{State: protocol.Offline}.Error()
	if e.cause == nil {
		return refusal
	}
	return fmt.Sprintf("%s: %v", refusal, e.cause)
}

// Unwrap lets callers treat it as any other refusal for the state.
func (offlineError) Unwrap() error { return protocol.StateError{State: protocol.Offline} }

// Start opens the sound card. If it cannot, the station stays offline and a Loop keeps trying.
func (s *Station) Start() error {
	s.wanted = true
	if s.card != nil {
		return nil
	}
	if s.card, s.trouble = s.sound.Open(s.settings.Wiring); s.trouble != nil {
		s.card = nil
		return s.trouble
	}
	s.guard, s.status.Underruns = guard{}, 0
	s.configure()
	s.publish(protocol.StateChanged{State: s.State()})
	return nil
}

// Stop unkeys, ends whatever is going on and closes the sound card.
func (s *Station) Stop() {
	s.wanted, s.trouble = false, nil
	s.closeCard()
}

func (s *Station) closeCard() {
	if s.card == nil {
		return
	}
	s.engine.Abort()
	if s.keyed {
		s.unkey()
	}
	s.Flush()
	s.card.Close()
	s.card = nil
	s.publish(protocol.StateChanged{State: protocol.Offline})
}

// rewire moves to other devices. A working card is given up only for another, or for none.
func (s *Station) rewire(wiring audio.Wiring) error {
	before, worked := s.settings.Wiring, s.card != nil
	if wiring == before || !s.wanted {
		return nil
	}
	if state := s.State(); state.Engaged() {
		return protocol.StateError{State: state}
	}
	if err := s.checkChoice(audio.Capture, before.Capture, wiring.Capture); err != nil {
		return err
	}
	if err := s.checkChoice(audio.Playback, before.Playback, wiring.Playback); err != nil {
		return err
	}
	s.closeCard() // some devices cannot be opened twice
	s.settings.Wiring = wiring
	if err := s.Start(); worked && err != nil && !errors.Is(err, audio.ErrNotChosen) {
		s.settings.Wiring = before
		_ = s.Start() // if this fails too, s.trouble says why
		return err
	}
	return nil
}

func (s *Station) checkChoice(direction audio.Direction, before, after audio.Endpoint) error {
	if after.Device == before.Device || after.Device == "" || after.Device.IsDefault() {
		return nil
	}
	devices, err := s.sound.Devices(direction)
	if err == nil {
		_, err = after.Device.Pick(devices)
	}
	return err
}

// guard times the sound card by the wall clock, since a dead card stops the station's own.
type guard struct {
	capture, playback pulse
	age               time.Duration // since the card was opened, or lost
	airtime           time.Duration // left for the transmission under way
	lastLook          time.Time
}

// pulse notices when a count stops growing.
type pulse struct {
	count int64
	quiet time.Duration
}

func (p *pulse) stoppedFor(count int64, elapsed time.Duration) time.Duration {
	if p.quiet += elapsed; count != p.count {
		*p = pulse{count: count}
	}
	return p.quiet
}

// watch is called every so often, with the wall-clock time.
func (s *Station) watch(now time.Time) {
	g := &s.guard
	// A long gap is the computer's sleep or our own stall, and no fault of the card.
	elapsed := min(now.Sub(g.lastLook), 2*watchEvery)
	g.lastLook, g.airtime, g.age = now, g.airtime-elapsed, g.age+elapsed
	patience := deafness
	if s.keyed && g.age > deafness {
		patience = overrun
	}
	switch {
	case s.card == nil:
		if s.wanted && g.age > reopenEvery && !errors.Is(s.trouble, audio.ErrNotChosen) {
			g.age = 0
			_ = s.Start() // s.trouble keeps the reason, and hosts have been told once already
		}
	case s.keyed && g.airtime < 0, g.playback.stoppedFor(s.card.Supplied(), elapsed) > patience:
		s.lose(errors.New("the playback device has stopped"))
	case g.capture.stoppedFor(int64(s.clock), elapsed) > patience:
		s.lose(errors.New("the capture device has stopped"))
	}
}

func (s *Station) lose(why error) {
	s.closeCard()
	s.trouble, s.guard.age = why, 0
	s.publish(protocol.Trouble{Err: why})
}
