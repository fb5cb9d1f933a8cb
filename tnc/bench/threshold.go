package bench

import (
	"context"
	"math"

	"heaviside/dsp"
)

// tally is how a trial came out.
type tally struct {
	arrived float64 // the share of it
	wrong   int     // payloads and call signs reported as good
}

// runner is a trial of any waveform.
type runner interface {
	run(snr dsp.DB) tally
	fades() bool
}

func (p *passage) fades() bool { return p.path.Profile.Spread > 0 }

// series is a set of trials that is run at one SNR after another.
type series[T runner] struct {
	trials []T
	wrong  int // in all its runs
}

func seriesOf[T runner](ctx context.Context, plan Plan, newTrial func(number int) T) *series[T] {
	return &series[T]{trials: inParallel(ctx, plan.Trials, newTrial)}
}

// share is how much arrives.
func (s *series[T]) share(ctx context.Context, snr dsp.DB) (share float64) {
	for _, t := range inParallel(ctx, len(s.trials), func(i int) tally { return s.trials[i].run(snr) }) {
		share += t.arrived / float64(len(s.trials))
		s.wrong += t.wrong
	}
	return share
}

// threshold is the SNR at which a half arrives, or infinity.
func (s *series[T]) threshold(ctx context.Context, start dsp.DB) dsp.DB {
	if ctx.Err() != nil {
		return 0
	}
	return findThreshold(ctx, start, s.trials[0].fades(), func(snr dsp.DB) float64 { return s.share(ctx, snr) })
}

// A threshold is looked for between these.
const lowestSNR, highestSNR dsp.DB = -24, 36

// findThreshold steps from start until the share crosses a half, and interpolates.
func findThreshold(ctx context.Context, start dsp.DB, coarse bool, shareAt func(dsp.DB) float64) dsp.DB {
	step := dsp.DB(1)
	if coarse {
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
