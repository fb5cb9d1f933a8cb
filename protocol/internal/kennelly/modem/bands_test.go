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
	"heaviside/protocol/internal/kennelly/wire"
)

// withLongHeader is a burst whose header is not what is being tested.
func withLongHeader(w wire.Width, r wire.Rate, length time.Duration) wire.Burst {
	b := burstOf(w, r, length)
	b.HeaderTime = time.Second
	return b
}

// Each noise has twenty times the power of the white noise, which alone leaves the rate 8 dB to spare.
func TestABurstIsReadThroughEachNoiseAndTheRadiosAGC(t *testing.T) {
	const spare, over dsp.DB = 8, 13
	for _, w := range []wire.Width{500, 2000} {
		for i, noise := range impair.BandNoises {
			b := withLongHeader(w, 8, 3*time.Second)
			snr := b.Rate.Needs(w) + spare
			air := overAir(channel.Conditions{Seed: uint64(i)}, snr, audioOf(t, b))
			added := make([]float32, len(air))
			noise.Send(added, rand.New(rand.NewPCG(uint64(i), 1)), dsp.Centre+70)
			gain := math.Sqrt(channel.NoiseFor(channel.FullScalePower, snr-over) / dsp.MeanPower(added))
			for n, x := range added {
				air[n] += float32(gain) * x
			}
			if got := blocksOf(receive(only(w), impair.DSPRadio.Receive(air), 240)); len(got) != len(b.Blocks) {
				t.Errorf("%v Hz, %s: %d of %d blocks arrive", w, noise.Name, len(got), len(b.Blocks))
			}
		}
	}
}

func TestAWanderingOscillatorIsTracked(t *testing.T) {
	for _, c := range []struct {
		width     wire.Width
		rate      wire.Rate
		lineWidth dsp.Hz
	}{{2000, 17, 0.3}, {500, 15, 0.3}, {2000, 38, 4}, {500, 37, 2}} {
		b := withLongHeader(c.width, c.rate, 4*time.Second)
		audio := audioOf(t, b)
		impair.Wander(audio, rand.New(rand.NewPCG(1, 2)), c.lineWidth)
		air := overAir(channel.Conditions{Seed: 1}, b.Rate.Needs(c.width)+3, audio)
		if got := blocksOf(receive(only(c.width), air, 240)); len(got) != len(b.Blocks) {
			t.Errorf("%+v: %d of %d blocks arrive", c, len(got), len(b.Blocks))
		}
	}
}

func TestALongGapCostsOnlyItsOwnBlocksAndIsNotTakenForAWeakPath(t *testing.T) {
	b := burstOf(2000, 18, 8*time.Second)
	snr := b.Rate.Needs(2000) + 3
	for _, milliseconds := range []time.Duration{120, 400, 1000, -300, -1000} {
		gap := milliseconds * time.Millisecond
		audio := impair.Slip(audioOf(t, b), 3*dsp.SampleRate, dsp.Samples(gap))
		reports := receive(only(2000), overAir(channel.Conditions{Seed: 2}, snr, audio), 240)
		if got := len(blocksOf(reports)); got < len(b.Blocks)-3 {
			t.Fatalf("%v: %d of %d blocks arrive", gap, got, len(b.Blocks))
		}
		for _, v := range reports[0].Verdicts {
			if v.SINR < wire.RateTable[b.Rate].NeededSINR-2 {
				t.Errorf("%v: block %d is reported at %.1f dB", gap, v.Number, v.SINR)
			}
		}
	}
}

func TestAShortCleanBurstIsReadAfterAnySilence(t *testing.T) {
	for i, w := range wire.Widths {
		for _, rate := range []wire.Rate{27, 30, wire.Fastest} {
			b := wire.NewBurst(wire.Header{Width: w, Link: 7, Rate: rate}, 0, randomData(uint64(rate), 60))
			silence := make([]float32, 6000+311*i+97*int(rate))
			if got := blocksOf(receive(only(w), slices.Concat(silence, audioOf(t, b), silence), 240)); len(got) != 1 {
				t.Errorf("%s is lost", b.Name())
			}
		}
	}
}
