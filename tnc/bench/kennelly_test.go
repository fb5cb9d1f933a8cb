package bench

import (
	"testing"
	"time"

	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol/fastmode"
)

func TestAFastLinkIsAheadOfThePublishedFigures(t *testing.T) {
	lengthy(t)
	cases := []struct {
		condition
		length time.Duration
		least  float64
	}{
		// At 500 Hz a minute of fading is only four bursts, so that case runs for as long as the table's do.
		{fastLink(500, channel.Poor, 20), bulkTime, 8500}, {fastLink(500, channel.AWGN, -5), time.Minute, 1700},
		{fastLink(2400, channel.AWGN, 20), time.Minute, 55000}, {fastLink(2400, channel.Poor, 10), time.Minute, 14000},
	}
	for i, got := range inParallel(t.Context(), len(cases), func(i int) float64 { return cases[i].sustained(7, cases[i].length) }) {
		if c := cases[i]; !(got >= c.least) {
			t.Errorf("%v: %.0f bytes a minute, not %v", c.condition, got, c.least)
		}
	}
}

func TestAFastLinkBearsWhatHappensToIt(t *testing.T) {
	lengthy(t)
	strong, weak := fastLink(2000, channel.AWGN, 25), fastLink(2000, channel.AWGN, 5)
	with := func(t *trouble, length time.Duration) func() float64 {
		c := fastLink(2000, channel.AWGN, 20)
		c.trouble = t
		return func() float64 { return c.sustained(7, length) }
	}
	cases := []struct {
		name  string
		rate  func() float64
		least float64
	}{
		{"-14 dB", func() float64 { return weak.afterChange(7, stepTo(-14), 1, time.Minute) }, 50},
		{
			"an outage",
			func() float64 { return strong.afterChange(7, outage(30*time.Second, 25), 1, 20*time.Second) },
			50000,
		},
		{"an outage that a report tells of afterwards", func() float64 {
			return fastLink(500, channel.AWGN, 25).afterChange(3, outage(30*time.Second, 25), 2, 20*time.Second)
		}, 13000},
		{"20 dB less", func() float64 { return strong.afterChange(7, stepTo(5), 2, 10*time.Second) }, 13000},
		{"20 dB more", func() float64 { return weak.afterChange(7, stepTo(25), 2, 10*time.Second) }, 55000},
		{"VOX", with(withHang(500*time.Millisecond), 45*time.Second), 35000},
		{"delay", with(withLatency(300*time.Millisecond), 45*time.Second), 35000},
		{"an old radio", with(withRadio(impair.CrystalRadio), 30*time.Second), 28000},
		{"a jumping dial", with(inEachTransmission(dialStep(5)), 30*time.Second), 13000},
	}
	for i, got := range inParallel(t.Context(), len(cases), func(i int) float64 { return cases[i].rate() }) {
		if c := cases[i]; !(got >= c.least) {
			t.Errorf("%s: %.0f bytes a minute, not %v", c.name, got, c.least)
		}
	}
}

func TestMailTakesHalfOfARDOPsTime(t *testing.T) {
	c := fastLink(2000, channel.Good, 15)
	fast := c.exchangeTime(2500, 7)
	slow := c.inARDOP().exchangeTime(2500, 7)
	ardopDelivered := slow < mailPatience.Seconds()
	if !ardopDelivered || !(fast < slow/2) {
		t.Errorf("%.1f s against %.1f", fast, slow)
	}
}

func TestSomeRateOutrunsARDOPOnEveryRoughPath(t *testing.T) {
	lengthy(t)
	plan := Plan{Trials: 4, Seed: 7}
	for _, r := range roughCases {
		t.Run(r.name, func(t *testing.T) {
			t.Parallel()
			ardopsBest := ardopAtBest(t.Context(), 500, r, plan)
			for rate := fastmode.Rate(fastmode.Rates - 1); rate > fastmode.Fastest; rate-- {
				s := roughStream(500, r, plan.Trials)
				s.fixed = &rate
				if s.run(plan.Seed).bytesAMinute > ardopsBest {
					return
				}
			}
			t.Errorf("none carries ARDOP's %.0f bytes a minute", ardopsBest)
		})
	}
}

func TestAControlBurstIsHeardWhereTheDataThatItAnswersIsNot(t *testing.T) {
	lengthy(t)
	plan := Plan{Trials: 10, Seed: 7}
	for _, c := range []sample{{500, 0}, {500, 9}, {2400, 0}, {2400, 16}} {
		snr := c.rate.Needs(c.width) - 0.7
		control := newBurstSeries(t.Context(), c.width, c.rate, plan, asControl)
		data := newBurstSeries(t.Context(), c.width, c.rate, Plan{Trials: 2, Seed: plan.Seed})
		controlShare := control.share(t.Context(), snr)
		dataShare := data.share(t.Context(), snr)
		if controlShare < 0.5 || dataShare >= 0.5 || control.wrong > 0 {
			t.Errorf("%v: %.0f%% of control bursts arrive, and %.0f%% of data", c, 100*controlShare, 100*dataShare)
		}
	}
}

func TestNoBurstIsFoundInOtherModes(t *testing.T) {
	lengthy(t)
	if table := falseBursts(t.Context(), Plan{Trials: 1, Seed: 7}); table.Err() != nil {
		t.Error("\n", table)
	}
}

func TestAWrongBlockIsAFailure(t *testing.T) {
	result := stream{width: 500, snr: 10, change: onPath(channel.AWGN), longest: 3 * time.Second, length: 1}.run(1)
	if table := (Table{{"", ""}, {"", showCarried("%v", deliveredOf([]byte("other data"), result.reports))}}); table.Err() == nil ||
		!(result.bytesAMinute > 0) {
		t.Errorf("it passes, at %v bytes a minute", result.bytesAMinute)
	}
}
