package phy

import (
	"flag"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"heaviside/dsp"
	"heaviside/protocol/fec"
)

var (
	testTrellis = Trellis{fec.Convolutional{0x6D, 0x4F}, [4]uint8{0, 1, 3, 2}, 8}
	byBits      = [...]*Alphabet{1: PSK2, 2: PSK4, 3: PSK8, 4: PSK16}
)

// throughNoise sends phase steps from a reference pulse of unknown phase,
// at an energy for each symbol over the noise density.
func throughNoise(random *rand.Rand, a *Alphabet, steps []uint8, energy dsp.DB) *carrier {
	gain, sigma, point := dsp.Phasor(2*math.Pi*random.Float64()), math.Sqrt(0.5/energy.Ratio()), 0
	var row []complex128
	for _, step := range slices.Concat([]uint8{0}, steps) {
		point = a.next(point, int(step))
		row = append(row, gain*a.points[point]+complex(sigma*random.NormFloat64(), sigma*random.NormFloat64()))
	}
	return newCarrier(Waveform{Length: 128, Alphabet: a}, row, slices.Repeat([]float64{1}, len(row)))
}

func trellisRow(c *carrier) TrellisRow { return TrellisRow{c.detectDifferentially(), c} }

func TestTheTrellisGivesBackWhatWasCodedDespiteAWrongPulse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Uint8Max(1), 40, 100).Draw(t, "values")
		c := throughNoise(rand.New(rand.NewPCG(1, 1)), PSK4, testTrellis.Encode(values), 10)
		c.symbols[rapid.IntRange(10, len(values)).Draw(t, "wrong")] *= 1i
		if got := testTrellis.Decode([]TrellisRow{trellisRow(c)}, TrellisDopplers[0]); !slices.Equal(got, values) {
			t.Fatalf("got %v", got)
		}
	})
}

var (
	rows      = flag.Int("rows", 100, "how many rows of symbols to send at each level, for the trellis code's gain")
	errorRate = flag.Float64("ber", 1e-3, "the bit error rate at which that gain is taken")
)

const rowLength = 376

// detector sends values of so many bits, and returns what it makes of them.
type detector func(random *rand.Rand, values []uint8, size int, energy dsp.DB) []uint8

func coded(random *rand.Rand, values []uint8, size int, energy dsp.DB) []uint8 {
	return testTrellis.Decode(
		[]TrellisRow{trellisRow(throughNoise(random, byBits[size+1], testTrellis.Encode(values), energy))},
		TrellisDopplers[0],
	)
}

// uncoded is Gray coded.
func uncoded(detect func(*carrier) Soft) detector {
	return func(random *rand.Rand, values []uint8, size int, energy dsp.DB) (got []uint8) {
		var steps []uint8
		for _, v := range values {
			steps = append(steps, v^v>>1^v>>2)
		}
		probabilities := detect(throughNoise(random, byBits[size], steps, energy))
		for k := range values {
			step := uint8(ArgMax(probabilities.Symbol(k)))
			got = append(got, step^step>>1)
		}
		return got
	}
}

func coherently(c *carrier) Soft {
	return c.read(TrellisDopplers[0], true).Values
}

// needed is the energy for each symbol at which the bit error rate falls to its goal.
func needed(d detector, size int) dsp.DB {
	const step = 0.5
	logRate := func(energy dsp.DB) float64 {
		random, wrong := rand.New(rand.NewPCG(1, uint64(size))), 0.01
		for range *rows {
			values := make([]uint8, rowLength)
			for k := range values {
				values[k] = uint8(random.IntN(1 << size))
			}
			for k, got := range d(random, values, size, energy) {
				wrong += float64(bits.OnesCount8(got ^ values[k]))
			}
		}
		return math.Log(wrong / float64(*rows*rowLength*size) / *errorRate)
	}
	energy := dsp.DB(6*size - 4)
	for before := logRate(energy); ; energy += step {
		after := logRate(energy + step)
		if after < 0 {
			return energy + dsp.DB(step*before/(before-after))
		}
		before = after
	}
}

func TestTheTrellisCodesGainOverUncodedPSKOfTheSameBitRate(t *testing.T) {
	for size := 1; size <= 3; size++ {
		with, coherent, differential := needed(coded, size), needed(uncoded(coherently),
			size), needed(uncoded((*carrier).detectDifferentially), size)
		t.Logf(
			"%dPSK coded needs %.1f dB: %.1f dB less than uncoded %dPSK detected pulse against pulse, and %.1f dB less than it detected coherently",
			2<<size,
			with,
			differential-with,
			1<<size,
			coherent-with,
		)
		// Theory has it that 2PSK detected pulse against pulse errs once in 2·exp(E/N).
		if theory := dsp.Decibels(-math.Log(2 * *errorRate)); size == 1 &&
			math.Abs(float64(differential-theory)) > 0.4 {
			t.Errorf("uncoded 2PSK needs %.1f dB, not %.1f", differential, theory)
		}
		if differential-with < 2.7 || coherent-with < 1.1 {
			t.Errorf("the gain of %dPSK is too small", 2<<size)
		}
	}
}

func TestTwoCopiesGoNearlyThreeDecibelsDeeper(t *testing.T) {
	random, alone, together := rand.New(rand.NewPCG(2, 2)), 0, 0
	for range 20 {
		values := make([]uint8, rowLength)
		for k := range values {
			values[k] = uint8(random.IntN(4))
		}
		steps := testTrellis.Encode(values)
		one, two := trellisRow(throughNoise(random, PSK8, steps, 6.3)), trellisRow(
			throughNoise(random, PSK8, steps, 6.3),
		)
		if slices.Equal(testTrellis.Decode([]TrellisRow{one}, TrellisDopplers[0]), values) {
			alone++
		}
		if slices.Equal(testTrellis.Decode([]TrellisRow{one, two}, TrellisDopplers[0]), values) {
			together++
		}
	}
	if alone > 2 || together < 14 {
		t.Errorf("of 20 rows, %d were whole from one copy and %d from two", alone, together)
	}
}
