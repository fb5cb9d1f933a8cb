package dsp

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// notched returns the power of the last second, after the notch.
func notched(audio []float32, idle bool) DB {
	n := NewNotch()
	for block := range slices.Chunk(audio, 240) {
		n.Process(block, idle, 50)
	}
	return Decibels(MeanPower(audio[len(audio)-SampleRate:]))
}

func TestNotchTakesOutCarriersAndNothingElse(t *testing.T) {
	const length = 4 * SampleRate
	with := func(tones ...Hz) []float32 {
		audio := whiteNoise(rand.New(rand.NewPCG(1, 1)), 0.01, length)
		for _, f := range tones {
			mix(audio, sine(f, SampleRate, length), 0.2)
		}
		return audio
	}
	stopped := slices.Concat(with(1000)[:2*SampleRate+2400], with()[:SampleRate+2400])
	for name, c := range map[string]struct {
		audio []float32
		idle  bool
		want  DB
	}{
		"noise alone":               {with(), true, -40},
		"two carriers":              {with(612.3, 1733.7), true, -40},
		"a carrier that stops":      {stopped, true, -40},
		"a tone within a frame":     {with(1425), false, -17},
		"the two tones of a leader": {with(1475, 1525), true, -14},
	} {
		if got := notched(c.audio, c.idle); got < c.want-0.5 || got > c.want+0.5 {
			t.Errorf("%s: %.1f dB is left, not %v", name, got, c.want)
		}
	}
}

func TestBlankTurnsDownACrashButNotQAM(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	signal := make([]complex128, 1000)
	for i := range signal {
		signal[i] = complex(1/float64(1+min(i/10%5, 1)), 0) // one block in five is on the outer ring
	}
	want := slices.Clone(signal)
	for i := 500; i < 520; i++ {
		signal[i] = complex(30*random.NormFloat64(), 0)
	}
	Blank(signal, 10)
	for i, z := range signal {
		if crash := i >= 500 && i < 520; crash && Power(z) > 0.01 || !crash && z != want[i] {
			t.Fatalf("sample %d is %v", i, z)
		}
	}
}
