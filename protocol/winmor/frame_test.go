package winmor

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/bits"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"heaviside/dsp"
	"heaviside/protocol"
)

func TestLengthsAreThoseOfTheFactSheet(t *testing.T) {
	for name, want := range map[string]struct {
		symbols, block, payload int
		seconds                 float64
	}{
		"PSK16_8Car": {413, 141, 864, 4.405}, "PSK8_8Car": {413, 94, 576, 4.405}, "PSK4_8Car": {421, 48, 272, 4.491}, "FSK4_8Car": {206, 48, 176, 4.395},
		"PSK16_2Car": {413, 141, 216, 4.405}, "PSK8_2Car": {413, 94, 144, 4.405}, "PSK4_2Car": {421, 48, 68, 4.491}, "FSK4_2Car": {206, 48, 44, 4.395},
		"FSK4_2CarShort": {78, 16, 12, 1.664}, "FEC500": {206, 48, 44, 4.395}, "FEC1600": {206, 48, 176, 4.395},
		"ConReq": {70, 14, 0, 1.493}, "IDFrame": {70, 14, 0, 1.493}, "IDLE": {26, 3, 0, 0.555}, "ACK": {26, 3, 0, 0.555},
	} {
		f, err := ParseFrame(name)
		layout, payload := f.Type.Layout(), 0
		if mode := f.Type.Mode(); mode != nil {
			payload, f.Packets = mode.Capacity(), make([]Packet, mode.Carriers)
			if fill := mode.BlockSize - mode.MessageSize() - int(mode.Weak); fill != int(mode.Modulation/PSK16) ||
				mode.Strong > 0 && SessionSize+int(mode.Strong)+fill != mode.BlockSize {
				t.Errorf("%s: its forms do not fill the block", name)
			}
		}
		if err != nil || dsp.Samples(layout.Duration()) != want.symbols*layout.symbolSamples() ||
			payload != want.payload ||
			math.Abs(layout.Duration().Seconds()-want.seconds) > 0.0005 ||
			len(f.Blocks()) != layout.Carriers ||
			len(f.Blocks()[1]) != want.block {
			t.Errorf("%s lasts %v and holds %d bytes: %v", name, layout.Duration(), payload, err)
		}
	}
}

func TestCarriersAreThoseOfTheFactSheet(t *testing.T) {
	lowestTones := []dsp.Hz{750, 937.5, 1125, 1312.5, 1546.875, 1734.375, 1921.875, 2109.375}
	for _, mode := range Modes {
		for i, offset := range mode.Waveform().Carriers {
			i += (8 - mode.Carriers) / 2
			want := 843.75 + 187.5*dsp.Hz(i)
			if mode.Modulation == FSK4 {
				want = lowestTones[i] + 1.5*ToneSpacing
			}
			if dsp.Centre+offset != want {
				t.Errorf("%s has %v Hz, not %v", mode.Name, dsp.Centre+offset, want)
			}
		}
	}
}

func TestTypesAreAnExtendedHammingCode(t *testing.T) {
	for a := range Types {
		for b := range a {
			wrongBits, wrongSymbols := 0, 0
			for i, value := range a.Symbols() {
				wrong := bits.OnesCount8(value ^ b.Symbols()[i])
				wrongBits, wrongSymbols = wrongBits+wrong, wrongSymbols+min(wrong, 1)
			}
			if wrongBits < 4 || wrongSymbols < 3 {
				t.Errorf("%d and %d differ in %d bits and %d symbols", a, b, wrongBits, wrongSymbols)
			}
		}
	}
}

// These are our own results. They are here so that no release stops talking to the one before.
func TestOurChoicesStayAsTheyAre(t *testing.T) {
	caller, target := protocol.MustCallSign("N0CALL"), protocol.MustCallSign("K0TEST-10")
	session, packets := SessionOf(caller, target), []Packet{
		{PSN: 1, Data: []byte("Hi")},
		{PSN: 1, Data: []byte("Hi"), Strong: true},
	}
	for want, f := range map[string]Frame{
		"00000000 b908e1b2c010ad0d25cf401aa1fea304547f8e66eddd58e388a434e3": {Type: ConReq, Caller: caller, Target: target},
		"00020203 a09c4b08cdf0": {Type: ACK, Session: session, Code: WidthCodes[Wide]},
		"00010302 aa15c719035a": {Type: Control, Session: session, Code: Break},
		"00030101 a1fe010248690000000088555d2836cc5e01b2e4a600316cd018a6667e38de1a": {Type: Modes[0].Type, Session: session, Packets: packets},
	} {
		word := f.Type.Symbols()
		if got := hex.EncodeToString(word[:]) + " " + hex.EncodeToString(slices.Concat(f.Blocks()...)); got != want {
			t.Errorf("%s is %s", f.Name(), got)
		}
	}
	if got := hex.EncodeToString(Modes[3].Values([]byte("Hi"))); got != "02010602020604000101000003020000" {
		t.Errorf("the phase steps are %s", got)
	}
}

func TestBothFormsOfAPacketAreCodeWordsOfIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mode, session := rapid.SampledFrom(Modes).Draw(t, "mode"), Session(rapid.Uint16Min(1).Draw(t, "session"))
		sent := Packet{
			PSN:  PSN(rapid.Uint8Min(1).Draw(t, "psn")),
			Data: rapid.SliceOfN(rapid.Byte(), 1, mode.PacketSize).Draw(t, "data"),
		}
		first, second := mode.Block(session, sent), mode.Block(session,
			Packet{PSN: sent.PSN, Data: sent.Data, Strong: true})
		word := slices.Concat(first[:mode.MessageSize()], second[SessionSize:][:mode.Strong])
		for _, at := range rapid.SliceOfN(rapid.IntRange(0, len(word)-1), int(mode.Strong)/2, int(mode.Strong)/2).Draw(t, "errors") {
			word[at] += 77
		}
		corrected := mode.Strong.Correct(word, nil)
		if gotSession, got := mode.ReadPacket(
			word,
		); !corrected || gotSession != session || !reflect.DeepEqual(got, sent) ||
			first[0] != ^second[0] {
			t.Fatalf("got %+v", got)
		}
	})
}

func TestPSNsSkipZero(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, n := PSN(rapid.Uint8Min(1).Draw(t, "psn")), rapid.IntRange(-127, 127).Draw(t, "n")
		if p.Add(n) == 0 || p.Add(n).Since(p) != n || PSN(255).Add(1) != 1 {
			t.Fatalf("it gives %d", p.Add(n))
		}
	})
}

func FuzzReadWord(f *testing.F) {
	f.Add(uint8(3), Modes[0].Block(7, Packet{PSN: 9, Data: []byte("Hi")}))
	f.Add(uint8(13), BroadcastModes[Narrow].Block(0, Packet{PSN: 9, Data: []byte("Hi")}))
	f.Add(uint8(ID), slices.Concat(Frame{Type: ID, Caller: protocol.MustCallSign("N0CALL-7")}.Blocks()...))
	f.Fuzz(func(t *testing.T, code uint8, word []byte) {
		frame := Frame{Type: Type(code) % Types}
		if mode := frame.Type.Mode(); mode != nil {
			if session, p := mode.ReadPacket(word); !p.Failed &&
				!bytes.HasPrefix(word, mode.Block(session, p)[:mode.MessageSize()]) {
				t.Errorf("% x was read as %+v", word, p)
			}
		} else if frame.ReadCalls(word) == frame.Caller.IsZero() {
			t.Errorf("% x was read as %+v", word, frame)
		}
	})
}
