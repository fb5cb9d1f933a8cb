package tnc

import (
	"cmp"
	"errors"
	"fmt"

	"heaviside/protocol"
	"heaviside/tnc/audio"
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

// access runs f on the station's goroutine, and reports false if the station has stopped. Whatever calls the
// sound system touches the station only through one, so that a Loop can have it wait on another goroutine.
type access func(f func(*Station)) bool

// directly is the access of the station's own goroutine.
func (s *Station) directly(f func(*Station)) bool {
	f(s)
	return true
}

// Start opens the sound card. If it cannot, the station stays offline and a Loop keeps trying.
// It waits for the sound system; Loop.Start does not hold the station up meanwhile.
func (s *Station) Start() error { return s.start(s.directly) }

func (s *Station) start(do access) error {
	do(func(*Station) { s.wanted = true })
	return s.open(do)
}

// open does nothing unless a card is wanted and lacking.
func (s *Station) open(do access) error {
	var wiring audio.Wiring
	var lastClosed <-chan struct{}
	lacking := false
	do(func(*Station) {
		lacking = s.lacksCard()
		wiring = s.pinnedWiring()
		lastClosed = s.closed
	})
	if !lacking {
		return nil
	}
	if lastClosed != nil {
		<-lastClosed // some devices cannot be opened twice
	}
	card, err := s.sound.Open(wiring)
	running := do(func(*Station) {
		stillWanted := s.lacksCard() && wiring == s.pinnedWiring()
		switch {
		case stillWanted && err == nil:
			s.adopt(card)
		case stillWanted:
			s.trouble = err
			s.guard.age = 0
		case err == nil:
			s.dispose(card)
		}
	})
	if !running && err == nil {
		card.Close()
	}
	return err
}

func (s *Station) lacksCard() bool { return s.wanted && s.card == nil }

func (s *Station) adopt(card audio.Card) {
	if named, ok := card.(interface{ Wiring() audio.Wiring }); ok {
		s.pins[audio.Capture] = named.Wiring().Capture.Device
		s.pins[audio.Playback] = named.Wiring().Playback.Device
	}
	s.card = card
	s.trouble = nil
	s.guard = guard{}
	s.status.Underruns = 0
	s.status.LostAudio = 0
	s.configure()
	s.publish(protocol.StateChanged{State: s.State()})
}

// pinnedWiring keeps audio.Default to the device that it first meant. When a USB card goes,
// the system's default becomes the speakers and the microphone.
func (s *Station) pinnedWiring() audio.Wiring {
	wiring := s.settings.Wiring
	for direction, end := range endpoints(&wiring) {
		if end.Device.IsDefault() {
			end.Device = cmp.Or(s.pins[direction], end.Device)
		}
	}
	return wiring
}

func endpoints(w *audio.Wiring) [2]*audio.Endpoint {
	return [...]*audio.Endpoint{audio.Capture: &w.Capture, audio.Playback: &w.Playback}
}

// Stop unkeys, ends whatever is going on and closes the sound card.
func (s *Station) Stop() {
	s.wanted = false
	s.trouble = nil
	s.closeCard()
}

func (s *Station) closeCard() {
	if s.card == nil {
		return
	}
	s.Abort()
	s.dropWaiting()
	if s.keyed {
		s.unkey()
	}
	s.Flush()
	s.dispose(s.card)
	s.card = nil
	s.publish(protocol.StateChanged{State: protocol.Offline})
}

// dispose closes a card. Under a Loop it does not wait for a real one.
func (s *Station) dispose(card audio.Card) {
	if s.loop == nil || card.Wake() == nil {
		card.Close()
		return
	}
	closed := make(chan struct{})
	s.closed = closed
	go func() {
		defer close(closed)
		card.Close()
	}()
}

// rewire moves to other devices. A working card is given up only for another, or for none.
func (s *Station) rewire(do access, wiring audio.Wiring) (err error) {
	var before audio.Wiring
	var pins [2]audio.Selector
	var worked, wanted bool
	look := func(*Station) {
		before = s.settings.Wiring
		pins = s.pins
		worked = s.card != nil
		wanted = s.wanted
		if state := s.State(); state.Engaged() && wiring != before {
			err = protocol.StateError{State: state}
		}
	}
	running := do(look)
	if !running || err != nil || wiring == before {
		return err
	}
	for direction, end := range endpoints(&wiring) {
		changed := end.Device != endpoints(&before)[direction].Device
		if changed && wanted && err == nil {
			err = s.checkChoice(audio.Direction(direction), end.Device)
		}
	}
	do(func(*Station) {
		look(s)
		if err == nil { // a link may have begun meanwhile
			s.closeCard()
			s.setWiring(wiring)
		}
	})
	if err != nil {
		return err
	}
	err = s.open(do)
	failed := err != nil && !errors.Is(err, audio.ErrNotChosen)
	if worked && failed {
		do(func(*Station) {
			s.settings.Wiring = before
			s.pins = pins
		})
		_ = s.open(do) // if this fails too, s.trouble says why
		return err
	}
	return nil
}

func (s *Station) setWiring(wiring audio.Wiring) {
	for direction, end := range endpoints(&wiring) {
		if end.Device != endpoints(&s.settings.Wiring)[direction].Device {
			s.pins[direction] = ""
		}
	}
	s.settings.Wiring = wiring
}

// deviceChecker is a sound system that takes names which it does not list.
type deviceChecker interface {
	Check(audio.Direction, audio.Selector) error
}

func (s *Station) checkChoice(direction audio.Direction, choice audio.Selector) error {
	if choice == "" || choice.IsDefault() {
		return nil
	}
	if system, knowsMore := s.sound.(deviceChecker); knowsMore {
		return system.Check(direction, choice)
	}
	devices, err := s.sound.Devices(direction)
	if err == nil {
		_, err = choice.Pick(devices)
	}
	return err
}

// checkMixer reports, once each time, that the desktop's mixer keeps our sound from the radio.
func (s *Station) checkMixer() {
	var found error
	if card, tells := s.card.(interface{ Hindrance() error }); tells {
		found = card.Hindrance()
	}
	known := s.status.Muted
	s.status.Muted = found
	if found == nil {
		return
	}
	if known == nil || known.Error() != found.Error() {
		s.publish(protocol.Trouble{Err: found})
	}
}
