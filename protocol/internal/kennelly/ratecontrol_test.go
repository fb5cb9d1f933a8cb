package kennelly

import (
	"testing"
	"time"

	"heaviside/dsp"
)

// hear has a burst at the chosen rate reported on, and returns the next rate.
func (c *rateControl) hear(level dsp.DB, grade Grade, flutter bool) Rate {
	w, r := c.choose()
	c.update(burstOf(w, r, 4*time.Second), Status{Level: level, Grades: []Grade{grade}, Flutter: flutter}, grade == decoded)
	_, r = c.choose()
	return r
}

func TestProbesReturnSoonAfterARiseThatAnAgileRateMeasured(t *testing.T) {
	c := rateControl{width: 2000, snr: 3}
	if r := c.hear(-1, 5, false); !r.Agile() {
		t.Fatalf("after a fall it tries rate %d", r)
	}
	c.hear(14, decoded, false)
	if r := c.hear(15, decoded, false); r.Agile() {
		t.Errorf("it stays at rate %d", r)
	}
}

func TestTheLevelIsFollowedQuicklyUntilABlockFails(t *testing.T) {
	var c rateControl
	c.Guess(2000, 10)
	for _, level := range []dsp.DB{12, 15, 18, 21} {
		c.hear(level, decoded, false)
	}
	if c.Level() < 20 {
		t.Errorf("it has come only to %.1f dB", c.Level())
	}
	c.hear(20, 8, false)
	c.hear(24, decoded, false)
	if c.Level() > 22.5 {
		t.Errorf("one strong burst in fading has taken it to %.1f dB", c.Level())
	}
}

func TestAnAgileRateThatDoesWorseInCalmIsLeftAtOnce(t *testing.T) {
	c := rateControl{width: 500, snr: 14}
	if r := c.hear(10.5, 8, true); !r.Agile() {
		t.Fatalf("in flutter it sends at rate %d", r)
	}
	if r := c.hear(7.5, decoded, false); r.Agile() || c.Level() < 10 {
		t.Errorf("it sends at rate %d, for %.1f dB", r, c.Level())
	}
}

func TestProbesThatHaveServedAreKeptThoughTheReceiverSuspectsFlutter(t *testing.T) {
	c := rateControl{width: 500, snr: 11}
	if r := c.hear(11, decoded, true); r.Agile() {
		t.Errorf("it sends at rate %d", r)
	}
}

func TestProbesThatFailAgainAreLeftOutForLonger(t *testing.T) {
	c, probes := rateControl{width: 500, snr: 23}, 0
	for range 20 {
		if _, r := c.choose(); r.Agile() {
			c.hear(15, decoded, false)
		} else {
			probes++
			c.hear(4, 3, false)
		}
	}
	if probes > 3 {
		t.Errorf("%d bursts of 20 had probes", probes)
	}
}
