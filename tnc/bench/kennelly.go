package bench

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol/fastmode"
)

// KennellyMeasurements are the tables for the fast mode. All its SNRs are by peak power.
var KennellyMeasurements = []Measurement{
	{
		"link",
		"net bytes a minute between two stations, beside the best published figures; a trial is three minutes",
		3,
		nil,
		fastLinkTable,
	},
	{"ardop", "the same at 2000 Hz, beside our ARDOP", 3, nil, besideARDOP},
	{"mail", "seconds for a Winlink exchange from call to disconnect, beside our ARDOP", 3, nil, fastMailTable},
	{
		"limits",
		"links deep in the noise, through an outage and a change of 20 dB, and with slow radios",
		3,
		nil,
		fastLimits,
	},
	{"bands", "links in the noises of a real band, and with stations that wander or stall", 2, nil, bandsTable},
	{"hunt", "the random links in which Kennelly does worst beside our ARDOP; a trial is one", 200, nil, hunt},
	{"losses", "the dB between Shannon's limit and the throughput in noise, by cause", 1, nil, kennellyLosses},
	{
		"sensitivity",
		"SNR at which half of all blocks arrive at the first try, and each rate's PAPR and width",
		4,
		nil,
		kennellySensitivity,
	},
	{"control", "the same for control bursts, beside the data that they answer", 40, nil, kennellyControl},
	{"impairments", "dB lost to a late start, drift, clock error, mistuning and radios", 6, nil, kennellyImpairments},
	{"radios", "dB lost to each modelled radio, by throughput; a trial is a minute", 2, nil, kennellyRadios},
	{
		"rough",
		"net bytes a minute on rough paths and under interference, beside ARDOP's best mode; a trial is a burst",
		8,
		nil,
		kennellyRough,
	},
	{"false-bursts", "what is heard in noise, ARDOP and other modes; a trial is a minute", 600, nil, falseBursts},
	{"cpu", "processor time for listening, receiving and the verdict", 3, nil, kennellyCPU},
}

const kennellyLink fastmode.LinkID = 0x38C5

// burstTrial is one burst's passage, to a receiver that has heard nothing before.
type burstTrial struct {
	passage
	burst   fastmode.Burst
	options fastmode.Options
}

// trialTime is how long a trial's data lasts.
const trialTime = 5 * time.Second

// withinLink is what a link has measured: the width, and the frequency to a few hertz.
func withinLink(w fastmode.Width, offset dsp.Hz) fastmode.Options {
	return fastmode.Options{
		Widths:      slices.Compact([]fastmode.Width{fastmode.Widths[0], w}),
		Centre:      dsp.Hz(math.Round(float64(offset)/5) * 5),
		TuningRange: 35,
	}
}

func newBurstTrial(
	w fastmode.Width,
	r fastmode.Rate,
	seed uint64,
	number int,
	changes ...func(*burstTrial),
) *burstTrial {
	x := &burstTrial{passage: newPassage(seed, uint8(r), number)}
	data := randomBytes(x.random, int(r.BitsPerSecond(w)*trialTime.Seconds()/8))
	x.burst = fastmode.NewBurst(fastmode.Header{Width: w, Link: kennellyLink, Rate: r}, 0, data)
	x.byPeak = true
	x.drawPath()
	for _, change := range changes {
		change(x)
	}
	if x.options.Widths == nil {
		x.options = withinLink(w, x.path.Offset)
	}
	return x
}

func mustModulate(b fastmode.Burst) []float32 {
	audio, err := fastmode.Modulate(b)
	if err != nil {
		panic(err) // the bench's own bursts are within the limits
	}
	return audio
}

func (x *burstTrial) run(snr dsp.DB) (t tally) {
	receiver := fastmode.NewReceiver(x.options, func(r fastmode.Report) {
		if r.Link != x.burst.Link || r.Message != x.burst.Message {
			t.wrong++
		} else if x.burst.Blocks == nil {
			t.arrived = 1
		}
		for i, v := range r.Verdicts {
			if v.OK && i < len(x.burst.Blocks) && v.Offset == x.burst.Blocks[i].Offset &&
				bytes.Equal(v.Data, x.burst.Blocks[i].Data) {
				t.arrived += 1 / float64(len(x.burst.Blocks))
			} else if v.OK {
				t.wrong++
			}
		}
	})
	receiver.Process(x.capture(x.cross(snr, mustModulate(x.burst))))
	receiver.Flush()
	return t
}

func newBurstSeries(
	ctx context.Context,
	w fastmode.Width,
	r fastmode.Rate,
	plan Plan,
	changes ...func(*burstTrial),
) *series[*burstTrial] {
	return seriesOf(ctx, plan, func(i int) *burstTrial { return newBurstTrial(w, r, plan.Seed, i, changes...) })
}

// fineThreshold is for a curve so steep that whole decibels would hide its place.
func fineThreshold(ctx context.Context, s *series[*burstTrial], start dsp.DB) dsp.DB {
	const steps = 3 // in a decibel
	if ctx.Err() != nil || s.trials[0].fades() {
		return s.threshold(ctx, start)
	}
	return start + findThreshold(ctx, 0, false, func(n dsp.DB) float64 { return s.share(ctx, start+n/steps) })/steps
}

// occupiedWidth is the band within 26 dB of the strongest part, at a resolution of 3 Hz.
func occupiedWidth(audio []float32) dsp.Hz {
	low, high := dsp.OccupiedBand(audio)
	return high - low
}

