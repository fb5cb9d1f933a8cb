package bench

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

func on(profile channel.Profile) setup { return func(x *trial) { x.path.Profile = profile } }

func pathHeading(first string, paths []channel.Profile) []string {
	heading := []string{first}
	for _, path := range paths {
		heading = append(heading, path.Name)
	}
	return heading
}

// thresholdRow has a threshold for each path, and last the count of wrong frames reported as good.
func thresholdRow(ctx context.Context, name string, t ardop.Type, plan Plan, setups ...setup) []string {
	row, wrong := []string{name}, 0
	for _, path := range plan.Paths {
		s := newSeries(ctx, t, plan, append(slices.Clip(setups), on(path))...)
		start := roughThreshold(t)
		if path.Spread > 0 {
			start += 4
		}
		ours := s.threshold(ctx, start)
		cell := showDB(ours)
		if plan.Ardopcf != "" && t.Mode() != nil {
			cell += " / " + showDB(plan.Ardopcf.hearing(s).threshold(ctx, ours+6))
		}
		row = append(row, cell)
		wrong += s.wrong
	}
	return append(row, fmt.Sprint(wrong))
}

func sensitivity(ctx context.Context, plan Plan) Table {
	table := Table{append(pathHeading("Mode", plan.Paths), "wrong")}
	for _, mode := range plan.Modes {
		table = append(table, thresholdRow(ctx, string(mode.Name), mode.Even, plan))
	}
	return table
}

func byPeak(x *trial) { x.byPeak = true }

// expecting is the state of a caller, or of either station in a link.
func expecting(x *trial) { x.options.Session = ourSession }

func thirdCopy(x *trial) { x.copies, x.lastOnly = 3, true }

func control(ctx context.Context, plan Plan) Table {
	table := Table{append(pathHeading("Frame", plan.Paths), "wrong")}
	row := func(t ardop.Type, setups ...setup) {
		table = append(table, thresholdRow(ctx, t.String(), t, plan, append(setups, byPeak)...))
	}
	for _, mode := range plan.Modes {
		row(mode.Even)
	}
	offer := protocol.BandwidthOffer{Width: 2000}
	row(ardop.ConReq(offer))
	row(ardop.ConAck(offer.Width), expecting)
	// In a link the peer has been heard before, so the frame that counts is its third.
	for _, t := range []ardop.Type{ardop.ACK(0), ardop.NAK(0), ardop.Break, ardop.Idle, ardop.Disc, ardop.End} {
		row(t, expecting, thirdCopy)
	}
	return table
}

func repeats(ctx context.Context, plan Plan) Table {
	table := Table{{"Frame", "one copy", "two copies", "gain", "wrong"}}
	types := []ardop.Type{ardop.ConReq(protocol.BandwidthOffer{Width: 2000})}
	for _, mode := range plan.Modes {
		types = append(types, mode.Even)
	}
	for _, t := range types {
		once := newSeries(ctx, t, plan)
		twice := newSeries(ctx, t, plan, func(x *trial) { x.copies = 2 })
		one := once.threshold(ctx, roughThreshold(t))
		two := twice.threshold(ctx, one-2)
		table = append(table,
			[]string{t.String(), showDB(one), showDB(two), showDB(one - two), fmt.Sprint(once.wrong + twice.wrong)})
	}
	return table
}

func margin(ctx context.Context, plan Plan) Table {
	aboves := []dsp.DB{1, 6, 15, 25}
	table := Table{{"Mode", "lost at +6 dB"}}
	for _, above := range aboves {
		table[0] = append(table[0], fmt.Sprintf("SNR error at +%v dB", above))
	}
	few := plan
	few.Trials = max(plan.Trials/15, 1)
	for _, mode := range plan.Modes {
		s := newSeries(ctx, mode.Even, few)
		threshold := s.threshold(ctx, roughThreshold(mode.Even))
		lost := 1 - newSeries(ctx, mode.Even, plan).share(ctx, threshold+6)
		row := []string{string(mode.Name), fmt.Sprintf("%.0f of %d", math.Abs(lost)*float64(plan.Trials), plan.Trials)}
		for _, above := range aboves {
			mean, deviation := snrError(ctx, s, threshold+above)
			row = append(row, fmt.Sprintf("%+.1f +-%.1f", mean, deviation))
		}
		table = append(table, row)
	}
	return table
}

// snrError is the mean and the standard deviation of the reported SNR, less the true one.
func snrError(ctx context.Context, s *series[*trial], snr dsp.DB) (mean, deviation float64) {
	var errors []float64
	for _, heard := range inParallel(ctx, len(s.trials), func(i int) ear { return s.trials[i].hear(snr) }) {
		for _, r := range heard {
			if r.OK {
				errors = append(errors, float64(r.Measured.SNR-snr))
			}
		}
	}
	return stat.MeanStdDev(errors, nil)
}
