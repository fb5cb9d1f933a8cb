package bench

import (
	"context"
	"math"

	"heaviside/dsp"
	"heaviside/dsp/channel"
)

// tally is how a trial came out.
type tally struct {
	arrived float64 // the share of it
	wrong   int     // payloads and call signs reported as good
}

// sumUp returns the share that arrived, and adds to a count of the wrong.
func sumUp(tallies []tally, wrong *int) (share float64) {
	for _, t := range tallies {
		share += t.arrived / float64(len(tallies))
		*wrong += t.wrong
	}
	return share
}

// A threshold is looked for between these.
const lowestSNR, highestSNR dsp.DB = -24, 36

// findThreshold is the SNR at which a half arrives, or infinity.
func findThreshold(ctx context.Context, start dsp.DB, path channel.Profile, shareAt func(dsp.DB) float64) dsp.DB {
	step := dsp.DB(1)
	if path.Spread > 0 {
		step = 3
	}
	snr := dsp.DB(math.Round(float64(min(start, highestSNR-step))))
	share := shareAt(snr)
	if share >= 0.5 {
		step = -step
	}
	for snr > lowestSNR && snr < highestSNR && ctx.Err() == nil {
		next := shareAt(snr + step)
		if next < 0.5 != (share < 0.5) {
			return snr + step*dsp.DB((0.5-share)/(next-share))
		}
		snr, share = snr+step, next
	}
	return dsp.DB(math.Inf(1))
}
