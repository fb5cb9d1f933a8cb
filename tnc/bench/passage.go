package bench

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
)

// passage is the part of a trial that is the same for any waveform: the way from the modulator to the receiver.
// By default each has its own payload, fading, mistuning within 50 Hz and clock error within 100 ppm.
type passage struct {
	random *rand.Rand
	path   channel.Conditions
	copies int
	began  int  // the sample of a stream at which it does
	byPeak bool // the SNR counts the transmitter's peak power, not the signal's mean

	cut       time.Duration                       // of the leader is lost
	roughen   func(signal []float32) []float32    // acts on what is sent
	interfere func(air []float32, signal float64) // acts on what arrives, given the signal's power
	radio     impair.Radio
	level     dsp.DB // of the input, against the usual
}

func newPassage(seed uint64, frameType uint8, number int) passage {
	return passage{random: rand.New(rand.NewPCG(seed<<8|uint64(frameType), uint64(number))), copies: 1}
}

func (p *passage) drawPath() {
	p.path = channel.Conditions{
		Offset: dsp.Hz(within(p.random, 50)),
		Clock:  dsp.PPM(within(p.random, 100)),
		Seed:   p.random.Uint64(),
	}
}

// gap is the silence before each copy, in samples. It is not a whole number of any symbol.
func (p *passage) gap() int { return dsp.SampleRate*3/4 + int(p.path.Seed%240) }

// cross returns what arrives of some signals at an SNR, and the power that the SNR counts.
func (p *passage) cross(snr dsp.DB, signals ...[]float32) (air []float32, power float64) {
	gap := make([]float32, p.gap())
	var sent []float32
	for _, signal := range signals {
		sent = slices.Concat(sent, gap, p.radio.Transmit(signal))
		power = dsp.MeanPower(signal)
	}
	if p.byPeak {
		power = channel.FullScalePower
	}
	p.path.Noise = channel.NoiseFor(power, snr)
	air = channel.New(p.path).Process(nil, append(sent, gap[:dsp.SampleRate/4]...))
	if p.interfere != nil {
		p.interfere(air, power)
	}
	return p.radio.Receive(air), power
}

// usualInput is the RMS at which audio reaches a sound card.
const usualInput = 0.1

// capture turns what has arrived into 16-bit samples.
func (p *passage) capture(air []float32, power float64) []float32 {
	gain := usualInput * math.Sqrt(p.level.Ratio()/(power+2*p.path.Noise))
	for n, sample := range air {
		air[n] = float32(min(max(math.Round(float64(sample)*gain*32768), -32768), 32767) / 32768)
	}
	if p.cut > 0 {
		clear(air[:p.gap()+dsp.Samples(p.cut)])
	}
	return air
}

func within(random *rand.Rand, limit float64) float64 { return limit * (2*random.Float64() - 1) }

func randomBytes(random *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}
