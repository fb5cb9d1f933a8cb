package drive

import (
	"context"
	"errors"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"heaviside/rig"
)

// radio is a modelled one. A level reaches it late, and its ALC acts on whatever passes the knee.
type radio struct {
	knee, faultAt int // the levels at which the ALC begins, and the SWR rises
	lag           time.Duration
	deaf          bool

	levels  []int
	times   []time.Duration
	faulted time.Duration // when the SWR rose
}

func (r *radio) Now() time.Duration { return time.Duration(time.Now().UnixNano()) }

func (r *radio) Sound(level int) error {
	r.levels, r.times = append(r.levels, level), append(r.times, r.Now())
	return nil
}

func (r *radio) Meters() (rig.Meters, error) {
	level, swr := 0, 1.2
	for i, at := range r.times {
		if at+r.lag <= r.Now() && !r.deaf {
			level = r.levels[i]
		}
	}
	if r.faultAt > 0 && level >= r.faultAt {
		swr = 4
		if r.faulted == 0 {
			r.faulted = r.Now()
		}
	}
	drive := float64(level) / (float64(r.knee) + 0.01)
	return rig.Meters{ALC: new(max(20*math.Log10(drive), 0)), Power: new(min(drive*drive, 1)), SWR: &swr}, nil
}

func find(r *radio) (int, error) { return Find(context.Background(), r, func(int, rig.Meters) {}) }

func TestItEndsJustBelowTheALCWithoutEverDrivingFarPastIt(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		r := &radio{
			knee: rapid.IntRange(1, 130).Draw(rt, "knee"),
			lag:  time.Duration(rapid.IntRange(0, 1100).Draw(rt, "lag, ms")) * time.Millisecond,
		}
		var level int
		var err error
		synctest.Test(t, func(*testing.T) { level, err = find(r) })
		if best := min(r.knee, 100); err != nil || level > best || float64(level) < 0.88*float64(best) {
			rt.Fatalf("it ends at %d: %v", level, err)
		}
		for _, tried := range r.levels {
			if tried > max(r.knee*3/2, first) {
				rt.Fatalf("it tried %d", tried)
			}
		}
		if took := r.times[len(r.times)-1] - r.times[0]; took > 20*time.Second {
			rt.Fatalf("it transmits for %v", took)
		}
	})
}

func TestItStopsAtTheFirstReadingOfAHighSWR(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &radio{knee: 60, faultAt: 15, lag: 200 * time.Millisecond}
		if _, err := find(r); !errors.As(err, new(SWRError)) || r.Now() != r.faulted {
			t.Errorf("it ends %v later: %v", r.Now()-r.faulted, err)
		}
	})
}

func TestItSaysWhatToDoIfNoLevelServes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for want, r := range map[error]*radio{errNoPower: {knee: 50, deaf: true}, errTooLoud: {knee: 0}} {
			if level, err := find(r); !errors.Is(err, want) {
				t.Errorf("got %d and %v, not %v", level, err, want)
			}
		}
	})
}

// powerAsALC is an FT-897 behind a server that does not say what it is.
type powerAsALC struct{ radio }

func (r *powerAsALC) Meters() (rig.Meters, error) {
	m, err := r.radio.Meters()
	m.ALC = new(math.Floor(60 * *m.Power))
	return m, err
}

func TestALevelThatGivesAlmostNoPowerIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		if level, err := Find(context.Background(), &powerAsALC{radio{knee: 60}},
			func(int, rig.Meters) {}); err == nil {
			t.Error("it settled on ", level)
		}
	})
}
