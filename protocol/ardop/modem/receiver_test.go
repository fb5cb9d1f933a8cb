package modem

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/phy"
)

type ear struct {
	arriving []ardop.Header
	heard    []ardop.Reception
}

func (e *ear) Arriving(h ardop.Header) { e.arriving = append(e.arriving, h) }
func (e *ear) Heard(r ardop.Reception) { e.heard = append(e.heard, r) }

func receive(options Options, audio []float32) []ardop.Reception {
	var e ear
	r := NewReceiver(options, &e)
	r.Process(audio)
	r.Flush()
	return e.heard
}

func silence(d time.Duration) []float32 { return make([]float32, dsp.Samples(d)) }

// overAir sends signals with a second's gap before each, at an SNR that is measured against the first.
func overAir(c channel.Conditions, snr dsp.DB, signals ...[]float32) []float32 {
	c.Noise = channel.NoiseFor(dsp.MeanPower(signals[0]), snr)
	var audio []float32
	for _, signal := range signals {
		audio = slices.Concat(audio, silence(time.Second), signal)
	}
	return channel.New(c).Process(nil, append(audio, silence(300*time.Millisecond)...))
}

func isOnly(heard []ardop.Reception, sent ardop.Frame) bool {
	return len(heard) == 1 && heard[0].OK && reflect.DeepEqual(heard[0].Frame, sent)
}

func names(heard []ardop.Reception) (list []string) {
	for _, r := range heard {
		name := r.Type.String()
		if !r.OK {
			name += " failed"
		}
		list = append(list, name)
	}
	return list
}

func TestEveryTypeCrossesANoisyMistunedPath(t *testing.T) {
	lengthy(t)
	for _, frameType := range ardoptest.Types() {
		random := rand.New(rand.NewPCG(uint64(frameType), 1))
		sent := ardoptest.RandomFrame(random, frameType)
		c := channel.Conditions{
			Offset: dsp.Hz(400*random.Float64() - 200),
			Clock:  dsp.PPM(2000*random.Float64() - 1000),
			Seed:   random.Uint64(),
		}
		heard := receive(DefaultOptions, overAir(c, 18, Modulate(sent, DefaultFraming)))
		if !isOnly(heard, sent) {
			t.Errorf("%v at %+.0f Hz: heard %v", frameType, c.Offset, names(heard))
			continue
		}
		m := heard[0].Measured
		if offset := c.Offset + dsp.Centre*dsp.Hz(c.Clock.Speed()-1); math.Abs(float64(m.Offset-offset)) > 0.5 ||
			m.Leader != DefaultFraming.Leader || (time.Duration(heard[0].Start)-time.Second).Abs() > 5*time.Millisecond {
			t.Errorf("%v at %+.1f Hz: measured %+.1f Hz and %v of leader from %v",
				frameType, offset, m.Offset, m.Leader, time.Duration(heard[0].Start))
		}
	}
}

func TestRecordingsOfArdopcf(t *testing.T) {
	for _, r := range ardoptest.Recordings(t) {
		heard := receive(DefaultOptions, ardoptest.ReadWAV(t, r.File))
		if len(heard) != 1 || !heard[0].OK || heard[0].Header != r.Header {
			t.Errorf("%s: heard %v", r.File, names(heard))
			continue
		}
		for i, coded := range r.Coded {
			if hex.EncodeToString(heard[0].Blocks()[i]) != coded {
				t.Errorf("%s: block %d differs", r.File, i)
			}
		}
	}
}

func TestSplittingTheInputChangesNothing(t *testing.T) {
	sent := ardoptest.RandomFrame(rand.New(rand.NewPCG(2, 2)), 0x42)
	audio := overAir(channel.Conditions{Offset: 40}, 5, Modulate(sent, DefaultFraming))
	want := receive(DefaultOptions, audio)
	if !isOnly(want, sent) {
		t.Fatalf("heard %v", names(want))
	}
	rapid.Check(t, func(t *rapid.T) {
		var e ear
		r := NewReceiver(DefaultOptions, &e)
		for part := range slices.Chunk(audio, rapid.IntRange(1, 5000).Draw(t, "size")) {
			r.Process(part)
		}
		if !reflect.DeepEqual(e.heard, want) || !slices.Equal(e.arriving, []ardop.Header{sent.Header}) {
			t.Fatalf("heard %v", names(e.heard))
		}
	})
}

