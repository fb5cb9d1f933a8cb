package modem

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol/internal/kennelly/wire"
)

func randomData(seed uint64, n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}).Read(data) // it never fails
	return data
}

func burstOf(w wire.Width, r wire.Rate, length time.Duration) wire.Burst {
	return wire.NewBurst(wire.Header{Width: w, Link: 7, Rate: r}, 1000,
		randomData(uint64(r), max(int(r.BitsPerSecond(w)*length.Seconds()/8), 1)))
}

func audioOf(t rapid.TB, b wire.Burst) []float32 {
	t.Helper()
	audio, err := Modulate(b)
	if err != nil {
		t.Fatal(err)
	}
	return audio
}

func overAir(c channel.Conditions, snr dsp.DB, signals ...[]float32) []float32 {
	c.Noise = channel.NoiseFor(channel.FullScalePower, snr)
	var sent []float32
	for _, signal := range signals {
		sent = slices.Concat(sent, make([]float32, 3000+c.Seed%500), signal)
	}
	return channel.New(c).Process(nil, append(sent, make([]float32, 1000)...))
}

func receive(o Options, air []float32, piece int) (reports []wire.Report) {
	r := NewReceiver(o, func(report wire.Report) { reports = append(reports, report) })
	for part := range slices.Chunk(air, piece) {
		r.Process(part)
	}
	r.Flush()
	return reports
}

func only(w wire.Width) Options { return Options{Widths: []wire.Width{w}, TuningRange: 20} }

func blocksOf(reports []wire.Report) (blocks []wire.Block) {
	for _, r := range reports {
		for _, v := range r.Verdicts {
			if v.OK {
				blocks = append(blocks, v.Block)
			}
		}
	}
	return blocks
}

func TestAnyBurstIsFoundAndReadByAMonitor(t *testing.T) {
	lengthy(t)
	rapid.Check(t, func(t *rapid.T) {
		w, r := rapid.SampledFrom(wire.Widths[:]).
			Draw(t, "width"),
			wire.Rate(rapid.IntRange(3, wire.Rates-1).Draw(t, "rate"))
		b := wire.Burst{Header: wire.Header{Width: w, Link: wire.LinkID(rapid.Uint16().Draw(t, "link")), Rate: r}}
		for i := range rapid.IntRange(0, 4).Draw(t, "blocks") {
			size := rapid.IntRange(1, 1+int(r.BitsPerSecond(w)/30)).Draw(t, "size")
			b.Add(wire.BlockNumber(i*rapid.IntRange(1, 2).Draw(t, "skip")),
				wire.Block{Offset: wire.Offset(i), Data: randomData(uint64(i), size)}, 0,
				3*wire.FullShare/2) // tiny blocks need a margin
		}
		if b.Blocks == nil {
			b.Rate, b.Message = 0, wire.Message(rapid.Uint64Range(0, 1<<wire.MessageBits-1).Draw(t, "message"))
			b.Supplement = append(
				b.Supplement, randomData(1, rapid.SampledFrom(wire.SupplementSizes[:]).Draw(t, "supplement"))...,
			)
			b.HeaderTime = w.HeaderTime(wire.RateTable[r].NeededSINR, len(b.Supplement))
		}
		path := channel.Conditions{
			Offset: dsp.Hz(rapid.IntRange(-200, 200).Draw(t, "offset")),
			Clock:  dsp.PPM(rapid.IntRange(-100, 100).Draw(t, "ppm")),
			Seed:   rapid.Uint64().Draw(t, "seed"),
		}
		reports := receive(DefaultOptions, overAir(path, max(r.Needs(w)+9, 5), audioOf(t, b)),
			rapid.IntRange(100, 5000).Draw(t, "piece"))
		// The densest constellations need a burst long enough to learn the clock from.
		if len(reports) != 1 || !reflect.DeepEqual(reports[0].Header, b.Header) ||
			wire.RateTable[r].Order <= 8 && !reflect.DeepEqual(blocksOf(reports), b.Blocks) {
			t.Fatalf("%+v was heard as %+v", b.Header, reports)
		}
		if math.Abs(float64(reports[0].Offset-path.Offset)) > 1 {
			t.Errorf("it is %.1f Hz off", reports[0].Offset)
		}
	})
}

// Each rate's threshold lies about 0.9 dB above what the table says that it needs, or less.
func TestEveryRateIsAsSensitiveAsItsTableSays(t *testing.T) {
	const mostTries = 4
	for w, length := range map[wire.Width]time.Duration{500: 6 * time.Second, 2400: 3 * time.Second} {
		t.Run(fmt.Sprint(w), func(t *testing.T) {
			t.Parallel()
			retries := 0
			for r := range wire.Rate(wire.Rates) {
				b := burstOf(w, r, length)
				halfArrives := func(try int) bool {
					path := channel.Conditions{Offset: 7.7, Seed: uint64(r) + 100*uint64(try)}
					reports := receive(only(w), overAir(path, r.Needs(w)+0.9, audioOf(t, b)), 240)
					return 2*len(blocksOf(reports)) >= len(b.Blocks)
				}
				try := 0
				for try < mostTries && !halfArrives(try) {
					try++
				}
				if try == mostTries {
					t.Errorf("%s falls short on every seed", b.Name())
				}
				retries += try
			}
			if retries > wire.Rates/5 { // a loss that all rates share
				t.Errorf("%d bursts fall short", retries)
			}
		})
	}
}

