package bench

import (
	"context"
	"fmt"
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
)

// roughModes are one or two of each kind.
var roughModes = []string{"4FSK.200.50S", "4FSK.500.100", "4PSK.500.100", "4PSK.2000.100", "16QAM.500.100"}

// roughness is a fault of the path, the radio or the sound card, which any waveform can meet.
type roughness struct {
	name   string
	change func(*passage)
}

func (r roughness) apply(x *trial) { r.change(&x.passage) }

func fading(delay float64, spread dsp.Hz) roughness {
	return roughness{fmt.Sprintf("fading, %v ms and %v Hz", delay, spread), func(x *passage) {
		x.path.Profile = channel.Profile{Delay: time.Duration(delay * float64(time.Millisecond)), Spread: spread}
	}}
}

// moving shifts the signal's frequency by so many hertz at each second from its start.
// draw sets each trial's own course.
func moving(name string, draw func(*passage) func(seconds float64) dsp.Hz) roughness {
	return roughness{name, func(x *passage) {
		offsetAt := draw(x)
		x.roughen = func(signal []float32) []float32 {
			impair.Detune(signal, offsetAt)
			return signal
		}
	}}
}

func dialStep(size dsp.Hz) roughness {
	return moving(fmt.Sprintf("the dial moves %v Hz", size), func(x *passage) func(float64) dsp.Hz {
		at := 0.5 + 1.5*x.random.Float64()
		by := eitherWay(x.random, size)
		return func(seconds float64) dsp.Hz { return by * dsp.Hz(min(math.Floor(seconds/at), 1)) }
	})
}

func chirp(size dsp.Hz, settling float64) roughness {
	return moving(fmt.Sprintf("a chirp of %v Hz over %v s", size, settling), func(x *passage) func(float64) dsp.Hz {
		by := eitherWay(x.random, size)
		return func(seconds float64) dsp.Hz { return by * dsp.Hz(math.Exp(-seconds/settling)) }
	})
}

func wobble(size, rate dsp.Hz) roughness {
	return moving(fmt.Sprintf("a wobble of %v Hz, %v a second", size, rate), func(x *passage) func(float64) dsp.Hz {
		phase := within(x.random, math.Pi)
		return func(seconds float64) dsp.Hz { return size * dsp.Hz(math.Sin(2*math.Pi*float64(rate)*seconds+phase)) }
	})
}

// slip has the sound card lose some milliseconds within the body, or for a negative length put in silence.
func slip(milliseconds float64) roughness {
	name := fmt.Sprintf("%v ms lost", milliseconds)
	samples := int(milliseconds * dsp.SampleRate / 1000)
	if milliseconds < 0 {
		name = fmt.Sprintf("%v ms of silence put in", -milliseconds)
	}
	return roughness{name, func(x *passage) {
		share := 0.25 + 0.7*x.random.Float64()
		x.roughen = func(signal []float32) []float32 {
			at := int(share * float64(len(signal)))
			return impair.Slip(signal, at, samples)
		}
	}}
}

// roughSweeps run each kind of fault from slight to severe.
var roughSweeps = []roughness{
	fading(1, 2), fading(1, 3), fading(0.5, 5), fading(0.5, 7), fading(0.5, 10), fading(0.5, 15), fading(3, 1),
	fading(4, 2), fading(5, 1), fading(7, 1), dialStep(2), dialStep(5), dialStep(10), dialStep(15), dialStep(20),
	dialStep(25), chirp(10, 1), chirp(20, 0.4), chirp(30, 0.2), chirp(30, 1), wobble(2, 1), wobble(5, 0.5),
	wobble(5, 3), wobble(10, 1), slip(1), slip(5), slip(10), slip(25), slip(40), slip(-1), slip(-5), slip(-10),
	slip(-21.3), slip(-40),
}

func rough(ctx context.Context, plan Plan) Table {
	table := Table{{"% copied at 25, 12 dB"}}
	for _, mode := range plan.Modes {
		table[0] = append(table[0], string(mode.Name))
	}
	table[0] = append(table[0], "wrong")
	for _, i := range roughSweeps {
		row := []string{i.name}
		wrong := 0
		for _, mode := range plan.Modes {
			s := newSeries(ctx, mode.Even, plan, i.apply)
			if ctx.Err() != nil {
				return table
			}
			cell := fmt.Sprintf("%.0f, %.0f", 100*s.share(ctx, 25), 100*s.share(ctx, 12))
			if theirs := plan.Ardopcf.hearing(s); plan.Ardopcf != "" {
				cell += fmt.Sprintf(" / %.0f, %.0f", 100*theirs.share(ctx, 25), 100*theirs.share(ctx, 12))
			}
			row = append(row, cell)
			wrong += s.wrong
		}
		table = append(table, append(row, fmt.Sprint(wrong)))
	}
	return table
}