func TestTuningRangeIsKept(t *testing.T) {
	sent := ardop.Frame{Header: ardop.Header{Type: ardop.Idle, Session: 7}}
	options := DefaultOptions
	options.TuningRange = 50
	for offset, want := range map[dsp.Hz]int{-50: 1, 50: 1, 90: 0} {
		if heard := receive(options,
			overAir(channel.Conditions{Offset: offset}, 10, Modulate(sent, DefaultFraming))); len(heard) != want {
			t.Errorf("at %v Hz: heard %v", offset, names(heard))
		}
	}
}

func TestTwoToneAndMorseAreNoFrames(t *testing.T) {
	audio := overAir(channel.Conditions{}, 30, TwoTone(), Morse(protocol.MustCallSign("N0CALL"), 1),
		Morse(protocol.MustCallSign("K0TEST"), 2))
	if heard := receive(DefaultOptions, audio); len(heard) > 0 {
		t.Errorf("heard %v", names(heard))
	}
}

func TestQualityAndConstellationFollowTheNoise(t *testing.T) {
	sent := ardop.Frame{Header: ardop.Header{Type: 0x50}, Data: ardoptest.Bytes(rand.New(rand.NewPCG(3, 3)), 128)}
	measure := func(snr dsp.DB) (ardop.Measurements, float64) {
		m := receive(DefaultOptions, overAir(channel.Conditions{}, snr, Modulate(sent, DefaultFraming)))[0].Measured
		var scatter float64
		for _, z := range m.Constellation {
			x, y := math.Abs(float64(real(z))), math.Abs(float64(imag(z)))
			scatter += math.Hypot(max(x, y)-1, min(x, y)) / float64(len(m.Constellation))
		}
		return m, scatter
	}
	clean, tight := measure(25)
	noisy, loose := measure(0)
	if clean.Quality < 90 || noisy.Quality > 75 || tight > 0.1 || loose < 0.2 || len(clean.Constellation) != 2*397 {
		t.Errorf("quality %d and %d, scatter %.2f and %.2f", clean.Quality, noisy.Quality, tight, loose)
	}
}

// withoutCarrier drowns one carrier of a two-carrier frame.
func withoutCarrier(frame ardop.Frame, carrier int, seed uint64) []float32 {
	audio, random := Modulate(frame, DefaultFraming), rand.New(rand.NewPCG(seed, 0))
	body := dsp.Samples(DefaultFraming.Leader) + headerSamples
	const pulseSamples = 120
	var phase float64
	// The check bytes, at the end, are spared: they are what ties the copies together.
	for n := range 250 * pulseSamples {
		if n%pulseSamples == 0 {
			phase = 2 * math.Pi * random.Float64()
		}
		audio[body+n] += float32(
			0.8 * math.Sin(math.Pi*float64(n%pulseSamples)/(pulseSamples-1)) * math.Sin(
				(dsp.Centre+phy.Spread(2, carrierSpacing)[carrier]).Step()*float64(n)+phase,
			),
		)
	}
	return audio
}

func TestMemoryJoinsRepeatsAndNeverSplicesOthers(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	first := ardop.Frame{Header: ardop.Header{Type: 0x50, Session: 9}, Data: ardoptest.Bytes(random, 128)}
	second := ardop.Frame{Header: first.Header, Data: bytes.Clone(first.Data)}
	second.Data[3]++
	second.Data[70]++
	listen := func(then ardop.Frame) []ardop.Reception {
		return receive(DefaultOptions,
			overAir(channel.Conditions{}, 25, withoutCarrier(first, 0, 1), withoutCarrier(then, 1, 2)))
	}
	if heard := listen(first); len(heard) != 2 || heard[0].OK || !isOnly(heard[1:], first) {
		t.Errorf("a repeat: heard %v", names(heard))
	}
	if heard := listen(second); len(heard) != 2 || heard[0].OK || heard[1].OK {
		t.Errorf("another frame of the same type: heard %v", names(heard))
	}
}

