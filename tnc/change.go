package tnc

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"heaviside/protocol"
	"heaviside/rig"
)

// Assignment is a value for a setting.
type Assignment struct {
	Setting Setting
	Value   string
}

// Change is some assignments that are made together, or not at all.
type Change struct {
	Assignments []Assignment
	// ByOperator lets the radio's connection change while it may be keyed, which may be the only way to reach it again.
	ByOperator bool

	// These run on the station's goroutine, and may be nil.

	// Permit may refuse the change. It is asked before anything is touched, and again at the last moment.
	Permit func(*Station) error
	// Imply sets whatever follows from the assignments.
	Imply func(*Settings)
	// Then is given the outcome, ahead of any event of the engine's that the change causes.
	Then func(*Station, error)
}

// wanted is the settings as the change would leave them.
func (c Change) wanted(s *Station) (Settings, error) {
	settings := s.settings
	if c.Permit != nil {
		err := c.Permit(s)
		if err != nil {
			return settings, err
		}
	}
	for _, a := range c.Assignments {
		err := a.Setting.Set(&settings, a.Value)
		if err != nil {
			return settings, err
		}
	}
	if c.Imply != nil {
		c.Imply(&settings)
	}
	return settings, nil
}

// isLocal reports whether any of its settings is one that only the operator can change.
func (c Change) isLocal() bool {
	return slices.ContainsFunc(c.Assignments, func(a Assignment) bool { return a.Setting.Local })
}

func (c Change) conclude(s *Station, outcome error) {
	if c.Then != nil {
		c.Then(s, outcome)
	}
}

// Binding moves something that lives outside the station, such as a listening port, from where some settings
// have it to where others do. If it cannot, it leaves it where it was, and the change is refused.
type Binding func(from, to *Settings) error

// bindings are locked by whoever changes the list, or moves what is bound.
type bindings struct {
	sync.Mutex
	moves []*Binding
}

// Bind has Set keep something in step with the settings that only the operator can change, until unbind is called.
func (l *Loop) Bind(move Binding) (unbind func()) {
	l.bound.Lock()
	defer l.bound.Unlock()
	l.bound.moves = append(l.bound.moves, &move)
	return func() {
		l.bound.Lock()
		defer l.bound.Unlock()
		l.bound.moves = slices.DeleteFunc(l.bound.moves, func(other *Binding) bool { return other == &move })
	}
}

// Set is the one way to change a running station's settings. It does what is slow first, on the caller's goroutine:
// the radio, the sound card and whatever is bound. So a refusal by any of them leaves the settings as they were.
func (l *Loop) Set(c Change) error {
	if c.isLocal() {
		l.bound.Lock()
		defer l.bound.Unlock()
	}
	undo, err := l.prepare(c)
	running := l.Do(func(s *Station) {
		if err == nil {
			err = s.Set(c)
		} else {
			c.conclude(s, err)
		}
	})
	if !running {
		err = errStopped
	}
	if err != nil {
		undo()
	}
	return err
}

func (l *Loop) prepare(c Change) (undo func(), err error) {
	var before, wanted Settings
	err = errStopped
	l.Do(func(s *Station) {
		before = s.settings
		wanted, err = c.wanted(s)
	})
	for _, a := range c.Assignments {
		if err == nil {
			err = errors.Join(l.SetOnRadio(a.Setting, a.Value), l.SetOnSound(a.Setting, a.Value))
		}
	}
	if err != nil {
		return func() {}, err
	}
	if wanted.Radio != before.Radio {
		l.awaitUnkeying()
	}
	if !c.isLocal() {
		return func() {}, nil
	}
	return l.moveBound(&before, &wanted)
}

// moveBound needs the lock of the bindings.
func (l *Loop) moveBound(from, to *Settings) (undo func(), err error) {
	var moved []*Binding
	undo = func() {
		for _, move := range moved {
			err := (*move)(to, from)
			if err != nil {
				l.Log().Error("cannot undo a change that was refused", "cause", err)
			}
		}
	}
	for _, move := range l.bound.moves {
		err = (*move)(from, to)
		if err != nil {
			break
		}
		moved = append(moved, move)
	}
	return undo, err
}

// awaitUnkeying waits out the moment in which a radio confirms an ordinary unkeying.
func (l *Loop) awaitUnkeying() {
	const patience = 1500 * time.Millisecond // as long as a radio may take over any reply
	const lookEvery = 10 * time.Millisecond
	giveUp := time.Now().Add(patience)
	for l.Radio().Transmitter() == (rig.Transmitter{PTT: rig.MayBeKeyed}) && time.Now().Before(giveUp) {
		time.Sleep(lookEvery)
	}
}

// Set is the part of Loop.Set that runs on the station's goroutine.
// It is enough for a setting that has nothing slow to it.
func (s *Station) Set(c Change) error {
	settings, err := c.wanted(s)
	if err == nil {
		err = s.apply(settings, c.ByOperator)
	}
	c.conclude(s, err)
	return err
}

// Apply changes the settings. If it cannot open a newly chosen device, it changes nothing.
// That waits for the sound system, which Loop.Set does not.
func (s *Station) Apply(settings Settings) error { return s.apply(settings, false) }

func (s *Station) apply(settings Settings, byOperator bool) error {
	switching := settings.Air != s.settings.Air
	newRadio := settings.Radio != s.settings.Radio
	var err error
	if newRadio {
		err = s.mayReconnect(settings.Radio, byOperator)
	}
	if err == nil && switching {
		err = s.maySwitch()
	}
	if err == nil {
		err = s.rewire(s.directly, settings.Wiring)
	}
	if err != nil {
		return err
	}
	if newRadio {
		s.status.RadioAnswers = false
	}
	s.settings = settings
	if switching {
		s.switchEngine()
	}
	s.configure()
	s.announceSettings()
	return nil
}

var errNoRadio = errors.New("this station is simulated, and has no radio")

// ForbidRadio keeps a simulated station from ever reaching a real radio.
func (s *Station) ForbidRadio() { s.radioForbidden = true }

func (s *Station) mayReconnect(to rig.Config, byOperator bool) error {
	reachesRadio := to.Keying.Ours() || to.Model != nil || to.Port != ""
	switch ptt := s.radio.Transmitter().PTT; {
	case s.radioForbidden && reachesRadio:
		return errNoRadio
	case s.keyed || ptt == rig.Transmitting:
		return errTransmitting
	case ptt == rig.MayBeKeyed && !byOperator:
		return fmt.Errorf("%w: the radio may still be keyed", errTransmitting)
	default:
		return nil
	}
}

// announceSettings publishes each setting that differs from what was last published.
func (s *Station) announceSettings() {
	before := s.announced
	s.announced = s.settings
	for _, setting := range Table {
		if value := setting.Get(&s.settings); value != setting.Get(&before) {
			s.publish(protocol.SettingChanged{Name: setting.Name, Value: value})
		}
	}
}
