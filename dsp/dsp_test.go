package dsp

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func sine(f Hz, rate float64, samples int) []float32 {
	audio := make([]float32, samples)
	for n := range audio {
		audio[n] = float32(math.Sin(2 * math.Pi * float64(f) * float64(n) / rate))
	}
	return audio
}

func whiteNoise(random *rand.Rand, sigma float64, samples int) []float32 {
	audio := make([]float32, samples)
	for n := range audio {
		audio[n] = float32(sigma * random.NormFloat64())
	}
	return audio
}

func TestResamplerKeepsTheBandAndItsTiming(t *testing.T) {
	for _, rates := range [][2]float64{{48000, 12000}, {44100, 12000}, {8000, 12000}, {192000, 12000}, {12000, 44100}, {12000, 48000}, {12012, 12000}} {
		for _, f := range []Hz{300, 1500, 2700} {
			from, to := rates[0], rates[1]
			got, want := NewResampler(from, to).Process(nil, sine(f, from, int(from))), sine(f, to, int(to))
			middle := got[len(got)/4 : len(got)/2]
			for n := range middle {
				middle[n] -= want[len(got)/4+n]
			}
			if wrong := Decibels(2 * MeanPower(middle)); wrong > -55 {
				t.Errorf("%v Hz from %v to %v: the error is %.0f dB", f, from, to, wrong)
			}
		}
	}
}

func TestResamplerStopsAliases(t *testing.T) {
	for _, f := range []Hz{7000, 10500, 13500, 20000} {
		out := NewResampler(44100, SampleRate).Process(nil, sine(f, 44100, 44100))
		if left := Decibels(2 * MeanPower(out[1000:])); left > -65 {
			t.Errorf("%v Hz comes through at %.0f dB", f, left)
		}
	}
}

func TestResamplerFlushLosesNothing(t *testing.T) {
	r := NewResampler(SampleRate, 48000)
	if out := r.Flush(r.Process(nil, sine(1500, SampleRate, 1000))); len(out) != 4000 {
		t.Errorf("1000 samples became %d, not 4000", len(out))
	}
}

func TestSplittingTheInputChangesNothing(t *testing.T) {
	audio := whiteNoise(rand.New(rand.NewPCG(1, 1)), 0.1, 3000)
	rapid.Check(t, func(t *rapid.T) {
		rate, size := rapid.Float64Range(8000, 96000).Draw(t, "rate"), rapid.IntRange(1, 700).Draw(t, "size")
		resampler, converter := NewResampler(rate, SampleRate), NewDownconverter(15)
		var resampled []float32
		var converted []complex128
		for part := range slices.Chunk(audio, size) {
			resampled, converted = resampler.Process(resampled, part), converter.Process(converted, part)
		}
		if !slices.Equal(resampled, NewResampler(rate, SampleRate).Process(nil, audio)) {
			t.Error("the resampler's output changed")
		}
		if !slices.Equal(converted, NewDownconverter(15).Process(nil, audio)) {
			t.Error("the downconverter's output changed")
		}
	})
}

func TestDownconverterShiftsAndFilters(t *testing.T) {
	for offset, gain := range map[Hz]float64{0: 1, 75: 1, -250: 1, 600: 0, -800: 0} {
		out := NewDownconverter(15).Process(nil, sine(Centre+offset, SampleRate, 6000))
		want := Scale(Phasor(offset.Step()*15*200-math.Pi/2), gain)
		if cmplx.Abs(out[200]-want) > 0.01 {
			t.Errorf("%v Hz from the centre: got %.3f, want %.3f", offset, out[200], want)
		}
	}
}

func TestHistoryRemembersTheNewestValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h, all := NewHistory[int](16), []int(nil)
		for _, part := range rapid.SliceOf(rapid.SliceOf(rapid.IntRange(1, 99))).Draw(t, "writes") {
			h.Write(part)
			all = append(all, part...)
		}
		from, got := rapid.IntRange(-20, len(all)+5).Draw(t, "from"), make([]int, 24)
		h.Read(got, int64(from))
		for i, value := range got {
			want := 0
			if at := from + i; at >= max(0, len(all)-16) && at < len(all) {
				want = all[at]
			}
			if value != want {
				t.Fatalf("position %d holds %d, not %d", from+i, value, want)
			}
		}
	})
}

func TestQuantileAgreesWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-3, 3), 1, 50).Draw(t, "values")
		share := rapid.Float64Range(0, 1).Draw(t, "share")
		want := slices.Sorted(slices.Values(values))[int(share*float64(len(values)-1))]
		if got := Quantile(values, share); got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestSpectrumReadsAFullScaleSineAsOne(t *testing.T) {
	s := NewSpectrum(1024)
	if got := s.Power(sine(1500, SampleRate, 1024))[s.Bin(1500)]; math.Abs(got-1) > 0.01 {
		t.Errorf("it reads %v", got)
	}
}

func BenchmarkResampler(b *testing.B) {
	for _, rate := range []float64{44100, 48000} {
		b.Run(fmt.Sprint(rate), func(b *testing.B) {
			r, second, out := NewResampler(rate, SampleRate), sine(1500, rate, int(rate)), []float32(nil)
			for b.Loop() {
				out = r.Process(out[:0], second)
			}
		})
	}
}
