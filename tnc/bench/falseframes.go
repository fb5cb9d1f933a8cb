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
	"heaviside/protocol"
	"heaviside/protocol/ardop/engine"
	"heaviside/tnc"
)

// falseAlarms is what a listening station made of a band with no ARDOP on it.
type falseAlarms struct{ headers, contents, transmissions int }

// overLength is how long one station transmits.
const overLength = 10 * time.Second

// eachOver makes a minute of stations of one mode, each with its own frequency, strength and path.
func eachOver(mode impair.OtherMode, random *rand.Rand, hear func(air []float32)) {
	over := make([]float32, dsp.Samples(overLength))
	air := []float32(nil)
	for range time.Minute / overLength {
		clear(over)
		mode.Send(over[random.IntN(dsp.SampleRate):], random, dsp.Centre+dsp.Hz(within(random, 250)))
		path := channel.Conditions{
			Noise: channel.NoiseFor(channel.FullScalePower, dsp.DB(10+within(random, 25))),
			Seed:  random.Uint64(),
		}
		if random.IntN(2) == 0 {
			path.Profile = channel.Poor
		}
		air = channel.New(path).Process(air[:0], over)
		for n := range air {
			air[n] *= float32(math.Sqrt(1e-4 / path.Noise)) // the noise stays the same
		}
		hear(air)
	}
}

// listenTo gives that to a fresh station.
func listenTo(mode impair.OtherMode, random *rand.Rand, change func(*protocol.Settings)) (seen falseAlarms) {
	settings := tnc.DefaultSettings().Settings
	station := engine.New(1)
	settings.MyCall = target
	change(&settings)
	station.Configure(settings)
	eachOver(mode, random, func(air []float32) {
		for block := range slices.Chunk(air, 240) {
			station.Hear(block)
			if station.Transmit() != nil {
				seen.transmissions++
				station.Sent()
			}
		}
	})
	station.Hear(make([]float32, dsp.Samples(2*overLength))) // a failed frame is held back for a while
	station.Hear(nil)
	for _, event := range station.Events() {
		switch event.(type) {
		case protocol.FrameHeard:
			seen.headers++
		case protocol.Received, protocol.CallHeard, protocol.Identified, protocol.PingHeard, protocol.Called:
			seen.contents++
		}
	}
	return seen
}

func falseFrames(ctx context.Context, plan Plan) Table {
	table := Table{{"On the band", "minutes", "bare headers", "data or call signs", "transmissions"}}
	minutes := max(plan.Trials/len(impair.OtherModes), 1)
	row := func(name string, mode impair.OtherMode, squelch int) {
		var total falseAlarms
		for _, seen := range inParallel(ctx, minutes, func(i int) falseAlarms {
			return listenTo(mode, rand.New(rand.NewPCG(plan.Seed, uint64(i))), func(s *protocol.Settings) { s.Squelch = squelch })
		}) {
			total = falseAlarms{
				total.headers + seen.headers, total.contents + seen.contents, total.transmissions + seen.transmissions,
			}
		}
		table = append(
			table,
			[]string{
				name,
				fmt.Sprint(minutes),
				fmt.Sprint(total.headers),
				fmt.Sprint(total.contents),
				fmt.Sprint(total.transmissions),
			},
		)
	}
	for _, mode := range impair.OtherModes {
		row(mode.Name, mode, tnc.DefaultSettings().Squelch)
	}
	row("noise, with SQUELCH 1", impair.OtherModes[0], 1)
	return table
}
