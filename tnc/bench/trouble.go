package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/tnc/sim"
)

// trouble is a fault of the radios, the sound cards or the band, which a whole link must bear.
type trouble struct {
	name   string
	change func(*sim.Config, *rand.Rand)
}

func (t *trouble) and(other *trouble) *trouble {
	return &trouble{t.name + ", " + other.name, func(c *sim.Config, random *rand.Rand) {
		t.change(c, random)
		other.change(c, random)
	}}
}

// then joins two steps that act on audio, of which the first may be nil.
func then(first, second func([]float32) []float32) func([]float32) []float32 {
	if first == nil {
		return second
	}
	return func(audio []float32) []float32 { return second(first(audio)) }
}

func withRadio(p impair.Radio) *trouble {
	return &trouble{p.Name + " radios", func(c *sim.Config, _ *rand.Rand) {
		c.Sending = then(c.Sending, p.Transmit)
		c.Path.Clock = p.Clock
		c.KeyDown = max(c.KeyDown, 3*p.KeyUp)
		for side := range c.Receiving {
			c.Receiving[side] = then(c.Receiving[side], p.Receiver())
		}
	}}
}

func withHang(hang time.Duration) *trouble {
	return &trouble{fmt.Sprint(hang, " of VOX hang"), func(c *sim.Config, _ *rand.Rand) { c.KeyDown = hang }}
}

func withLatency(latency time.Duration) *trouble {
	return &trouble{fmt.Sprint(latency, " of delay"), func(c *sim.Config, _ *rand.Rand) { c.Latency = latency }}
}

func withDrift(drift dsp.Hz) *trouble {
	return &trouble{fmt.Sprintf("%v Hz/s of drift", drift), func(c *sim.Config, _ *rand.Rand) {
		c.Path.Offset = -60
		c.Path.Drift = drift
	}}
}

// inEachTransmission has every one meet a roughness of the signal.
func inEachTransmission(r roughness) *trouble {
	return &trouble{r.name, func(c *sim.Config, random *rand.Rand) {
		c.Sending = then(c.Sending, func(signal []float32) []float32 {
			p := passage{random: random}
			r.change(&p)
			return p.roughen(signal)
		})
	}}
}

// withSlips has each sound card lose 10 ms, or put in as much silence, about so often.
func withSlips(interval time.Duration) *trouble {
	return &trouble{fmt.Sprint("a slip every ", interval), func(c *sim.Config, random *rand.Rand) {
		const slip = dsp.SampleRate / 100
		for side := range c.Receiving {
			random := rand.New(rand.NewPCG(random.Uint64(), 0))
			lost := false
			c.Receiving[side] = then(c.Receiving[side], func(audio []float32) []float32 {
				if len(audio) < slip || random.Float64() > float64(sim.Tick)/float64(interval) {
					return audio
				}
				lost = !lost
				if lost {
					return audio[slip:]
				}
				return slices.Concat(make([]float32, slip), audio)
			})
		}
	}}
}

// withInterferer has both stations hear another mode somewhere within the link's width, at some dB over our peak power.
func withInterferer(mode impair.OtherMode, over dsp.DB) *trouble {
	return &trouble{fmt.Sprintf("%s at %+.0f dB", mode.Name, over), func(c *sim.Config, random *rand.Rand) {
		other := otherSignal(mode, c, random)
		for side := range c.Receiving {
			c.Receiving[side] = then(c.Receiving[side], adding(other, c, over.Ratio()*channel.FullScalePower))
		}
	}}
}

// otherSignal lies somewhere within the link's width.
func otherSignal(mode impair.OtherMode, c *sim.Config, random *rand.Rand) []float32 {
	other := make([]float32, 47*dsp.SampleRate)
	mode.Send(other, random, dsp.Centre+dsp.Hz(within(random, float64(c.A.Bandwidth.Width)/2)))
	return other
}

// adding plays a signal round and round into a station's audio, with some mean power on the path.
func adding(other []float32, c *sim.Config, power float64) func([]float32) []float32 {
	gain := float32(sim.SignalGain(c.Path.Noise) * math.Sqrt(power/dsp.MeanPower(other)))
	at := 0
	return func(audio []float32) []float32 {
		for n := range audio {
			audio[n] += gain * other[at]
			at = (at + 1) % len(other)
		}
		return audio
	}
}
