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

func watching(width Hz) *BusyDetector {
	d := NewBusyDetector()
	const usualThreshold = 5
	d.Watch(width, usualThreshold)
	return d
}

func TestFilteredNoiseIsNotBusy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, filter := range []Hz{500, 2400} {
		audio := append(make([]float32, 5000), bandNoise(random, filter, 0.1, 120)...)
		for _, width := range []Hz{200, 500, 2000} {
			if share := busyShare(watching(width), audio); share > 0 {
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
	d := watching(2000)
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
	d := watching(500)
	busyShare(d, noise(10))
	if share := busyShare(d, mix(noise(5), bandNoise(random, 2000, 0.2, 5), 1)); share < 0.9 {
		t.Errorf("it is busy only %.0f%% of the time", 100*share)
	}
	busyShare(d, noise(1))
	if busyShare(d, noise(5)) > 0 {
		t.Error("it is still busy a second after the signal")
	}
}

// withAGC holds the peaks of each millisecond to one level, and lets the gain climb at 30 dB a second.
func withAGC(audio []float32) []float32 {
	var held float32
	for block := range slices.Chunk(audio, SampleRate/1000) {
		held = max(held*float32(math.Sqrt(DB(-0.03).Ratio())), Peak(block))
		for n := range block {
			block[n] *= 0.35 / held
		}
	}
	return audio
}

func TestANeighbourThatPumpsTheAGCIsNotBusyButASignalIs(t *testing.T) {
	for _, period := range []int{2, 6, 16} { // seconds, of which the neighbour sends for half
		random := rand.New(rand.NewPCG(1, uint64(period)))
		audio := bandNoise(random, 2600, 0.01, 65)
		for n := range audio {
			if n/(SampleRate*period/2)%2 == 1 {
				audio[n] += float32(0.25 * math.Sin(Hz(2400).Step()*float64(n)))
			}
		}
		mix(audio[60*SampleRate:], bandNoise(random, 500, 0.1, 5), 1)
		withAGC(audio)
		d := watching(500)
		if share := busyShare(d, audio[:60*SampleRate]); share > 0.03 {
			t.Errorf("every %d s: it is busy %.0f%% of the time", period, 100*share)
		}
		if share := busyShare(d, audio[60*SampleRate:]); share < 0.8 {
			t.Errorf("every %d s: a signal makes it busy only %.0f%% of the time", period, 100*share)
		}
	}
}
