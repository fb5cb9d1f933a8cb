package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol"
	"heaviside/protocol/ardop/engine"
	"heaviside/protocol/ardop/modem"
	"heaviside/tnc"
)

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.1f", d.Seconds()*1000) }

// cpu is the one measurement that depends on the machine.
func cpu(ctx context.Context, plan Plan) Table {
	table := Table{{"Milliseconds", "normal", "SLOWCPU"}}
	row := func(name string, measure func(slow bool) time.Duration) {
		if ctx.Err() == nil {
			table = append(table, []string{name, milliseconds(measure(false)), milliseconds(measure(true))})
		}
	}
	row("listening to a second of noise", func(slow bool) time.Duration {
		const seconds = 120
		settings := tnc.DefaultSettings().Settings
		station := engine.New(1)
		settings.SlowCPU = slow
		station.Configure(settings)
		noise := channel.New(channel.Conditions{Noise: benchNoise}).
			Process(nil, make([]float32, seconds*dsp.SampleRate))
		began := time.Now()
		for block := range slices.Chunk(noise, 240) {
			station.Hear(block)
		}
		return time.Since(began) / seconds
	})
	row("listening to a second of other modes, in the mean, with their simulation", func(slow bool) time.Duration {
		began := time.Now()
		for _, mode := range impair.OtherModes {
			listenTo(mode, rand.New(rand.NewPCG(plan.Seed, 0)), func(s *protocol.Settings) { s.SlowCPU = slow })
		}
		return time.Since(began) / time.Duration(60*len(impair.OtherModes))
	})
	for _, mode := range plan.Modes {
		row("longest wait for a verdict on "+string(mode.Name), func(slow bool) (longest time.Duration) {
			for i := range plan.Trials {
				// Frames that nearly decode, twice over, cost the most.
				x := newTrial(mode.Even, plan.Seed, i, func(x *trial) {
					x.options.SlowCPU = slow
					x.copies = 2
				})
				longest = max(longest, x.verdictTime(roughThreshold(mode.Even)-dsp.DB(i%5)))
			}
			return longest
		})
	}
	return table
}

// verdictTime is the longest from a frame's last sample to its verdict: the audio waited for, and the computing.
func (x *trial) verdictTime(snr dsp.DB) (longest time.Duration) {
	var heard ear
	receiver := modem.NewReceiver(x.options, &heard)
	clock := time.Duration(0)
	for block := range slices.Chunk(x.air(snr), 240) {
		began := time.Now()
		receiver.Process(block)
		clock += dsp.Duration(len(block))
		for _, r := range heard {
			lastSample := time.Duration(r.End) + x.framing.Trailer + 10*time.Millisecond
			longest = max(longest, clock-lastSample+time.Since(began))
		}
		heard = heard[:0]
	}
	return longest
}