func TestTheLadderHasNoGap(t *testing.T) {
	for r := range wire.Fastest {
		if step := (r + 1).Needs(500) - r.Needs(500); step <= 0 || step > 2 ||
			(r+1).BitsPerSecond(500) <= r.BitsPerSecond(500) {
			t.Errorf("rate %d is %.1f dB above the one before", r+1, step)
		}
	}
	if wire.Rate(0).Needs(500) > -14 || wire.Fastest.Needs(500) < 30 {
		t.Errorf("it runs from %.1f to %.1f dB", wire.Rate(0).Needs(500), wire.Fastest.Needs(500))
	}
}

func TestEveryBurstStaysWithinItsWidthAndItsPeak(t *testing.T) {
	for _, w := range wire.Widths {
		for r := range wire.Rate(wire.Rates) {
			for _, b := range []wire.Burst{burstOf(w, r, time.Second), wire.NewControlBurst(w, 0, 0, r)} {
				audio := audioOf(t, b)
				if low, high := dsp.OccupiedBand(
					audio,
				); low < dsp.Centre-dsp.Hz(w)/2 || high > dsp.Centre+dsp.Hz(w)/2 ||
					dsp.Peak(audio) > peakLevel {
					t.Errorf("%s takes %.0f to %.0f Hz, and peaks at %v", b.Name(), low, high, dsp.Peak(audio))
				}
				if (dsp.Duration(len(audio)) - b.Duration()).Abs() > time.Millisecond {
					t.Errorf("%s lasts %v, not %v", b.Name(), dsp.Duration(len(audio)), b.Duration())
				}
			}
		}
	}
}

func TestRedundancyAddsUpAndAStaleBlockOnlyFails(t *testing.T) {
	const rate, w = wire.Rate(16), wire.Width(1000)
	transmission := func(data []byte, start, share int) []float32 {
		b := wire.Burst{Header: wire.Header{Width: w, Link: 7, Rate: rate}, HeaderTime: time.Second}
		b.Add(9, wire.Block{Offset: 5, Data: data}, start, share)
		return audioOf(t, b)
	}
	data, other := randomData(1, 300), randomData(2, 300)
	first, more := transmission(data, 0, wire.FullShare), transmission(data, 12, wire.FullShare/2)
	for name, c := range map[string]struct {
		bursts [][]float32
		want   bool
	}{
		"the first alone": {[][]float32{first}, false}, "the second alone": {[][]float32{more}, false}, "both": {[][]float32{first, more}, true},
		"another block's second": {[][]float32{first, transmission(other, 12, wire.FullShare/2)}, false},
	} {
		reports := receive(only(w), overAir(channel.Conditions{Seed: 3}, rate.Needs(w)-3, c.bursts...), 240)
		if got := blocksOf(reports); len(reports) != len(c.bursts) || c.want != (got != nil) ||
			c.want && !bytes.Equal(got[0].Data, data) {
			t.Errorf("%s: %+v", name, reports)
		}
	}
}

func TestASlipCostsOnlyTheBlocksThatItTouches(t *testing.T) {
	b := burstOf(2400, 18, 6*time.Second)
	audio := audioOf(t, b)
	for i, lost := range []int{12, 60, 120, 480, -12, -120, -256, -480} {
		at := len(audio) * (20 + 7*i) / 100
		slipped := impair.Slip(audio, at, lost)
		// It may fall between two blocks.
		if got := len(
			blocksOf(
				receive(only(2400), overAir(channel.Conditions{Seed: uint64(i)}, b.Rate.Needs(2400)+3, slipped), 240),
			),
		); got < len(b.Blocks)-2 {
			t.Errorf("%d samples: %d of %d blocks arrive", lost, got, len(b.Blocks))
		}
	}
}

func TestDataIsHeardRightBehindAControlBurst(t *testing.T) {
	lengthy(t)
	for _, w := range []wire.Width{500, 2000} {
		lost := 0
		for i := range 96 {
			control, data := wire.Control{}.Burst(w, 7, 15), burstOf(w, wire.Rate(14+i%8), time.Second/4)
			control.HeaderTime, data.HeaderTime = control.HeaderTime+w.Duration(i/2), w.HeaderTime(20, 0)+w.Duration(i)
			if len(
				receive(
					only(w),
					overAir(channel.Conditions{Seed: uint64(i)}, 22,
						slices.Concat(audioOf(t, control), audioOf(t, data))),
					240,
				),
			) != 2 {
				t.Logf("%v Hz: a header of %d symbols is lost", w, data.HeaderSymbols())
				lost++
			}
		}
		if lost > 0 {
			t.Errorf("%v Hz: %d are lost", w, lost)
		}
	}
}

