package bench

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol/ardop"
)

// impairment is something that costs sensitivity.
type impairment struct {
	name  string
	apply setup
}

// eitherWay gives half of the trials the opposite sign.
func eitherWay[N ~float64](random *rand.Rand, size N) N { return size * N(2*random.IntN(2)-1) }

var impairmentList = []impairment{
	{"200 Hz mistuning", func(x *trial) { x.path.Offset = eitherWay[dsp.Hz](x.random, 200) }},
	{"1 Hz/s drift", func(x *trial) { x.path.Drift = eitherWay[dsp.Hz](x.random, 1) }},
	{"1000 ppm clock error", func(x *trial) { x.path.Clock = eitherWay[dsp.PPM](x.random, 1000) }},
	{"4000 ppm clock error", func(x *trial) { x.path.Clock = eitherWay[dsp.PPM](x.random, 4000) }},
	{"120 ms leader", func(x *trial) { x.framing.Leader = 120 * time.Millisecond }},
	{"160 ms of the leader lost", func(x *trial) { x.cut = 160 * time.Millisecond }},
	{"input 40 dB down", func(x *trial) { x.level = -40 }},
	{"a carrier 20 dB up, just beside", func(x *trial) {
		beside := dsp.Hz(x.frame.Type.Layout().Width)/2 + 20 + dsp.Hz(100*x.random.Float64())
		x.level, x.interfere = -10, carrier(dsp.Centre+x.path.Offset+eitherWay(x.random, beside), 20)
	}},
	{"a carrier 10 dB up, within", func(x *trial) {
		inside := dsp.Hz(within(x.random, float64(x.frame.Type.Layout().Width)/2))
		x.interfere = carrier(dsp.Centre+x.path.Offset+inside, 10)
	}},
	{"a static crash each second", func(x *trial) {
		x.level = -15
		x.interfere = func(air []float32, _ float64) {
			impair.AddCrashes(air, rand.New(rand.NewPCG(x.path.Seed, 9)), dsp.MeanPower(air))
		}
	}},
	{"a passband sloping by 10 dB", func(x *trial) { x.interfere = slope }},
	{"SLOWCPU", func(x *trial) { x.options.SlowCPU = true }},
	{"SQUELCH 1", func(x *trial) { x.options.Squelch = 1 }},
	{"SQUELCH 10", func(x *trial) { x.options.Squelch = 10 }},
}

func carrier(f dsp.Hz, over dsp.DB) func([]float32, float64) {
	return func(air []float32, signal float64) {
		amplitude := math.Sqrt(2 * signal * over.Ratio())
		for n := range air {
			air[n] += float32(amplitude * math.Sin(f.Step()*float64(n)))
		}
	}
}

// slope is a receiver whose audio falls by 10 dB from 500 to 2500 Hz, with the delay that goes with that.
func slope(air []float32, _ float64) {
	const pole = 0.7
	var held float32
	for n, x := range air {
		held += (1 - pole) * (x - held)
		air[n] = held
	}
}

func impairments(ctx context.Context, plan Plan) Table {
	table := Table{{"dB lost to"}, {"(threshold without)"}}
	for _, i := range impairmentList {
		table = append(table, []string{i.name})
	}
	column := func(name string, t ardop.Type, base setup) {
		clean := newSeries(ctx, t, plan, base).threshold(ctx, roughThreshold(t))
		table[0], table[1] = append(table[0], name), append(table[1], showDB(clean))
		for row, i := range impairmentList {
			table[2+row] = append(table[2+row],
				showDB(newSeries(ctx, t, plan, base, i.apply).threshold(ctx, clean+0.5)-clean))
		}
	}
	column(ardop.Idle.String(), ardop.Idle, expecting)
	for _, mode := range plan.Modes {
		column(string(mode.Name), mode.Even, func(*trial) {})
	}
	return table
}
