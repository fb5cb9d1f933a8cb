package channel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"heaviside/dsp"
)

func tone(f dsp.Hz, length time.Duration) []float32 {
	audio := make([]float32, dsp.Samples(length))
	for n := range audio {
		audio[n] = float32(math.Cos(f.Step() * float64(n)))
	}
	return audio
}

// gains is the received amplitude of a tone at the centre, 50 times a second.
func gains(c Conditions, length time.Duration) []complex128 {
	return dsp.NewDownconverter(240).Process(nil, New(c).Process(nil, tone(dsp.Centre, length)))[10:]
}

// spectrumMoments returns the mean frequency of gains, and the standard deviation about it.
func spectrumMoments(gains []complex128) (mean, deviation float64) {
	var turn complex128
	var power float64
	for i, z := range gains[1:] {
		turn += z * cmplx.Conj(gains[i])
		power += (dsp.Power(z) + dsp.Power(gains[i])) / 2
	}
	return cmplx.Phase(turn) * 50 / (2 * math.Pi), math.Sqrt(-2*math.Log(cmplx.Abs(turn)/power)) * 50 / (2 * math.Pi)
}

func TestNoiseHasTheStatedPowerIn3kHz(t *testing.T) {
	out := New(Conditions{Noise: NoiseFor(FullScalePower, 20), Seed: 1}).Process(nil, make([]float32, 1024*400))
	spectrum, power := dsp.NewSpectrum(1024), 0.0
	for block := range slices.Chunk(out, 1024) {
		for _, p := range spectrum.Power(block)[spectrum.Bin(300):spectrum.Bin(3300)] {
			power += p / 1.5 / 400 // a Hann window is 1.5 bins wide
		}
	}
	if got := dsp.Decibels(power); math.Abs(float64(got+20)) > 0.1 {
		t.Errorf("the noise is %.2f dB against a full-scale sine, not -20", got)
	}
}

func TestFadingHasTheStatedSpreadAndIsRayleigh(t *testing.T) {
	for _, profile := range []Profile{Good, Moderate, Poor} {
		ray := newFading(profile.Spread, rand.New(rand.NewPCG(3, 1)))
		var sampled []complex128
		var power, deep float64
		count := int(50 * 1500 / profile.Spread)
		ray.step *= 240 // fifty gains a second are enough
		for range count {
			z := ray.next()
			sampled, power = append(sampled, z), power+dsp.Power(z)/float64(count)
			if dsp.Power(z) < 0.1 {
				deep += 1 / float64(count)
			}
		}
		_, deviation := spectrumMoments(sampled)
		if ratio := 2 * deviation / float64(profile.Spread); math.Abs(ratio-1) > 0.06 {
			t.Errorf("%s: the spread is %.2f of what it should be", profile.Name, ratio)
		}
		if math.Abs(power-1) > 0.08 || math.Abs(deep-0.095) > 0.015 {
			t.Errorf("%s: mean power %.2f, and 10 dB down %.1f%% of the time", profile.Name, power, 100*deep)
		}
	}
}

func TestAWholePathSpreadsATone(t *testing.T) {
	sampled := gains(Conditions{Profile: Poor, Offset: 3, Seed: 2}, 200*time.Second)
	mean, deviation := spectrumMoments(sampled)
	var power float64
	for _, z := range sampled {
		power += dsp.Power(z) / float64(len(sampled))
	}
	if math.Abs(mean-3) > 0.1 || math.Abs(2*deviation-1) > 0.12 || math.Abs(power-1) > 0.2 {
		t.Errorf("offset %.2f Hz, spread %.2f Hz, power %.2f; want 3, 1 and 1", mean, 2*deviation, power)
	}
}

func TestTheSecondRayComesLater(t *testing.T) {
	clicks := make([]float32, 400*200)
	for n := 100; n < len(clicks); n += 400 {
		clicks[n] = 1
	}
	var profile [400]float64
	for n, x := range New(Conditions{Profile: Poor, Seed: 1}).Process(nil, clicks) {
		profile[n%400] += float64(x * x)
	}
	first, second := profile[100], profile[124]
	if others := slices.Max(slices.Concat(profile[:97], profile[104:121], profile[128:])); min(first,
		second) < 10*others {
		t.Errorf("the rays have %.0f and %.0f, and other delays up to %.0f", first, second, others)
	}
}

func TestMistuningDriftAndClockError(t *testing.T) {
	for want, c := range map[float64]Conditions{-7: {Offset: -7}, 5: {Drift: 1}, 1.5: {Clock: 1000}} {
		if got, _ := spectrumMoments(gains(c, 10*time.Second)); math.Abs(got-want) > 0.1 {
			t.Errorf("%+v: the tone is %.2f Hz off, not %v", c, got, want)
		}
	}
}

func TestSameSeedSamePathHoweverItIsSplit(t *testing.T) {
	c := Conditions{Profile: Moderate, Noise: 0.01, Offset: 20, Clock: 300, Seed: 9}
	in, path, parts := tone(1000, time.Second), New(c), []float32(nil)
	for part := range slices.Chunk(in, 37) {
		parts = path.Process(parts, part)
	}
	if !slices.Equal(parts, New(c).Process(nil, in)) {
		t.Error("the output differs")
	}
}