func TestASelectiveFadeDoesNotDrawAHeaderToThePilotsAlias(t *testing.T) {
	b, lost := burstOf(500, 14, 300*time.Millisecond), 0
	b.HeaderTime = 600 * time.Millisecond
	audio := audioOf(t, b)
	for seed := range uint64(90) {
		if receive(only(500), overAir(channel.Conditions{Profile: channel.Poor, Seed: seed}, 30, audio), 240) == nil {
			lost++
		}
	}
	if lost > 0 {
		t.Errorf("%d of 90 strong bursts are lost", lost)
	}
}

func TestABurstPastALimitIsRefused(t *testing.T) {
	wrongBlocks := burstOf(500, 9, time.Second)
	wrongBlocks.Blocks = nil
	for want, b := range map[string]wire.Burst{
		"wide": {Header: wire.Header{Width: 700}}, "rates are": {Header: wire.Header{Width: 500, Rate: 60}}, "42 bits": wire.NewControlBurst(500, 0, 1<<wire.MessageBits, 0),
		"limit is 12s": burstOf(500, 9, 13*time.Second), "runs describe": wrongBlocks, "does not fit": {Header: wire.Header{Width: 500, Runs: []wire.Run{{}}}},
	} {
		if _, err := Modulate(b); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func BenchmarkModulate(b *testing.B) {
	burst := burstOf(2400, 25, 11*time.Second)
	for b.Loop() {
		audioOf(b, burst)
	}
}

func BenchmarkReceiveOnAPoorPath(b *testing.B) {
	air := overAir(channel.Conditions{Profile: channel.Poor, Seed: 1}, 33,
		audioOf(b, burstOf(2400, 25, 11*time.Second)))
	for b.Loop() {
		receive(only(2400), air, 240)
	}
}

func TestALostDirectoryLeavesTheFirstRun(t *testing.T) {
	const w = wire.Width(2000)
	b := wire.Burst{Header: wire.Header{Width: w, Link: 7, Rate: 9}}
	b.Add(0, wire.Block{Offset: 0, Data: randomData(1, 200)}, 0, 2*wire.FullShare)
	b.Add(5, wire.Block{Offset: 200, Data: randomData(2, 90)}, 0, wire.FullShare)
	symbols, layout := b.Symbols(), b.Layout()
	for n := range layout.Directory.Symbols {
		symbols[b.HeaderSymbols()+layout.Place(n)] = wire.Pilot(rand.New(rand.NewPCG(uint64(n), 1)).Uint64())
	}
	audio := upconvert(limitPeaks(symbols, wire.RateTable[b.Rate].Clip), w)
	reports := receive(only(w), overAir(channel.Conditions{Seed: 1}, 20, audio), 240)
	if len(reports) != 1 || !reports[0].Incomplete || reports[0].IsWhole() {
		t.Fatalf("%+v", reports)
	}
	if !reflect.DeepEqual(blocksOf(reports), b.Blocks[:1]) {
		t.Errorf("the blocks are %+v", blocksOf(reports))
	}
}

// A true start lets the garbage reach the body's code, which noise alone would never do.
func FuzzReceiver(f *testing.F) {
	f.Add(uint8(0), uint8(3), uint16(9000), uint16(60000), []byte{0})
	f.Add(uint8(2), uint8(18), uint16(4000), uint16(60000), []byte{127, 128})
	f.Add(uint8(3), uint8(33), uint16(5000), uint16(300), []byte{127})
	f.Add(uint8(1), uint8(36), uint16(0), uint16(2000), []byte{1, 90, 200, 7, 0})
	f.Fuzz(func(t *testing.T, width, rate uint8, from, length uint16, garbage []byte) {
		if len(garbage) == 0 {
			return
		}
		w := wire.Widths[int(width)%len(wire.Widths)]
		sent := burstOf(w, wire.Rate(int(rate)%wire.Rates), time.Second)
		audio := audioOf(t, sent)
		for n := int(from); n < min(int(from)+int(length), len(audio)); n++ {
			audio[n] = float32(int8(garbage[n%len(garbage)])) / 128
		}
		reports := receive(only(w), audio, 240)
		for _, r := range reports {
			if math.IsNaN(float64(r.SNR)) || math.IsNaN(float64(r.Offset)) {
				t.Errorf("%s is at %v dB and %v Hz", r.Name(), r.SNR, r.Offset)
			}
		}
		for _, got := range blocksOf(reports) {
			if !slices.ContainsFunc(sent.Blocks, func(b wire.Block) bool { return reflect.DeepEqual(b, got) }) {
				t.Errorf("%+v was never sent", got)
			}
		}
	})
}
