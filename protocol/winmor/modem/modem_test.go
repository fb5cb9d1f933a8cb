package modem

import (
	"bytes"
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
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/winmor"
)

const ours winmor.Session = 0x38C5

type ear []winmor.Reception

func (*ear) Arriving(winmor.Type)       {}
func (e *ear) Heard(r winmor.Reception) { *e = append(*e, r) }

func listen(heard *ear) *Receiver {
	r := NewReceiver(DefaultOptions, heard)
	r.Session = ours
	return r
}

func receive(audio []float32) (heard ear) {
	r := listen(&heard)
	r.Process(audio)
	r.Flush()
	return heard
}

// overAir sends signals with a second's gap before each. The SNR is by peak power.
func overAir(c channel.Conditions, snr dsp.DB, signals ...[]float32) []float32 {
	c.Noise = channel.NoiseFor(channel.FullScalePower, snr)
	var audio []float32
	for _, signal := range signals {
		audio = slices.Concat(audio, make([]float32, dsp.SampleRate), signal)
	}
	return channel.New(c).Process(nil, append(audio, make([]float32, dsp.SampleRate/3)...))
}

func randomFrame(random *rand.Rand, t winmor.Type) winmor.Frame {
	f := winmor.Frame{Type: t}
	switch mode := t.Mode(); {
	case t == winmor.ConReq:
		f.Caller, f.Target = protocol.MustCallSign("VK0TEST-15"), protocol.MustCallSign("N0C")
	case t == winmor.ID:
		f.Caller = protocol.MustCallSign("K0TEST-A")
		f.Locator, _ = protocol.ParseLocator("JN47ab12"[:2*random.IntN(5)]) // every length is valid
	case mode == nil:
		f.Session, f.Code = ours, winmor.Code(random.Uint32())
	default:
		for i := range mode.Carriers {
			f.Packets = append(
				f.Packets,
				winmor.Packet{
					PSN:  winmor.PSN(250).Add(i),
					Data: ardoptest.Bytes(random, mode.PacketSize-i%2*random.IntN(mode.PacketSize)),
				},
			)
		}
		if !t.Broadcast() {
			f.Session = ours
		}
	}
	return f
}

func inForm(f winmor.Frame, strong bool) winmor.Frame {
	f.Packets = slices.Clone(f.Packets)
	for i := range f.Packets {
		f.Packets[i].Strong = strong
	}
	return f
}

func types(yield func(winmor.Type) bool) {
	for t := range winmor.Types {
		if t.Known() && !yield(t) {
			return
		}
	}
}

func isOnly(heard ear, sent winmor.Frame) bool {
	return len(heard) == 1 && heard[0].OK && reflect.DeepEqual(heard[0].Frame, sent)
}

func TestEveryFrameCrossesAtTheLimitsOfSection5(t *testing.T) {
	for frameType := range types {
		for _, sign := range []float64{-1, 1} {
			random := rand.New(rand.NewPCG(uint64(frameType), uint64(sign+1)))
			sent := inForm(randomFrame(random, frameType), sign > 0 && !frameType.Broadcast())
			c := channel.Conditions{
				Offset: dsp.Hz(100 * sign),
				Drift:  dsp.Hz(0.5 * sign),
				Clock:  dsp.PPM(1000 * sign),
				Seed:   random.Uint64(),
			}
			heard := receive(overAir(c, 25, Modulate(sent, Framing{Extension: time.Duration(sign) * time.Second})))
			if !isOnly(heard, sent) {
				t.Errorf("%v at %+.0f Hz: heard %d frames", frameType, c.Offset, len(heard))
			} else if m := heard[0].Measured; math.Abs(float64(m.Offset)-102*sign) > 1 {
				t.Errorf("%v: measured %+.1f Hz", frameType, m.Offset)
			}
		}
	}
}

func TestEveryFrameHasItsLengthWidthAndPeak(t *testing.T) {
	for frameType := range types {
		layout := frameType.Layout()
		audio := Modulate(randomFrame(rand.New(rand.NewPCG(1, 1)), frameType), Framing{})
		low, high := ardoptest.Occupied(audio)
		if half := dsp.Hz(layout.Width()) / 2; low < dsp.Centre-half || high > dsp.Centre+half ||
			len(audio) != dsp.Samples(layout.Duration()) {
			t.Errorf("%v takes %.0f to %.0f Hz for %v", frameType, low, high, dsp.Duration(len(audio)))
		}
		if peak := dsp.Peak(dsp.NewResampler(dsp.SampleRate, 96000).Process(nil, audio)); peak > 1 || peak < 0.93 {
			t.Errorf("%v peaks at %.3f", frameType, peak)
		}
	}
	idle := winmor.Frame{Type: winmor.Control}
	if extra := len(Modulate(idle, Framing{Extension: time.Second})) - len(Modulate(idle, Framing{})); extra != 12*128 {
		t.Errorf("the longest extension is %d samples", extra)
	}
}