func FuzzReceiver(f *testing.F) {
	f.Add(uint8(0x48), uint16(4000), []byte{0, 0, 0, 0})
	f.Add(uint8(0x46), uint16(5300), []byte{127, 128})
	f.Add(uint8(0x39), uint16(5280), []byte{0})
	f.Fuzz(func(t *testing.T, code uint8, from uint16, garbage []byte) {
		if ardop.Type(code).Kind() == ardop.KindUnknown || len(garbage) == 0 {
			return
		}
		sent := ardoptest.RandomFrame(rand.New(rand.NewPCG(1, 1)), ardop.Type(code))
		audio := Modulate(sent, DefaultFraming)
		for n := int(from); n < len(audio); n++ {
			audio[n] = float32(int8(garbage[n%len(garbage)])) / 128
		}
		for _, r := range receive(DefaultOptions, audio) {
			if r.OK && !bytes.Equal(r.Data, sent.Data) && len(r.Data) > 0 || math.IsNaN(float64(r.Measured.SNR)) {
				t.Errorf("heard %+v at %v dB", r.Frame, r.Measured.SNR)
			}
		}
	})
}

func TestAFalseStartDoesNotCostTheRealFrame(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	decoy := Modulate(ardoptest.RandomFrame(random, 0x74), DefaultFraming)
	for _, sent := range []ardop.Frame{ardoptest.RandomFrame(random, 0x42), {Header: ardop.Header{Type: ardop.Disc, Session: 1}}} {
		// A bare leader, a leader and its sync, and a whole header that promises four seconds of body.
		for _, length := range []time.Duration{150 * time.Millisecond, 240 * time.Millisecond, 440 * time.Millisecond} {
			for _, gap := range []time.Duration{0, 70 * time.Millisecond, 500 * time.Millisecond} {
				signal := slices.Concat(decoy[:dsp.Samples(length)], silence(gap), Modulate(sent, DefaultFraming))
				heard := slices.DeleteFunc(receive(DefaultOptions, overAir(channel.Conditions{}, 10, signal)),
					func(r ardop.Reception) bool { return !r.OK })
				if !isOnly(heard, sent) {
					t.Errorf("%v, %v after %v of another frame: heard %v", sent.Type, gap, length, names(heard))
				}
			}
		}
	}
}

func TestPaddingIsNotTakenForACarrier(t *testing.T) {
	for _, mode := range ardop.Modes {
		sent := ardop.Frame{Header: ardop.Header{Type: mode.Even, Session: ardop.NoSession}, Data: []byte("a")}
		if heard := receive(DefaultOptions,
			overAir(channel.Conditions{Offset: 11}, 18, Modulate(sent, Framing{Leader: 2 * time.Second}))); !isOnly(
			heard, sent,
		) {
			t.Errorf("%s: heard %v", mode.Name, names(heard))
		}
	}
}

func TestKnownPaddingLetsAShortMessageGoDeeper(t *testing.T) {
	arrived := 0
	for seed := range uint64(10) {
		sent := ardop.Frame{Header: ardop.Header{Type: 0x44, Session: ardop.NoSession}, Data: []byte("FQ\r")}
		if isOnly(
			receive(DefaultOptions, overAir(channel.Conditions{Seed: seed}, -4.5, Modulate(sent, DefaultFraming))),
			sent,
		) {
			arrived++
		}
	}
	if arrived < 8 {
		t.Errorf("%d of 10 arrived, 2 dB below a full frame's threshold", arrived)
	}
}
