package tnc

import (
	"fmt"
	"math"

	"heaviside/protocol"
	"heaviside/rig"
)

// Presets are what the radio is set to, each time that it is reached.
type Presets struct {
	Mode                   rig.Mode
	Width, Filter, Antenna int
	Tuner, SoundCard       bool
}

// change is the preset of a feature. Its value is zero to leave the radio alone, or for a switch that is off.
func (p Presets) change(feature rig.Feature) rig.Change {
	values := map[rig.Feature]int{
		rig.Modulation: int(p.Mode),
		rig.Filter:     p.Filter,
		rig.Width:      p.Width,
		rig.Antenna:    p.Antenna,
	}
	if p.Tuner {
		values[rig.Tuner] = 1
	}
	if p.SoundCard {
		values[rig.SoundCard] = 1
	}
	return rig.Change{Feature: feature, Value: int64(values[feature])}
}

// changes has the mode first, since the filter's commands depend on it.
func (p Presets) changes() (changes []rig.Change) {
	features := []rig.Feature{rig.Modulation, rig.Filter, rig.Width, rig.Antenna, rig.Tuner, rig.SoundCard}
	for _, feature := range features {
		if c := p.change(feature); c.Value != 0 {
			changes = append(changes, c)
		}
	}
	return changes
}

// Hertz is the same frequency.
func (k Kilohertz) Hertz() rig.Hertz { return rig.Hertz(math.Round(1000 * float64(k))) }

// hearRadio acts on what has happened at the radio.
func (s *Station) hearRadio() {
	for _, report := range s.radio.News() {
		switch n := report.(type) {
		case rig.Keyed:
			if n.Err != nil {
				s.failTransmission(fmt.Errorf("cannot key the radio: %w", n.Err))
			} else {
				s.playAt = s.clock
				s.status.RadioTrouble = nil
			}
		case rig.Overrun:
			s.onOverrun()
		case rig.Health:
			s.status.RadioTrouble = nil
			if n.Err != nil {
				s.radioTrouble(fmt.Errorf("radio control: %w", n.Err))
			}
		case rig.Warning:
			s.publish(protocol.Trouble{Err: n.Err})
		case rig.Dial:
			s.status.RadioAnswers = true
			s.SetDial(n.Frequency, true)
		case rig.Chatter:
			s.publish(protocol.RadioSaid{Bytes: []byte(n.Bytes)})
		case rig.SWR:
			s.onSWR(n)
		}
	}
	stuck := s.radio.Transmitter().Trouble != nil
	if s.stuck && !stuck {
		s.log.Warn("the radio is unkeyed at last")
	}
	s.stuck = stuck
}

// closeRadio unkeys it for the last time, and says so loudly if that has not worked.
func (s *Station) closeRadio() {
	s.radio.Close()
	trouble := s.radio.Transmitter().Trouble
	if trouble != nil {
		s.publish(protocol.Trouble{Err: fmt.Errorf("stopping, and %w", trouble)})
	}
}

func (s *Station) radioTrouble(err error) {
	s.status.RadioTrouble = err
	s.publish(protocol.Trouble{Err: err})
}

func (s *Station) failTransmission(why error) {
	s.radioTrouble(why)
	s.engine.Abort()
}

// SetDial notes the radio's frequency. If announce is set, hosts are told of it.
func (s *Station) SetDial(f rig.Hertz, announce bool) {
	s.settings.Dial = Kilohertz(f) / 1000
	s.announced.Dial = s.settings.Dial // it has an event of its own
	if announce {
		s.publish(protocol.DialMoved{Hertz: int64(f)})
	}
}

// Radio is the station's radio. Its methods wait for it, so they are not for the station's goroutine.
func (l *Loop) Radio() *rig.Radio { return &l.station.radio }

// SetOnRadio makes on the radio the change that a setting stands for, if it stands for one.
// It is a step of Set.
func (l *Loop) SetOnRadio(setting Setting, value string) error {
	if setting.Feature == "" {
		return nil
	}
	var settings Settings
	err := setting.Set(&settings, value)
	if err != nil {
		return nil //nolint:nilerr // a bad value is reported when it is applied
	}
	c := settings.Presets.change(setting.Feature)
	isSwitch := c.Feature == rig.Tuner || c.Feature == rig.SoundCard
	if c.Value == 0 && !isSwitch {
		return nil
	}
	return l.Radio().Apply(c)
}