func kennellySensitivity(ctx context.Context, plan Plan) Table {
	table := Table{{"Rate", "modulation", "bits a symbol", "PAPR"}}
	shown := []fastmode.Width{500, 2400}
	for _, w := range shown {
		table[0] = append(table[0], fmt.Sprintf("%v Hz: bit/s", w), "SNR", "width", "after dsp")
	}
	table[0] = append(table[0], "wrong")
	for r := range fastmode.Rate(fastmode.Rates) {
		row := []string{fmt.Sprint(r), r.Modulation(), fmt.Sprintf("%.2f", r.BitsPerSymbol()), ""}
		wrong := 0
		for _, w := range shown {
			s := newBurstSeries(ctx, w, r, plan)
			audio := mustModulate(newBurstTrial(w, r, plan.Seed, 0).burst)
			row[3] = showDB(dsp.Decibels(float64(dsp.Peak(audio)*dsp.Peak(audio)) / 2 / dsp.MeanPower(audio)))
			row = append(row, fmt.Sprintf("%.0f", r.BitsPerSecond(w)), showDB(fineThreshold(ctx, s, r.Needs(w)+0.3)),
				fmt.Sprintf("%.0f", occupiedWidth(audio)),
				fmt.Sprintf("%.0f", occupiedWidth(impair.DSPRadio.Transmit(audio))))
			wrong += s.wrong
		}
		table = append(table, append(row, fmt.Sprint(wrong)))
	}
	return table
}

// sample is a width and a rate that stand for their neighbours.
type sample struct {
	width fastmode.Width
	rate  fastmode.Rate
}

func (s sample) String() string { return fmt.Sprintf("K%v.%d", s.width, s.rate) }

func asControl(x *burstTrial) {
	x.burst = fastmode.NewControlBurst(x.burst.Width, x.burst.Link,
		fastmode.Message(x.random.Uint64N(1<<fastmode.MessageBits)), x.burst.Rate)
}

func kennellyControl(ctx context.Context, plan Plan) Table {
	table := Table{append(pathHeading("Control / data", plan.Paths), "seconds", "wrong")}
	for _, c := range []sample{{500, 0}, {500, 7}, {500, 16}, {2400, 0}, {2400, 7}, {2400, 16}} {
		row := []string{c.String()}
		wrong := 0
		for _, path := range plan.Paths {
			onPath := func(x *burstTrial) { x.path.Profile = path }
			start := c.rate.Needs(c.width)
			control := newBurstSeries(ctx, c.width, c.rate, plan, onPath, asControl)
			data := newBurstSeries(ctx, c.width, c.rate, Plan{Trials: max(plan.Trials/4, 1), Seed: plan.Seed}, onPath)
			row = append(row, showDB(control.threshold(ctx, start-2))+" / "+showDB(data.threshold(ctx, start+1)))
			wrong += control.wrong + data.wrong
		}
		seconds := newBurstTrial(c.width, c.rate, plan.Seed, 0, asControl).burst.Duration().Seconds()
		table = append(table, append(row, fmt.Sprintf("%.2f", seconds), fmt.Sprint(wrong)))
	}
	return table
}

func through(radio impair.Radio) func(*passage) {
	return func(p *passage) { p.radio, p.path.Clock = radio, radio.Clock }
}

type burstImpairment struct {
	name  string
	apply func(*burstTrial)
}

var burstImpairments = []burstImpairment{
	{"the first 60 ms missing", func(x *burstTrial) { x.cut = 60 * time.Millisecond }},
	{"0.5 Hz/s of drift", func(x *burstTrial) { x.path.Drift = eitherWay[dsp.Hz](x.random, 0.5) }},
	{"300 ppm", func(x *burstTrial) { x.path.Clock = eitherWay[dsp.PPM](x.random, 300) }},
	{"100 Hz off, as measured", func(x *burstTrial) { x.path.Offset = eitherWay[dsp.Hz](x.random, 100) }},
	{"200 Hz off, unknown", func(x *burstTrial) {
		x.path.Offset = eitherWay[dsp.Hz](x.random, 200)
		x.options = fastmode.DefaultOptions
	}},
	{"the dsp radio", func(x *burstTrial) { through(impair.DSPRadio)(&x.passage) }},
	{"the crystal radio", func(x *burstTrial) { through(impair.CrystalRadio)(&x.passage) }},
}

// impairedSamples run from the slowest rate to those for 15 dB.
var impairedSamples = []sample{{500, 0}, {500, 12}, {500, 20}, {2400, 3}, {2400, 8}, {2400, 16}}

func kennellyImpairments(ctx context.Context, plan Plan) Table {
	table := Table{{"dB lost to"}, {"(threshold without)"}}
	for _, i := range burstImpairments {
		table = append(table, []string{i.name})
	}
	wrong := make([]int, len(table))
	for _, c := range impairedSamples {
		measure := func(row int, start dsp.DB, change func(*burstTrial)) dsp.DB {
			s := newBurstSeries(ctx, c.width, c.rate, plan, func(x *burstTrial) { x.path.Clock = 0 }, change)
			defer func() { wrong[row] += s.wrong }()
			return fineThreshold(ctx, s, start)
		}
		clean := measure(1, c.rate.Needs(c.width), func(*burstTrial) {})
		table[0], table[1] = append(table[0], c.String()), append(table[1], showDB(clean))
		for row, i := range burstImpairments {
			table[2+row] = append(table[2+row], showDB(measure(2+row, clean+0.15, i.apply)-clean))
		}
	}
	table[0] = append(table[0], "wrong")
	for row := range table[1:] {
		table[1+row] = append(table[1+row], fmt.Sprint(wrong[1+row]))
	}
	return table
}
