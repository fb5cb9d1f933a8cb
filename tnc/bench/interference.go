package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"heaviside/dsp"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol/ardop"
)

// interferers are those of impair.OtherModes that most often share a channel with ARDOP.
var interferers = slices.DeleteFunc(slices.Clone(impair.OtherModes), func(m impair.OtherMode) bool {
	return !slices.Contains([]string{"Morse", "RTTY", "FT8", "packet", "speech"}, m.Name)
})

// interferenceSNR leaves the interference as the only obstacle.
const interferenceSNR = 25

// interferedBy puts another mode somewhere within the frame's width. ratio is the frame's mean power over the other's.
func interferedBy(mode impair.OtherMode, ratio dsp.DB) setup {
	return func(x *trial) {
		seed := x.random.Uint64()
		x.level = min(ratio, 0) - 3
		x.interfere = func(air []float32, signal float64) {
			random := rand.New(rand.NewPCG(seed, 0))
			other := make([]float32, len(air))
			mode.Send(other, random,
				dsp.Centre+x.path.Offset+dsp.Hz(within(random, float64(x.frame.Type.Layout().Width)/2)))
			gain := float32(math.Sqrt(signal / ratio.Ratio() / dsp.MeanPower(other)))
			for n := range air {
				air[n] += gain * other[n]
			}
		}
	}
}

// interferenceCell also adds to a count of wrong frames.
func interferenceCell(ctx context.Context, t ardop.Type, mode impair.OtherMode, plan Plan, wrong *int) string {
	cell := showDB(findThreshold(ctx, 0, true, func(ratio dsp.DB) float64 {
		s := newSeries(ctx, t, plan, interferedBy(mode, ratio))
		defer func() { *wrong += s.wrong }()
		return s.share(ctx, interferenceSNR)
	}))
	if plan.Ardopcf == "" {
		return cell
	}
	return cell + " / " + showDB(findThreshold(ctx, 6, true, func(ratio dsp.DB) float64 {
		return plan.Ardopcf.hearing(newSeries(ctx, t, plan, interferedBy(mode, ratio))).share(ctx, interferenceSNR)
	}))
}

func interference(ctx context.Context, plan Plan) Table {
	table := Table{{"Mode"}}
	for _, other := range interferers {
		table[0] = append(table[0], other.Name)
	}
	table[0] = append(table[0], "wrong")
	for _, mode := range plan.Modes {
		row := []string{string(mode.Name)}
		wrong := 0
		for _, other := range interferers {
			row = append(row, interferenceCell(ctx, mode.Even, other, plan, &wrong))
		}
		table = append(table, append(row, fmt.Sprint(wrong)))
	}
	return table
}