func TestTheReportedSNRIsTrue(t *testing.T) {
	for frameType := range types {
		signal := Modulate(randomFrame(rand.New(rand.NewPCG(2, 1)), frameType), Framing{})
		want := 12 + dsp.Decibels(
			dsp.MeanPower(signal[len(signal)-frameType.Layout().Samples():])/channel.FullScalePower,
		)
		if heard := receive(overAir(channel.Conditions{}, 12, signal)); len(heard) != 1 ||
			math.Abs(float64(heard[0].Measured.SNR-want)) > 1 {
			t.Errorf("%v at %.1f dB: heard %d frames", frameType, want, len(heard))
		}
	}
}

func TestAnotherLinksACKIsReadButNotTakenForOurs(t *testing.T) {
	for session := range winmor.Session(20) {
		sent := winmor.Frame{Type: winmor.ACK, Session: ours + 1 + session, Code: 0x5A}
		if heard := receive(overAir(channel.Conditions{Seed: uint64(session)}, 0, Modulate(sent, Framing{}))); !isOnly(
			heard, winmor.Frame{Type: winmor.ACK, Code: 0x5A},
		) {
			t.Errorf("heard %+v", heard)
		}
	}
}

func TestAWrongTypeNeverPassesForTheFrame(t *testing.T) {
	random, wide, narrow := rand.New(rand.NewPCG(6, 6)), winmor.Modes[5], winmor.Modes[1]
	for sent, taken := range map[winmor.Type]winmor.Type{wide.Type: narrow.Type, narrow.Type: wide.Type, winmor.Control: winmor.ACK, winmor.ConReq: winmor.ID} {
		audio, other := Modulate(randomFrame(random, sent), Framing{}), Modulate(randomFrame(random, taken), Framing{})
		copy(audio, other[:len(other)-taken.Layout().Samples()])
		if heard := receive(
			overAir(channel.Conditions{}, 25, audio),
		); len(heard) != 1 || heard[0].Data() != nil || heard[0].OK && heard[0].Session == ours ||
			!heard[0].Caller.IsZero() {
			t.Errorf("a %v was taken for a %v", sent, taken)
		}
	}
}

// drowned silences a span of a frame's body, given in shares of it.
func drowned(f winmor.Frame, from, to float64) []float32 {
	audio := Modulate(f, Framing{})
	body := audio[len(audio)-f.Type.Layout().Samples():]
	clear(body[int(from*float64(len(body))):int(to*float64(len(body)))])
	return audio
}

func TestTheSecondFormMendsTheFirstAndNeverAnother(t *testing.T) {
	for _, mode := range winmor.Modes[1:5] {
		random := rand.New(rand.NewPCG(3, uint64(mode.Type)))
		first, other := randomFrame(random, mode.Type), randomFrame(random, mode.Type)
		// Neither form is enough alone.
		firstKept, secondLost := 0.72, 0.17
		if mode.Modulation == winmor.FSK4 {
			firstKept, secondLost = 0.45, 0.25
		}
		listen := func(then winmor.Frame) ear {
			return receive(
				overAir(channel.Conditions{}, 25, drowned(first, firstKept, 1),
					drowned(inForm(then, true), 0.3, 0.3+secondLost)),
			)
		}
		if heard := listen(first); len(heard) != 2 || heard[0].OK || heard[0].Session != ours ||
			!isOnly(heard[1:], inForm(first, true)) {
			t.Errorf("%s, a repeat: heard %d frames", mode.Name, len(heard))
		}
		if heard := listen(other); len(heard) != 2 || bytes.Contains(heard[1].Data(), first.Packets[0].Data) {
			t.Errorf("%s, another frame: heard %d frames", mode.Name, len(heard))
		}
	}
}

