package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/modem"
	"heaviside/protocol/fastmode"
)

func morseAt(f dsp.Hz, over dsp.DB) roughness {
	return roughness{fmt.Sprintf("Morse at %v Hz, %v dB up", f, over), func(p *passage) {
		seed := p.random.Uint64()
		p.level = -over - 3
		p.interfere = func(air []float32, signal float64) {
			keyed := make([]float32, len(air))
			impair.Morse(keyed, rand.New(rand.NewPCG(seed, 0)), f)
			for n, x := range keyed {
				air[n] += x * float32(math.Sqrt(2*signal*over.Ratio()))
			}
		}
	}}
}

// roughCases are one or two of each kind, with the near-vertical path and flutter among them.
var roughCases = []roughness{
	{"none", func(*passage) {}},
	fading(1, 3),
	fading(0.5, 5),
	fading(0.5, 10),
	fading(4, 2),
	fading(7, 1),
	dialStep(5),
	dialStep(10),
	chirp(20, 0.4),
	wobble(5, 0.5),
	slip(10),
	slip(-21.3),
	slip(1),
	morseAt(1610, 0),
	morseAt(1900, 10),
	{"a steady carrier, 10 dB up", func(p *passage) {
		p.level = -13
		p.interfere = func(air []float32, signal float64) {
			for n := range air {
				air[n] += float32(math.Sqrt(20*signal) * math.Sin(dsp.Hz(1610).Step()*float64(p.began+n)))
			}
		}
	}},
}

const roughSNR = 25

// ardopAtBest is the most that any one of ARDOP's modes carries at the first try,
// with the same share of the time for answers.
func ardopAtBest(ctx context.Context, w fastmode.Width, r roughness, plan Plan) (most float64) {
	ideal := func(m *ardop.Mode) float64 {
		const framing = 460 * time.Millisecond // its preamble and trailer
		return float64(m.Capacity()) * (1 - answerShare) / (m.Duration() + framing).Minutes()
	}
	modes := slices.DeleteFunc(slices.Clone(ardop.Modes), func(m *ardop.Mode) bool {
		return fastmode.Width(m.Width) > w || m.Baud > 100
	})
	slices.SortFunc(modes, func(a, b *ardop.Mode) int { return int(ideal(b) - ideal(a)) })
	for _, m := range modes {
		if ideal(m) > most {
			most = max(most, ideal(m)*newSeries(ctx, m.Even, plan, byPeak, r.apply).share(ctx, roughSNR))
		}
	}
	return most
}

// roughStream has bursts as long as ARDOP's frames, so that each meets a step or a slip as often.
func roughStream(w fastmode.Width, r roughness, bursts int) stream {
	return stream{
		width:   w,
		snr:     roughSNR,
		change:  r.change,
		longest: trialTime,
		length:  time.Duration(bursts) * trialTime,
	}
}

func kennellyRough(ctx context.Context, plan Plan) Table {
	table := Table{
		{"At 25 dB", "500 Hz", "its best dense-pilot rate", "ARDOP", "2000 Hz", "its best dense-pilot rate", "ARDOP"},
	}
	for _, r := range roughCases {
		row := []string{r.name}
		for _, w := range []fastmode.Width{500, 2000} {
			rates := inParallel(ctx, 4, func(i int) float64 {
				s := roughStream(w, r, plan.Trials)
				if i > 0 {
					s.fixed = new(fastmode.Rate(fastmode.Rates + 1 - 2*i))
				}
				return s.run(plan.Seed).bytesAMinute
			})
			row = append(row, showCarried("%.0f", rates[0]), showCarried("%.0f", slices.Max(rates[1:])),
				fmt.Sprintf("%.0f", ardopAtBest(ctx, w, r, plan)))
		}
		table = append(table, row)
	}
	return table
}

