package wire

import (
	"bytes"
	"reflect"
	"testing"

	"pgregory.net/rapid"
)

var anyRun = rapid.Custom(func(t *rapid.T) Run {
	between := func(low, high int) int { return rapid.IntRange(low, high).Draw(t, "field") }
	return Run{
		BlockNumber(between(0, Numbers-1)),
		between(1, LongestRun),
		between(1, LargestBlock),
		between(0, Starts-1),
		between(1, LargestShare),
	}
})

func TestAHeaderReadsBackAndAnyWrongBitIsCaught(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := Header{
			Width:   500,
			Link:    LinkID(rapid.Uint16().Draw(t, "link")),
			Message: Message(rapid.Uint64Range(0, 1<<MessageBits-1).Draw(t, "message")),
		}
		if rapid.Bool().Draw(t, "data") {
			h.Tag = Tag(h.Message)
			h.Message, h.Rate, h.Runs = 0, Rate(
				rapid.IntRange(0, Rates-1).Draw(t, "rate"),
			), rapid.SliceOfN(anyRun, 1, MostRuns).
				Draw(t, "runs")
		}
		raw, directory := h.pack()
		got, more, ok := ParseHeader(500, raw)
		if more > 0 {
			runs, _ := ParseDirectory(raw, directory)
			got.Runs, ok = append(got.Runs, runs...), ok && len(directory) == DirectoryBytes(more)
		}
		if !ok || !reflect.DeepEqual(got, h) {
			t.Fatalf("%+v became %+v", h, got)
		}
		bit := rapid.IntRange(0, 63).Draw(t, "bit")
		raw[bit/8] ^= 1 << (bit % 8)
		if _, _, ok := ParseHeader(500, raw); ok {
			t.Error("the header passes")
		}
		if _, ok := ParseDirectory(raw, directory); ok {
			t.Error("the directory passes behind another header")
		}
	})
}

func TestABlockBelongsToItsLinkAndItsOffset(t *testing.T) {
	raw := Block{77, []byte("mail")}.pack(1)
	if b, ok := ParseBlock(1, raw); !ok || b.Offset != 77 || string(b.Data) != "mail" {
		t.Errorf("got %+v", b)
	}
	if _, ok := ParseBlock(2, raw); ok {
		t.Error("another link takes it")
	}
	raw[2]++
	if _, ok := ParseBlock(1, raw); ok {
		t.Error("it passes at another offset")
	}
}

// The fuzzer could never meet a CRC, so its bytes are also given the right ones.
func FuzzHeader(f *testing.F) {
	f.Add([]byte("\x38\xc5\x30\x00\x00\x20\x0f\x5a"), []byte{})
	f.Add([]byte("\x00\x00\x03\xff\xff\xff\xff\xff"), bytes.Repeat([]byte{0xFF}, 60))
	f.Add([]byte("\x00\x00\x84\x40\x00\x00\x00\x00"), []byte{0, 0, 0, 0})
	f.Fuzz(func(t *testing.T, fields, runs []byte) {
		ParseHeader(500, fields)
		ParseBlock(0, runs)
		raw := withCRC24(nil, bytes.Clone(fields))
		h, more, ok := ParseHeader(2400, raw)
		if !ok {
			return
		}
		NewLayout(h, more)
		rest, ok := ParseDirectory(raw, withCRC24(raw, bytes.Clone(runs)))
		if !ok || len(rest) != more {
			return
		}
		h.Runs = append(h.Runs, rest...)
		if err := h.checkFields(); err != nil {
			t.Fatal(err)
		}
		if again, _ := h.pack(); !bytes.Equal(again, raw) {
			t.Errorf("%X packs as %X", raw, again)
		}
		if blocks := NewLayout(h, more).Blocks; len(blocks) != h.BlockCount() {
			t.Errorf("%d blocks are laid out as %d segments", h.BlockCount(), len(blocks))
		}
	})
}
