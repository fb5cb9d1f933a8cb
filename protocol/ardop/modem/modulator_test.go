package modem

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

func TestEveryFrameStaysWithinItsWidthAndPeak(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, frameType := range ardoptest.Types() {
		frame := ardoptest.RandomFrame(random, frameType)
		if mode := frameType.Mode(); mode != nil && frameType == mode.Even {
			frame.Data = ardoptest.Bytes(random, mode.Capacity())
		}
		audio, half := Modulate(frame, DefaultFraming), dsp.Hz(frameType.Layout().Width)/2
		if low, high := ardoptest.Occupied(audio); low < dsp.Centre-half || high > dsp.Centre+half {
			t.Errorf("%v takes %.0f to %.0f Hz", frameType, low, high)
		}
		if peak := dsp.Peak(dsp.NewResampler(dsp.SampleRate, 96000).Process(nil, audio)); peak > 1 || peak < 0.95 {
			t.Errorf("%v peaks at %.3f", frameType, peak)
		}
	}
}

func TestFramingSetsTheLength(t *testing.T) {
	audio := Modulate(ardop.Frame{Header: ardop.Header{Type: ardop.Idle}},
		Framing{Leader: time.Second, Trailer: 50 * time.Millisecond})
	if got := dsp.Duration(len(audio)); got != 1260*time.Millisecond {
		t.Errorf("it lasts %v", got)
	}
}

// strengthAt is the amplitude of one frequency in some audio.
func strengthAt(audio []float32, f dsp.Hz) float64 {
	var sum complex128
	for n, x := range audio {
		sum += dsp.Scale(dsp.Phasor(-f.Step()*float64(n)), 2*float64(x)/float64(len(audio)))
	}
	return math.Sqrt(dsp.Power(sum))
}

func TestTwoToneIsFiveSecondsOfTwoEqualTones(t *testing.T) {
	audio := TwoTone()
	low, high := strengthAt(audio, 1475), strengthAt(audio, 1525)
	if len(audio) != 5*dsp.SampleRate || math.Abs(low-high) > 0.005 ||
		(low*low+high*high)/2 < 0.97*dsp.MeanPower(audio) ||
		low < 0.45 {
		t.Errorf("%d samples, with tones of %.3f and %.3f", len(audio), low, high)
	}
}

func TestMorseSpellsTheCallWithoutItsSSID(t *testing.T) {
	const want = "=== =   === === === === ===   === = === =" // N0C
	for keying, between := range map[protocol.Keying]float64{protocol.ShiftKeyed: 1, protocol.OnOffKeyed: 0} {
		var got strings.Builder
		for dot := range slices.Chunk(Morse(protocol.MustCallSign("N0C-7"), keying), dsp.Samples(64*time.Millisecond)) {
			dot = dot[100:700]
			switch {
			case strengthAt(dot, 1609.375) > 0.9:
				got.WriteByte('=')
			case math.Abs(strengthAt(dot, 1390.625)-between) < 0.1:
				got.WriteByte(' ')
			default:
				got.WriteByte('?')
			}
		}
		if strings.TrimSpace(got.String()) != want {
			t.Errorf("keying %d spells %q", keying, got.String())
		}
	}
}

func BenchmarkModulate(b *testing.B) {
	frame := ardoptest.RandomFrame(rand.New(rand.NewPCG(1, 1)), 0x74)
	for b.Loop() {
		Modulate(frame, DefaultFraming)
	}
}
