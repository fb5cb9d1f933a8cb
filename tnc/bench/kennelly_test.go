package bench

import (
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol/fastmode"
)

func TestKennellyThroughput(t *testing.T) {
	lengthy(t)
	cases := []struct {
		stream
		least float64
	}{
		{bulk(2400, channel.AWGN, 20), 53000}, {bulk(2400, channel.Poor, 20), 34000}, {bulk(2400, channel.Poor, 0), 4300},
		{bulk(500, channel.AWGN, -14), 90}, {bulk(500, channel.Poor, 10), 5200}, {bulk(2000, channel.NVIS, 20), 19000},
	}
	for i, got := range inParallel(t.Context(), len(cases), func(i int) float64 {
		cases[i].length = time.Minute
		return cases[i].run(7).bytesAMinute
	}) {
		if c := cases[i]; !(got >= c.least) {
			t.Errorf("%v Hz at %v dB: %.0f bytes a minute, not %v", c.width, c.snr, got, c.least)
		}
	}
}

func TestSomeRateOutrunsARDOPOnEveryRoughPath(t *testing.T) {
	lengthy(t)
	const ardopsMost = 2988 // at 500 Hz, with nothing in its way
	for i, got := range inParallel(t.Context(), len(roughCases), func(i int) float64 {
		s := roughStream(500, roughCases[i], 4)
		s.fixed = new(fastmode.Rate(fastmode.Rates - 2))
		return s.run(7).bytesAMinute
	}) {
		if !(got > ardopsMost*0.7) {
			t.Errorf("%s: %.0f bytes a minute", roughCases[i].name, got)
		}
	}
}

func TestAControlBurstIsHeardWhereTheDataThatItAnswersIsNot(t *testing.T) {
	for _, c := range []sample{{500, 0}, {500, 9}, {2400, 0}, {2400, 16}} {
		s := newBurstSeries(t.Context(), c.width, c.rate, Plan{Trials: 10, Seed: 7}, asControl)
		if share := s.share(t.Context(), c.rate.Needs(c.width)+dsp.DB(map[fastmode.Rate]float64{0: 0.5}[c.rate])); share < 0.5 || s.wrong > 0 {
			t.Errorf("%v: %.0f%% arrive", c, 100*share)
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
	if table := (Table{{"", ""}, {"", showCarried("%v", deliveredOf([]byte("other data"), result.reports))}}); table.Err() == nil || !(result.bytesAMinute > 0) {
		t.Errorf("it passes, at %v bytes a minute", result.bytesAMinute)
	}
}
