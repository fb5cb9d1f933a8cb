package modem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

// addNoise adds one of a real band's, with some mean power.
func addNoise(air []float32, name string, random *rand.Rand, centre dsp.Hz, power float64) {
	at := slices.IndexFunc(impair.BandNoises, func(m impair.OtherMode) bool { return m.Name == name })
	added := make([]float32, len(air))
	impair.BandNoises[at].Send(added, random, centre)
	gain := float32(math.Sqrt(power / dsp.MeanPower(added)))
	for n, x := range added {
		air[n] += gain * x
	}
}

func TestMorseHoldsAStationBackOnlyBriefly(t *testing.T) {
	const noise = 1e-4
	for seed := range uint64(4) {
		air := channel.New(channel.Conditions{Noise: noise, Seed: seed}).Process(nil, silence(20*time.Second))
		addNoise(air, "Morse", rand.New(rand.NewPCG(seed, 1)), dsp.Hz(1400+80*seed), 10*noise)
		options := DefaultOptions
		options.Session = 0x5A
		r := NewReceiver(options, &ear{})
		var held, longest time.Duration
		for block := range slices.Chunk(impair.DSPRadio.Receive(air), 240) {
			r.Process(block)
			held += dsp.Duration(int64(len(block)))
			if !r.Receiving() {
				held = 0
			}
			longest = max(longest, held)
		}
		if longest > 1500*time.Millisecond {
			t.Errorf("seed %d: a station would hold back for %v", seed, longest)
		}
	}
}

func TestFramesAreReadThroughPulsesAndADriftingTone(t *testing.T) {
	const trials, least = 10, 8
	for _, c := range []struct {
		noise string
		frame ardop.Type
		snr   dsp.DB
		over  dsp.DB // the signal's power
	}{
		{"an arcing power line", ardop.ACK(80), 0, 15},
		{"a switching supply", ardop.ACK(80), 5, 6},
		{"an electric fence", 0x54, 16, 3}, // 16QAM.500.100
	} {
		good := 0
		for seed := range uint64(trials) {
			random := rand.New(rand.NewPCG(seed, 2))
			sent := ardoptest.RandomFrame(random, c.frame)
			signal := Modulate(sent, DefaultFraming)
			air := overAir(channel.Conditions{Seed: seed}, c.snr, signal)
			addNoise(air, c.noise, random, dsp.Centre, dsp.MeanPower(signal)*c.over.Ratio())
			options := DefaultOptions
			options.Session = sent.Session
			heard := receive(options, impair.DSPRadio.Receive(air))
			if slices.ContainsFunc(heard, func(r ardop.Reception) bool { return r.OK && r.Header == sent.Header }) {
				good++
			}
		}
		if good < least {
			t.Errorf("%s: %d of %d frames arrive", c.noise, good, trials)
		}
	}
}