func ardopFrames(audio []float32, random *rand.Rand, _ dsp.Hz) {
	for len(audio) > 0 {
		t := []ardop.Type{ardop.Modes[random.IntN(len(ardop.Modes))].Even, ardop.ACK(0)}[random.IntN(2)]
		audio = audio[copy(audio, modem.Modulate(fullFrame(random, t), modem.DefaultFraming)):]
	}
}

func falseBursts(ctx context.Context, plan Plan) Table {
	table := Table{{"On the band", "minutes", "wrong"}}
	modes := append(slices.Clone(impair.OtherModes), impair.OtherMode{Name: "ARDOP", Send: ardopFrames})
	minutes := (plan.Trials + len(modes) - 1) / len(modes)
	for _, mode := range modes {
		found := 0
		for _, n := range inParallel(ctx, minutes, func(i int) (found int) {
			receiver := fastmode.NewReceiver(fastmode.DefaultOptions, func(fastmode.Report) { found++ })
			eachOver(mode, rand.New(rand.NewPCG(plan.Seed, uint64(i))), receiver.Process)
			receiver.Flush()
			return found
		}) {
			found += n
		}
		table = append(table, []string{mode.Name, fmt.Sprint(minutes), fmt.Sprint(found)})
	}
	return table
}

// kennellyCPU depends on the machine.
func kennellyCPU(ctx context.Context, plan Plan) Table {
	table := Table{{"Case", "% of a core", "longest wait for the verdict, ms", "% of blocks failed"}}
	noise := channel.New(channel.Conditions{Noise: benchNoise}).Process(nil, make([]float32, dsp.Samples(time.Minute)))
	for i, options := range []fastmode.Options{fastmode.DefaultOptions, withinLink(2400, 0)} {
		began := time.Now()
		fastmode.NewReceiver(options, func(fastmode.Report) {}).Process(noise)
		table = append(
			table,
			[]string{
				[]string{"listening for any burst", "listening within a link"}[i],
				fmt.Sprintf("%.1f", 100*time.Since(began).Minutes()),
				"",
				"",
			},
		)
	}
	for _, c := range []struct {
		sample
		path  channel.Profile
		above dsp.DB // what it needs in noise
	}{{sample{2400, fastmode.Fastest}, channel.AWGN, 3}, {sample{2400, fastmode.Fastest}, channel.AWGN, 0}, {sample{2400, 25}, channel.AWGN, -0.3},
		{sample{2400, 25}, channel.Poor, 6}, {sample{2400, 18}, channel.NVIS, 6}, {sample{2400, 36}, channel.Flutter, 6}, {sample{500, 0}, channel.Poor, 3}} {
		var busy, onAir, longest time.Duration
		var failed, blocks int
		for i := 0; i < plan.Trials && ctx.Err() == nil; i++ {
			x := newBurstTrial(c.width, c.rate, plan.Seed, i, func(x *burstTrial) { x.path.Profile = c.path })
			var clock time.Duration
			var began time.Time
			receiver := fastmode.NewReceiver(x.options, func(r fastmode.Report) {
				longest = max(longest, clock-dsp.Duration(x.gap())-x.burst.Duration()+time.Since(began))
				for _, v := range r.Verdicts {
					blocks++
					if !v.OK {
						failed++
					}
				}
			})
			for block := range slices.Chunk(x.capture(x.cross(c.rate.Needs(c.width)+c.above, mustModulate(x.burst))), 240) {
				began = time.Now()
				clock += dsp.Duration(len(block))
				receiver.Process(block)
				busy += time.Since(began)
			}
			onAir += x.burst.Duration()
		}
		table = append(table, []string{
			fmt.Sprintf("%v, %s, %.0f dB", c.sample, c.path.Name, c.rate.Needs(c.width)+c.above),
			fmt.Sprintf("%.1f", 100*busy.Seconds()/onAir.Seconds()),
			milliseconds(longest),
			fmt.Sprint(100 * failed / max(blocks, 1)),
		})
	}
	return table
}
