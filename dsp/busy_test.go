package dsp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// bandNoise is noise as a receive filter of that width passes it, over a faint hiss.
func bandNoise(random *rand.Rand, width Hz, sigma float64, seconds int) []float32 {
	const halfLength = 100
	taps := make([]float32, 2*halfLength)
	for i := range taps {
		n := float64(i - halfLength)
		taps[i] = float32(2 * lowPass(n, float64(width)/2/SampleRate, halfLength) * math.Cos(Centre.Step()*n))
	}
	white, audio := whiteNoise(random, sigma, seconds*SampleRate+len(taps)), whiteNoise(random, 1e-4,
		seconds*SampleRate)
	for n := range audio {
		audio[n] += dot(taps, white[n:])
	}
	return audio
}

func mix(a, b []float32, level float32) []float32 {
	for n := range a {
		a[n] += level * b[n]
	}
	return a
}

// busyShare is how much of the time the detector says busy.
func busyShare(d *BusyDetector, audio []float32) (share float64) {
	for block := range slices.Chunk(audio, 240) {
		d.Process(block)
		if d.Busy() {
			share += float64(len(block)) / float64(len(audio))
		}
	}
	return share
}

func watching(width Hz, threshold int) *BusyDetector {
	d := NewBusyDetector()
	d.Watch(width, threshold)
	return d
}

func TestFilteredNoiseIsNotBusy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, filter := range []Hz{500, 2400} {
		audio := append(make([]float32, 5000), bandNoise(random, filter, 0.1, 120)...)
		for _, width := range []Hz{200, 500, 2000} {
			if share := busyShare(watching(width, 5), audio); share > 0 {
				t.Errorf("a %v Hz filter, watching %v Hz: busy %.1f%% of the time", filter, width, 100*share)
			}
		}
	}
}

func TestCarrierIsBusyOnlyWithinTheBandwidth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	carrier := func(seconds int) []float32 {
		return mix(whiteNoise(random, 0.05, seconds*SampleRate), sine(600, SampleRate, seconds*SampleRate), 0.03)
	}
	d := watching(2000, 5)
	if share := busyShare(d, carrier(60)); share < 0.97 {
		t.Errorf("at 2000 Hz it is busy only %.0f%% of the time", 100*share)
	}
	d.Watch(500, 5)
	if d.Busy() || busyShare(d, carrier(10)) > 0 {
		t.Error("at 500 Hz it is still busy")
	}
	d.Watch(2000, 0)
	if busyShare(d, carrier(10)) > 0 {
		t.Error("it is busy while turned off")
	}
}

func TestWideSignalIsBusyUntilItStops(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	noise := func(seconds int) []float32 { return whiteNoise(random, 0.01, seconds*SampleRate) }
	d := watching(500, 5)
	busyShare(d, noise(10))
	if share := busyShare(d, mix(noise(5), bandNoise(random, 2000, 0.2, 5), 1)); share < 0.9 {
		t.Errorf("it is busy only %.0f%% of the time", 100*share)
	}
	busyShare(d, noise(1))
	if busyShare(d, noise(5)) > 0 {
		t.Error("it is still busy a second after the signal")
	}
}
