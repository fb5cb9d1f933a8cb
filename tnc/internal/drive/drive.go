// Package drive finds the drive level at which a transmitter's ALC begins to act.
package drive

import (
	"context"
	"errors"
	"fmt"
	"time"

	"heaviside/rig"
)

// Transmitter is a station and its radio.
type Transmitter interface {
	// Sound keeps the two-tone test on the air at a level, in percent. It fails if someone else has stopped it.
	Sound(level int) error
	Meters() (rig.Meters, error)
	// Now is the time by the sound card.
	Now() time.Duration
}

const (
	// HighSWR is where most radios begin to turn their power down.
	HighSWR = 2.5
	// moving is the ALC, as a share of its zone, that is more than the meter's own noise.
	moving = 0.05
	// leastPower is the share of full power below which a level is no use.
	leastPower = 0.02
	// settleTime lets a level pass through the sound system's buffer, which holds up to a second.
	settleTime = 1100 * time.Millisecond
	// watchTime is longer than the silence between two tests, in which the ALC reads nothing.
	watchTime = 500 * time.Millisecond
	pollEvery = 50 * time.Millisecond

	// first is the level to start from, in percent. It is low, so that the search seldom begins by overdriving.
	first = 5
	// The level rises by 3 dB until the ALC moves, and then by 1 dB from the last at which it did not.
	coarse = 1.41
	fine   = 1.12
)

// SWRError stops the search.
type SWRError float64

func (e SWRError) Error() string {
	return fmt.Sprintf("the SWR is %.1f, so the transmitter has been stopped. Check the antenna and the tuner",
		float64(e))
}

var (
	errNoALC    = errors.New("this radio does not report its ALC")
	errTooLoud  = errors.New("the ALC moves even at the lowest level. Turn the radio's own input gain down")
	errFalseALC = errors.New("the ALC moves while the radio puts out almost no power. " +
		"Check its power setting, or set the level by hand")
	errNoPower = errors.New("the radio puts out no power. " +
		"Check that it is in data mode, and takes its audio from the computer")
)

// Find returns the highest level at which the ALC stays still, which may be 100. watch is shown each reading.
func Find(ctx context.Context, t Transmitter, watch func(level int, m rig.Meters)) (int, error) {
	idle, err := t.Meters()
	if err != nil {
		return 0, err
	}
	if idle.ALC == nil {
		return 0, noALC(idle)
	}
	still := 0         // the highest level at which the ALC has stayed still
	var power *float64 // at that level
	limit := 101       // the lowest at which it has moved
	step := coarse
	for level := first; level < limit; {
		m, err := try(ctx, t, level, watch)
		switch {
		case err != nil:
			return 0, err
		case *m.ALC <= moving:
			still = level
			power = m.Power
		case level == 1:
			return 0, errTooLoud
		default:
			limit = level
			step = fine
		}
		raised := min(int(float64(still)*step), 100)
		level = max(raised, still+1)
		if still == 100 {
			break
		}
	}
	switch {
	case power == nil || *power >= leastPower:
		return still, nil
	case still == 100:
		return 0, errNoPower
	default:
		return 0, errFalseALC
	}
}

func noALC(m rig.Meters) error {
	if m.Advice == "" {
		return errNoALC
	}
	return fmt.Errorf("its ALC cannot be used. %s", m.Advice)
}

// try returns the meters once a level has settled, and watches the SWR all the while.
func try(ctx context.Context, t Transmitter, level int, watch func(int, rig.Meters)) (m rig.Meters, err error) {
	var highest float64   // ALC
	var strongest float64 // power
	began := t.Now()
	for {
		if err := context.Cause(ctx); err != nil {
			return m, err
		}
		if err := t.Sound(level); err != nil {
			return m, err
		}
		time.Sleep(pollEvery)
		before := m
		m, err = t.Meters()
		if err != nil {
			return m, err
		}
		watch(level, m)
		lostSWR := m.SWR == nil && before.SWR != nil
		switch {
		case m.SWR != nil && *m.SWR > HighSWR:
			return m, SWRError(*m.SWR)
		case m.ALC == nil || lostSWR:
			return m, errors.New("the radio has stopped reporting its meters")
		case t.Now()-began > settleTime+watchTime && before.ALC != nil:
			m.ALC = new(max(*m.ALC, highest))
			if m.Power != nil {
				m.Power = new(max(*m.Power, strongest))
			}
			return m, nil
		case t.Now()-began > settleTime:
			highest = max(highest, *m.ALC)
			if m.Power != nil {
				strongest = max(strongest, *m.Power)
			}
		}
	}
}
