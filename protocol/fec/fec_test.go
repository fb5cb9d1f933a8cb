package fec

import (
	"bytes"
	"encoding/hex"
	"math/bits"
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
	sent = code.Encode(rapid.SliceOfN(rapid.Byte(), 12, min(190, fieldOrder-int(code))).Draw(t, "message"))
	count := errors + erasures
	places := rapid.SliceOfNDistinct(rapid.IntRange(0, len(sent)-1), count, count, rapid.ID).Draw(t, "places")
	heard = bytes.Clone(sent)
	for i, at := range places {
		heard[at] ^= rapid.Byte().Draw(t, "error")
		if i < errors && heard[at] == sent[at] {
			heard[at]++
		}
	}
	return sent, heard, places[errors:]
}

var codes = rapid.SampledFrom([]ReedSolomon{4, 8, 16, 32, 36, 50, 64, 138})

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

func TestNibbleCodeWordsHaveTheirRootsAndDistance(t *testing.T) {
	for message := 1; message < 1<<16; message++ {
		word := []uint8{uint8(message >> 12), uint8(message >> 8 & 15), uint8(message >> 4 & 15), uint8(message & 15)}
		parity := NibbleParity(word)
		word = append(word, parity[:]...)
		if weight := len(word) - bytes.Count(word, []byte{0}); weight < 9 {
			t.Fatalf("%x has the weight %d", word, weight)
		}
		for i, root := 0, uint8(2); i < 8; i, root = i+1, nibbleProduct(root, 2) {
			var sum uint8
			for _, nibble := range word {
				sum = nibbleProduct(sum, root) ^ nibble
			}
			if sum != 0 {
				t.Fatalf("%x lacks root %d", word, i+1)
			}
		}
	}
}

// heardPairs is a channel of hard decisions. A survivor is the step that it has reached.
type heardPairs []uint8

func (h heardPairs) Cost(step *int, pair uint8) (float64, uint8) {
	return float64(bits.OnesCount8(h[*step] ^ pair)), 0
}

func (heardPairs) Advance(to, _ *int, step int, _, _ uint8) { *to = step + 1 }

func TestViterbiCorrectsAnyFourErrors(t *testing.T) { // the Voyager code's free distance is ten
	code := Convolutional{0x6D, 0x4F}
	rapid.Check(t, func(t *rapid.T) {
		sent := append(rapid.SliceOfN(rapid.Uint8Max(1), 1, 40).Draw(t, "bits"), make([]uint8, 6)...)
		heard, state := make(heardPairs, len(sent)), uint8(0)
		for k, bit := range sent {
			state, heard[k] = code.Next(state, bit)
		}
		for _, at := range rapid.SliceOfN(rapid.IntRange(0, 2*len(sent)-1), 4, 4).Draw(t, "errors") {
			heard[at/2] ^= 1 << (at % 2)
		}
		if got := Viterbi(code, heard, 0, len(sent)); !bytes.Equal(got, sent) {
			t.Fatalf("got %v", got)
		}
	})
}
