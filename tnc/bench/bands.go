package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/tnc/sim"
)

// withBandNoise has each station hear a noise of its own, whose mean power is some dB over the white noise in 3 kHz.
func withBandNoise(noise impair.OtherMode, over dsp.DB) *trouble {
	return &trouble{fmt.Sprintf("%s at %.0f dB", noise.Name, over), func(c *sim.Config, random *rand.Rand) {
		for side := range c.Receiving {
			heard := otherSignal(noise, c, random)
			c.Receiving[side] = then(c.Receiving[side], adding(heard, c, over.Ratio()*c.Path.Noise))
		}
	}}
}

func withWander(lineWidth dsp.Hz) *trouble {
	return &trouble{fmt.Sprintf("a line %v Hz wide", lineWidth), func(c *sim.Config, random *rand.Rand) {
		c.Sending = then(c.Sending, func(signal []float32) []float32 {
			impair.Wander(signal, random, lineWidth)
			return signal
		})
	}}
}

// withStalls has each computer lose some of the audio that it captures, about every 15 s.
func withStalls(length time.Duration) *trouble {
	const interval = 15 * time.Second
	return &trouble{fmt.Sprint("stalls of ", length), func(c *sim.Config, random *rand.Rand) {
		for side := range c.Receiving {
			random := rand.New(rand.NewPCG(random.Uint64(), 0))
			var losing time.Duration
			c.Receiving[side] = then(c.Receiving[side], func(audio []float32) []float32 {
				if random.Float64() < float64(sim.Tick)/float64(interval) {
					losing = length
				}
				if losing <= 0 {
					return audio
				}
				losing -= sim.Tick
				return nil
			})
		}
	}}
}

// bandTroubles are the noises, and then the faults of a station.
func bandTroubles() (troubles []*trouble) {
	const over dsp.DB = 12
	for _, noise := range impair.BandNoises {
		troubles = append(troubles, withBandNoise(noise, over))
	}
	return append(
		troubles,
		withWander(0.3),
		withWander(2),
		withStalls(120*time.Millisecond),
		withStalls(700*time.Millisecond),
	)
}

// bandLinks are on the moderate path, between radios with an AGC.
var bandLinks = [...]condition{fastLink(2000, channel.Moderate, 15), fastLink(500, channel.Moderate, 8)}

// onABand gives a link its radios, after some trouble that may be nil.
func (c condition) onABand(t *trouble) condition {
	c.trouble = withRadio(impair.DSPRadio)
	if t != nil {
		c.trouble = t.and(c.trouble)
	}
	return c
}

func bandsTable(ctx context.Context, plan Plan) Table {
	const length = 90 * time.Second
	speed := func(c condition, seed uint64) float64 { return c.sustained(seed, length) }
	table := Table{{"Link", "Kennelly", "worst seed", "% of a quiet band", "ARDOP"}}
	for _, link := range bandLinks {
		quiet := math.NaN()
		for _, t := range append([]*trouble{nil}, bandTroubles()...) {
			fast, slow := bothWays(ctx, plan, link.onABand(t), speed)
			name := link.String()
			if t == nil {
				quiet = stat.Mean(fast, nil)
			} else {
				name += ", " + t.name
			}
			share := showCarried("%.0f", 100*stat.Mean(fast, nil)/quiet)
			worst := showCarried("%.0f", slices.Min(fast))
			table = append(table, []string{name, showMean("%.0f", fast), worst, share, showMean("%.0f", slow)})
		}
	}
	return table
}
