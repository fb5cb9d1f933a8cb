package tnc

import (
	"cmp"
	"context"
	"errors"
	"time"

	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/tnc/internal/drive"
)

// HighSWR is where any two-tone test is stopped at once.
const HighSWR = drive.HighSWR

// FindDrive transmits the two-tone test, and raises the drive from low until the radio's ALC begins to move. It returns
// the level before that, and leaves the station unkeyed and its settings as they were. watch is shown each reading.
func (l *Loop) FindDrive(ctx context.Context, watch func(Percent, rig.Meters)) (Percent, error) {
	t := &toneTest{loop: l}
	defer l.Do(func(s *Station) {
		if t.started && !s.State().Engaged() {
			s.Abort()
		}
		s.trialDrive = nil
		s.configure()
	})
	level, err := drive.Find(ctx, t, func(level int, m rig.Meters) { watch(Percent(level), m) })
	return Percent(level), err
}

// toneTest sends one two-tone test after another.
type toneTest struct {
	loop    *Loop
	started bool
	endsAt  time.Duration
}

var errToneStopped = errors.New("the test has been stopped")

func (t *toneTest) Sound(level int) error {
	const length = 4900 * time.Millisecond // a little less than a test's
	err := errToneStopped
	t.loop.Do(func(s *Station) {
		sendingOther := s.keyed && !t.started
		endedEarly := t.started && s.clock < t.endsAt
		switch {
		case s.State().Engaged() || sendingOther:
			err = protocol.StateError{State: s.State()}
			return
		case s.keyed:
			err = nil
		case endedEarly: // by an abort, by the SWR, or by a radio that would not key
			err = cmp.Or(s.status.CutOut, errToneStopped)
			return
		default:
			err = s.SendTwoTone()
			if err == nil {
				t.started = true
			}
			t.endsAt = s.clock + length
		}
		s.trialDrive = new(Percent(level))
		s.configure()
	})
	return err
}

func (t *toneTest) Meters() (rig.Meters, error) { return t.loop.Radio().Meters() }

func (t *toneTest) Now() (now time.Duration) {
	t.loop.Do(func(s *Station) { now = s.clock })
	return now
}
