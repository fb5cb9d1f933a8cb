package noise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"heaviside/dsp"
)

// gaussian is complex white noise of unit power.
func gaussian(random *rand.Rand, samples int) []complex128 {
	signal := make([]complex128, samples)
	for n := range signal {
		signal[n] = complex(random.NormFloat64(), random.NormFloat64()) / math.Sqrt2
	}
	return signal
}

func TestSteadyNoiseIsLeftAloneAtAnyLevel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		signal := gaussian(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), Rate)
		size := math.Pow(10, rapid.Float64Range(-5, 2).Draw(t, "decades"))
		for n, z := range signal {
			signal[n] = dsp.Scale(z, size)
		}
		met := Survey(signal)
		blanked := len(slices.DeleteFunc(met.Pulses, func(power float64) bool { return power == 0 }))
		if met.Gain != nil || blanked > len(signal)/200 {
			t.Errorf("it finds an AGC: %v; and pulses in %d samples", met.Gain != nil, blanked)
		}
	})
}

func TestAPulseAndTheCutThatItMakesAreFound(t *testing.T) {
	const pulse, pulseLength = Rate / 2, 8
	for _, recovery := range []float64{15, 30, 100} { // dB a second
		signal := gaussian(rand.New(rand.NewPCG(1, 0)), 2*Rate)
		gains := make([]float64, len(signal))
		for n := range signal {
			gains[n] = 1
			if n >= pulse {
				cut := max(20-recovery*float64(n-pulse)/Rate, 0)
				gains[n] = math.Sqrt(dsp.DB(-cut).Ratio())
			}
			if n >= pulse && n < pulse+pulseLength {
				signal[n] *= 40
			}
			signal[n] = dsp.Scale(signal[n], gains[n])
		}
		met := Survey(signal)
		if met.Gain == nil || met.Pulses == nil || met.Pulses[pulse+pulseLength/2] < 100*met.Background {
			t.Fatalf("%v dB/s: it misses them", recovery)
		}
		var errors []float64
		for n, gain := range met.Gain {
			errors = append(errors, math.Log(gain/gains[n]))
		}
		// Only the gain's changes matter.
		if spread := dsp.Quantile(errors, 0.95) - dsp.Quantile(errors, 0.05); spread > 0.2 {
			t.Errorf("%v dB/s: the gain's errors spread over %.2f nepers", recovery, spread)
		}
	}
}

func TestTheBlankerTakesOutABuzzAndLeavesNoiseAlone(t *testing.T) {
	for _, buzz := range []float32{1, 30} {
		random := rand.New(rand.NewPCG(1, 0))
		audio := make([]float32, 2*dsp.SampleRate)
		for n := range audio {
			audio[n] = float32(random.NormFloat64())
			if n%100 < 15 {
				audio[n] *= buzz
			}
		}
		var b Blanker
		for block := range slices.Chunk(audio, 240) {
			b.Process(block)
		}
		if power := dsp.MeanPower(audio); power < 0.7 || power > 1.5 || buzz == 1 && power < 0.97 {
			t.Errorf("with pulses of %v times the noise, %.2f of its power is left", buzz, power)
		}
	}
}

func TestADriftingToneIsCancelledAndAShortOneIsNot(t *testing.T) {
	const rate, samples = 800, 384
	for _, lasts := range []int{samples, samples / 2} {
		window := gaussian(rand.New(rand.NewPCG(1, 0)), samples)
		for n := range lasts {
			seconds := float64(n) / rate
			window[n] += 10 * dsp.Phasor(2*math.Pi*seconds*(-63+20*seconds))
		}
		var c ToneCanceller
		found := c.Cancel(window)
		var power float64
		for _, z := range window {
			power += dsp.Power(z) / samples
		}
		if found != (lasts == samples) || found && power > 1.5 {
			t.Errorf("a tone of %d samples: found %v, and %.1f of the noise's power is left", lasts, found, power)
		}
	}
}

func FuzzSurvey(f *testing.F) {
	f.Add([]byte{0}, uint16(400))
	f.Add([]byte{0, 0, 0, 127, 1, 128, 0}, uint16(3000))
	f.Fuzz(func(t *testing.T, pattern []byte, length uint16) {
		if len(pattern) == 0 {
			return
		}
		signal := make([]complex128, Rate/20+int(length)%Rate)
		for n := range signal {
			signal[n] = complex(float64(int8(pattern[n*len(pattern)/len(signal)])), float64(pattern[n%len(pattern)]%2))
		}
		met := Survey(signal)
		for _, x := range slices.Concat(met.Gain, met.Pulses, []float64{met.Background}) {
			if !(x >= 0) || math.IsInf(x, 0) {
				t.Fatalf("it gives %v", x)
			}
		}
	})
}
