package arq

import (
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

// hear has a burst at the chosen rate reported on, and returns the next rate.
func (c *rateControl) hear(level dsp.DB, grade wire.Grade, flutter bool) wire.Rate {
	w, r := c.choose()
	fourSeconds := make([]byte, int(4*r.BitsPerSecond(w)/8))
	c.update(wire.NewBurst(wire.Header{Width: w, Rate: r}, 0, fourSeconds),
		wire.Status{Level: level, Grades: []wire.Grade{grade}, Flutter: flutter}, grade == wire.GradeDecoded)
	_, r = c.choose()
	return r
}

func TestTheLevelIsFollowedQuicklyUntilABlockFails(t *testing.T) {
	var c rateControl
	c.Guess(2000, 10)
	for _, level := range []dsp.DB{12, 15, 18, 21} {
		c.hear(level, wire.GradeDecoded, false)
	}
	if c.Level() < 20 {
		t.Errorf("it has come only to %.1f dB", c.Level())
	}
	c.hear(20, 8, false)
	c.hear(24, wire.GradeDecoded, false)
	if c.Level() > 22.5 {
		t.Errorf("one strong burst in fading has taken it to %.1f dB", c.Level())
	}
}

func TestProbesThatHaveServedAreKeptThoughTheReceiverSuspectsFlutter(t *testing.T) {
	c := rateControl{width: 500, snr: 11}
	if r := c.hear(11, wire.GradeDecoded, true); r.HasDensePilots() {
		t.Errorf("it sends at rate %d", r)
	}
}

func TestProbesThatFailAgainAreLeftOutForLonger(t *testing.T) {
	c, probes := rateControl{width: 500, snr: 23}, 0
	for range 20 {
		if _, r := c.choose(); r.HasDensePilots() {
			c.hear(15, wire.GradeDecoded, false)
		} else {
			probes++
			c.hear(4, 3, false)
		}
	}
	if probes > 3 {
		t.Errorf("%d bursts of 20 had probes", probes)
	}
}

func TestAFadeAloneDoesNotCallForDensePilots(t *testing.T) {
	c := rateControl{width: 500, snr: 7, reports: 3}
	if r := c.hear(3.5, 6, false); r.HasDensePilots() {
		t.Errorf("it sends at rate %d", r)
	}
}

func TestProbesReturnOnceDensePilotsFindNoFlutter(t *testing.T) {
	c := rateControl{width: 500, snr: 14}
	if r := c.hear(10.5, 8, true); !r.HasDensePilots() {
		t.Fatalf("in flutter it sends at rate %d", r)
	}
	if r := c.hear(11, wire.GradeDecoded, true); !r.HasDensePilots() {
		t.Fatalf("while the flutter lasts it sends at rate %d", r)
	}
	if r := c.hear(11, wire.GradeDecoded, false); r.HasDensePilots() {
		t.Errorf("in calm it sends at rate %d", r)
	}
}

func TestALostHeaderLengthensTheNextOnesUntilManyHaveBeenHeard(t *testing.T) {
	c := rateControl{width: 500, snr: 0, reports: 5}
	headerTime := func() time.Duration { return c.headerTime(c.choose()) }
	c.scatter = 1
	usual := headerTime()
	c.Missed(0)
	c.hear(0, wire.GradeDecoded, false)
	if headerTime() <= usual {
		t.Errorf("it takes %v, and %v before", headerTime(), usual)
	}
	for range 12 {
		c.hear(0, wire.GradeDecoded, false)
	}
	if headerTime() > usual {
		t.Errorf("it still takes %v, and %v before", headerTime(), usual)
	}
}
