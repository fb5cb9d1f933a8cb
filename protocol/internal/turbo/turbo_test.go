package turbo

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func randomBits(random *rand.Rand, n int) (bits []uint8) {
	for range n {
		bits = append(bits, uint8(random.IntN(2)))
	}
	return bits
}

// hear is BPSK in noise, for the bits from first up to end.
func hear(random *rand.Rand, word []uint8, first, end int, esN0 float64) []LLR {
	llrs := make([]LLR, len(word))
	for i := first; i < end; i++ {
		llrs[i] = LLR(4*esN0*(2*float64(word[i])-1) + math.Sqrt(8*esN0)*random.NormFloat64())
	}
	return llrs
}

func decodes(c *Code, llrs []LLR, message []uint8) bool {
	d := c.NewDecoder()
	d.Hear(llrs)
	for range 12 {
		if got, _ := d.Iterate(nil); slices.Equal(got, message) {
			return true
		}
	}
	return false
}

func TestEveryLengthHasAnInterleaverAndAnOrderOfParity(t *testing.T) {
	for bits := 56; bits <= 8*1031; bits += 8 {
		c := New(bits)
		for _, order := range [][]int32{c.interleaver, c.parityPlace} {
			seen := make([]bool, bits)
			for _, n := range order {
				seen[n] = true
			}
			if slices.Contains(seen, false) {
				t.Fatalf("%d bits: something is left out", bits)
			}
		}
		if bits > 100 && goldenStride(bits) == 1 {
			t.Errorf("%d bits: no stride was found", bits)
		}
	}
}

func TestParityAloneGivesTheMessageAndTheOddsOfEveryBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random, bits := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.IntRange(56, 600).
			Draw(t, "bits")
		c, message := New(bits), randomBits(random, bits)
		word, d, odds := c.Encode(message), c.NewDecoder(), make([]float64, c.Length())
		d.Hear(hear(random, word, bits, len(word), 10))
		d.Iterate(odds)
		if got, errors := d.Iterate(odds); !slices.Equal(got, message) || errors > 0.01 {
			t.Fatalf("it expects %v errors", errors)
		}
		for i, ratio := range odds {
			if isTail := i >= bits && i < bits+tailBits; !isTail && ratio > 1 != (word[i] == 1) {
				t.Fatalf("bit %d is %d, with odds of %v", i, word[i], ratio)
			}
		}
	})
}

// BPSK's limits are −1.0, 0.2 and 1.6 dB at these rates.
func TestEachStartOfTheCodeWordIsNearCapacity(t *testing.T) {
	const bits, trials = 4000, 10
	c := New(bits)
	for rate, ebN0 := range map[float64]float64{0.2: 0.1, 0.5: 1.2, 0.75: 2.6} {
		random, good := rand.New(rand.NewPCG(1, 2)), 0
		for range trials {
			message := randomBits(random, bits)
			if decodes(c, hear(random, c.Encode(message), 0, int(bits/rate), rate*math.Pow(10, ebN0/10)), message) {
				good++
			}
		}
		if good < trials*7/10 {
			t.Errorf("at rate %v and %v dB, %d of %d are decoded", rate, ebN0, good, trials)
		}
	}
}

func BenchmarkIterate(b *testing.B) {
	c, random := New(8000), rand.New(rand.NewPCG(1, 2))
	d := c.NewDecoder()
	d.Hear(hear(random, c.Encode(randomBits(random, 8000)), 0, 12000, 0.5))
	for b.Loop() {
		d.Iterate(nil)
	}
}