// Old copies of a packet must not answer for a new one, even if the new one differs in one byte and is faint.
func TestStaleCopiesAreNeverAcknowledged(t *testing.T) {
	for mode, snr := range map[*winmor.Mode]dsp.DB{winmor.Modes[1]: -7.5, winmor.Modes[2]: -6.5} {
		mended := 0
		for seed := range uint64(8) {
			old := randomFrame(rand.New(rand.NewPCG(4, seed)), mode.Type)
			fresh := inForm(old, false)
			for i := range fresh.Packets {
				fresh.Packets[i].PSN = fresh.Packets[i].PSN.Add(2)
			}
			signal := Modulate(old, Framing{})
			for _, last := range []winmor.Frame{old, fresh} {
				heard := receive(
					overAir(channel.Conditions{Seed: seed}, snr, signal, signal, Modulate(last, Framing{})),
				)
				heard = slices.DeleteFunc(heard, func(r winmor.Reception) bool {
					return time.Duration(r.End) < 13*time.Second
				})
				if len(heard) == 0 {
					continue
				}
				for i, p := range heard[0].Packets {
					if !p.Failed && p.PSN != last.Packets[i].PSN {
						t.Errorf("%s: packet %d was taken for %d", mode.Name, last.Packets[i].PSN, p.PSN)
					}
				}
				mended += len(heard[0].Data())
			}
		}
		if mended == 0 {
			t.Errorf("%s: the memory mended nothing, so this proves nothing", mode.Name)
		}
	}
}

func TestSplittingTheInputChangesNothing(t *testing.T) {
	sent := randomFrame(rand.New(rand.NewPCG(5, 5)), winmor.ConReq)
	audio := overAir(channel.Conditions{Offset: 40}, 5, Modulate(sent, Framing{}))
	want := receive(audio)
	rapid.Check(t, func(t *rapid.T) {
		var heard ear
		r := listen(&heard)
		for part := range slices.Chunk(audio, rapid.IntRange(1, 5000).Draw(t, "size")) {
			r.Process(part)
		}
		if !reflect.DeepEqual(heard, want) || !isOnly(heard, sent) {
			t.Fatalf("heard %d frames", len(heard))
		}
	})
}

func TestNoiseTonesAndMorseAreNoFramesAndListeningDoesNotAllocate(t *testing.T) {
	var heard ear
	r, noise := listen(&heard), overAir(channel.Conditions{}, 20, make([]float32, 3*60*dsp.SampleRate))
	if allocations := testing.AllocsPerRun(1, func() { r.Process(noise); r.Receiving() }); allocations > 0 {
		t.Errorf("%v allocations in three minutes", allocations)
	}
	call := protocol.MustCallSign("N0CALL")
	r.Process(
		overAir(channel.Conditions{}, 20, TwoTone(), phy.Morse(call, protocol.ShiftKeyed),
			phy.Morse(call, protocol.OnOffKeyed)),
	)
	r.Flush()
	if len(heard) > 0 {
		t.Errorf("heard a %v", heard[0].Type)
	}
}

func FuzzReceiver(f *testing.F) {
	f.Add(uint8(3), uint16(3600), []byte{0})
	f.Add(uint8(5), uint16(5300), []byte{127, 128})
	f.Add(uint8(2), uint16(5000), []byte{1, 2, 3})
	f.Fuzz(func(t *testing.T, code uint8, from uint16, garbage []byte) {
		if frameType := winmor.Type(code) % winmor.Types; frameType.Known() && len(garbage) > 0 {
			sent := randomFrame(rand.New(rand.NewPCG(1, 1)), frameType)
			audio := Modulate(sent, Framing{})
			for n := int(from); n < len(audio); n++ {
				audio[n] = float32(int8(garbage[n%len(garbage)])) / 128
			}
			for _, r := range receive(audio) {
				if r.OK && !bytes.Equal(r.Data(), sent.Data()) || math.IsNaN(float64(r.Measured.SNR)) {
					t.Errorf("heard %+v at %v dB", r.Frame, r.Measured.SNR)
				}
			}
		}
	})
}

func BenchmarkListenToASecondOfNoise(b *testing.B) {
	r, audio := listen(&ear{}), overAir(channel.Conditions{}, 20, make([]float32, 60*dsp.SampleRate))
	for i := 0; b.Loop(); i++ {
		r.Process(audio[i%60*dsp.SampleRate:][:dsp.SampleRate])
	}
}

// The worst case: every carrier fails for the fourth time.
func BenchmarkAFailingFrame(b *testing.B) {
	frame := randomFrame(rand.New(rand.NewPCG(1, 1)), winmor.Modes[len(winmor.Modes)-1].Type)
	var heard ear
	r := listen(&heard)
	for try := 0; b.Loop(); try++ {
		b.StopTimer()
		audio := overAir(channel.Conditions{Seed: uint64(try)}, 11, Modulate(inForm(frame, try%2 == 1), Framing{}))
		b.StartTimer()
		r.Process(audio)
	}
}
