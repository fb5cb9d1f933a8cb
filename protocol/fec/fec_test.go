package fec

import (
	"bytes"
	"encoding/hex"
	"testing"

	"pgregory.net/rapid"
)

func TestKnownAnswers(t *testing.T) {
	if got := CRC16([]byte("123456789")); got != 0x0E59 {
		t.Errorf("CRC16 is %04X", got)
	}
	if got := CRC8([]byte("N0CALLK0TEST-10")); got != 0x38 {
		t.Errorf("CRC8 is %02X", got)
	}
	calls, _ := hex.DecodeString("B908E1B2C010AD0D25CF401A")
	if got := hex.EncodeToString(ReedSolomon(4).Encode(calls)[12:]); got != "099cf4c0" {
		t.Errorf("the parity is %s", got)
	}
}

// damaged draws a code word, and a copy with so many errors and then so many erasures.
func damaged(t *rapid.T, code ReedSolomon, errors, erasures int) (sent, heard []byte, erased []int) {
	sent = code.Encode(rapid.SliceOfN(rapid.Byte(), 12, 190).Draw(t, "message"))
	count := errors + erasures
	places := rapid.SliceOfNDistinct(rapid.IntRange(0, len(sent)-1), count, count, rapid.ID).Draw(t, "places")
	heard = bytes.Clone(sent)
	for i, at := range places {
		if heard[at] ^= rapid.Byte().Draw(t, "error"); i < errors && heard[at] == sent[at] {
			heard[at]++
		}
	}
	return sent, heard, places[errors:]
}

var codes = rapid.SampledFrom([]ReedSolomon{4, 8, 16, 32, 36, 50, 64})

func TestCorrectsAllThatTheParityAllows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		code := codes.Draw(t, "code")
		errors := rapid.IntRange(0, int(code)/2).Draw(t, "errors")
		sent, heard, erased := damaged(t, code, errors, rapid.IntRange(0, int(code)-2*errors).Draw(t, "erasures"))
		if !code.Correct(heard, erased) || !bytes.Equal(heard, sent) {
			t.Fatal("not corrected")
		}
	})
}

func TestBeyondThatGivesACodeWordOrNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		code := codes.Draw(t, "code")
		_, heard, erased := damaged(t, code, int(code)/2+1, rapid.IntRange(0, int(code)/2).Draw(t, "erasures"))
		want := bytes.Clone(heard)
		if code.Correct(heard, erased) {
			want = code.Encode(heard[:len(heard)-int(code)])
		}
		if !bytes.Equal(heard, want) {
			t.Fatal("the block was changed into something that is no code word")
		}
	})
}
