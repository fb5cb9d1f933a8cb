package bench

import (
	"math"
	"testing"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

func TestEachWinmorModeReaches95PercentOfTheWorksheet(t *testing.T) {
	worksheet := []float64{286, 503, 763, 1643, 2464, 2012, 3053, 6570, 9856}
	for i, mode := range winmor.Modes {
		if got := steadyRate(mode, 4, 7); !(got >= 0.95*worksheet[i] && got <= worksheet[i]) ||
			math.Abs(worksheetRate(mode)-worksheet[i]) > 1 {
			t.Errorf("%s: %.0f bytes a minute", mode.Name, got)
		}
	}
}

// Each limit, by peak power, lies about half a decibel above the threshold in noise.
func TestWinmorSensitivity(t *testing.T) {
	lengthy(t)
	limits := map[winmor.Type]dsp.DB{
		winmor.ACK:    -9,
		winmor.ConReq: -6,
		3:             -5,
		4:             -5.6,
		5:             -4.2,
		6:             1.3,
		7:             7.3,
		8:             5.5,
		9:             6.4,
		10:            12,
		11:            17.8,
	}
	for frameType, snr := range limits {
		s := newWinmorSeries(t.Context(), frameType, Plan{Trials: 48 / frameType.Layout().Carriers, Seed: 7},
			func(p *passage) { p.byPeak = true })
		if share := s.share(t.Context(), snr); share < 0.5 || s.wrong > 0 {
			t.Errorf("%v: %.0f%% arrive at %v dB, and %d are wrong", frameType, 100*share, snr, s.wrong)
		}
	}
}

func TestWinmorThroughput(t *testing.T) {
	lengthy(t)
	for c, least := range map[condition]float64{
		{width: 1600, path: channel.AWGN, snr: 10}: 2600, {width: 1600, path: channel.Poor, snr: 20}: 3200, {width: 500, path: channel.Poor, snr: 10}: 850,
	} {
		c.air = protocol.WINMOR
		if !(c.throughput(7) >= least) {
			t.Errorf("%v: %.0f bytes a minute", c, c.throughput(7))
		}
	}
}
