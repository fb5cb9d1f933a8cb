package ardop_test

import (
	"encoding/hex"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

var caller, target = protocol.MustCallSign("N0CALL"), protocol.MustCallSign("K0TEST-10")

func TestKnownAnswers(t *testing.T) {
	for want, frame := range map[string]ardop.Frame{
		"0548656c6c6f" + strings.Repeat("00", 11) + "eb28405f4b42": {Header: ardop.Header{Type: 0x48}, Data: []byte("Hello")},
		"b908e1b2c010ad0d25cf401a099cf4c0":                         {Header: ardop.Header{Type: 0x34}, Caller: caller, Target: target},
		"b908e1b2c010baf027cc0000747cc751":                         {Header: ardop.Header{Type: ardop.ID}, Caller: caller},
		"8d8d8d":                                                   {Header: ardop.Header{Type: ardop.PingAck}, SNR: 7, Quality: 80},
	} {
		if got := hex.EncodeToString(frame.Blocks()[0]); got != want {
			t.Errorf("%v is %s, not %s", frame.Type, got, want)
		}
	}
	if got := ardop.SessionOf(caller, target); got != 0x38 {
		t.Errorf("the session is %02X", got)
	}
	if got := (ardop.Header{Type: 0x3B, Session: 0x38}).Symbols(); got != [...]uint8{0, 3, 2, 3, 3, 0, 0, 0, 3, 3} {
		t.Errorf("the header is %v", got)
	}
}

func TestTheOtherSpellingOfNoLocator(t *testing.T) {
	block, _ := hex.DecodeString("b908e1b2c010bcf027cc000000000000")
	if frame := (ardop.Frame{Header: ardop.Header{Type: ardop.ID}}); !frame.ReadBlock(block) ||
		frame.Locator != (protocol.Locator{}) {
		t.Errorf("read as %+v", frame)
	}
}

func TestBlocksMatchThoseOfTheRecordings(t *testing.T) {
	for _, r := range ardoptest.Recordings(t) {
		frame := ardop.Frame{Header: r.Header}
		for _, coded := range r.Coded {
			if block, _ := hex.DecodeString(coded); !frame.ReadBlock(block) {
				t.Errorf("%s: a block is refused", r.File)
			}
		}
		var ours []string
		for _, block := range frame.Blocks() {
			ours = append(ours, hex.EncodeToString(block))
		}
		if r.Coded != nil && strings.Join(ours, " ") != strings.Join(r.Coded, " ") || r.Type.String() != r.Frame {
			t.Errorf("%s: ours is %v %v", r.File, r.Type, ours)
		}
	}
}

func TestEveryFrameSurvivesItsBytes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		sent := ardoptest.RandomFrame(random, rapid.SampledFrom(ardoptest.Types()).Draw(t, "type"))
		read := ardop.Frame{Header: sent.Header}
		for _, block := range sent.Blocks() {
			read.ReadBlock(block)
		}
		if !reflect.DeepEqual(read, sent) {
			t.Fatalf("%+v became %+v", sent, read)
		}
	})
}

func TestQualitiesAndNames(t *testing.T) {
	for q, want := range map[protocol.Quality]protocol.Quality{0: 38, 38: 38, 71: 70, 100: 100, 120: 100} {
		if ardop.ACK(q).Quality() != want || ardop.NAK(q).Quality() != want || ardop.NAK(q).Kind() != ardop.KindNAK {
			t.Errorf("quality %d is sent as %d and %d", q, ardop.ACK(q).Quality(), ardop.NAK(q).Quality())
		}
	}
	for _, known := range ardoptest.Types() {
		if parsed, err := ardop.ParseType(strings.ToLower(known.String())); err != nil ||
			parsed.String() != known.String() {
			t.Errorf("%v is parsed as %v, %v", known, parsed, err)
		}
	}
}

func FuzzReadBlock(f *testing.F) {
	for _, known := range []ardop.Type{0x48, 0x31, ardop.ID, ardop.PingAck} {
		f.Add(uint8(known), ardoptest.RandomFrame(rand.New(rand.NewPCG(1, 1)), known).Blocks()[0])
	}
	f.Fuzz(func(t *testing.T, code uint8, block []byte) {
		first := ardop.Frame{Header: ardop.Header{Type: ardop.Type(code)}}
		second := first
		if first.ReadBlock(block) && (!second.ReadBlock(first.Blocks()[0]) || !reflect.DeepEqual(first, second)) {
			t.Errorf("%+v became %+v", first, second)
		}
	})
}
