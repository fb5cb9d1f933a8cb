package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/engine"
	"heaviside/protocol/ardop/modem"
	"heaviside/tnc"
)

// A trial of endurance is this much of each.
const (
	enduranceBytes  = 10_000
	enduranceListen = 15 * time.Minute
)

// footprint is the live heap in kilobytes.
func footprint() string {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return fmt.Sprint(stats.HeapAlloc / 1000)
}

func endurance(ctx context.Context, plan Plan) Table {
	table := Table{{"After", "heap, kB"}}
	// stages notes the footprint after a tenth of the trials, and after them all.
	stages := func(trial func(), done func() string) {
		for i := 1; i <= plan.Trials && ctx.Err() == nil; i++ {
			trial()
			if i == max(plan.Trials/10, 1) || i == plan.Trials {
				table = append(table, []string{done(), footprint()})
			}
		}
	}
	random := rand.New(rand.NewPCG(plan.Seed, 1))
	if l, sent := (condition{width: 2000, path: channel.Moderate, snr: 30}).connect(plan.Seed), 0.0; l != nil {
		stages(func() { sent += l.send(0, randomBytes(random, enduranceBytes), time.Hour) },
			func() string { return showCarried("%.0f bytes have crossed whole", sent) })
	}

	settings := tnc.DefaultSettings().Settings
	station := engine.New(1)
	station.Configure(settings)
	path := channel.New(channel.Conditions{Noise: 0.1, Seed: plan.Seed})
	listened := time.Duration(0)
	minute := make([]float32, dsp.Samples(time.Minute))
	air := []float32(nil)
	stages(func() {
		for range enduranceListen / time.Minute {
			// Each minute brings a frame, which may be too weak to copy.
			clear(minute)
			copy(
				minute,
				modem.Modulate(fullFrame(random, ardop.Modes[random.IntN(len(ardop.Modes))].Even),
					modem.DefaultFraming),
			)
			air = path.Process(air[:0], minute)
			for block := range slices.Chunk(air, 240) {
				station.Hear(block)
				station.Events()
			}
			listened += time.Minute
		}
	}, func() string { return fmt.Sprintf("%.1f hours of listening", listened.Hours()) })
	return table
}
