package wav

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func chunk(id string, body []byte) []byte {
	out := append(binary.LittleEndian.AppendUint32([]byte(id), uint32(len(body))), body...)
	return append(out, make([]byte, len(body)%2)...)
}

func file(f format, data []byte, between ...byte) []byte {
	fields, _ := binary.Append(nil, binary.LittleEndian, f)
	return slices.Concat([]byte("RIFF\x00\x00\x00\x00WAVE"), chunk("fmt ", fields), between, chunk("data", data))
}

func readAll(file []byte) (all []float32, err error) {
	r, err := NewReader(bytes.NewReader(file))
	for buffer := make([]float32, 3); err == nil; {
		var n int
		n, err = r.Read(buffer)
		all = append(all, buffer[:n]...)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return all, err
}

func TestEveryEncodingGivesTheSameSamples(t *testing.T) {
	mono := func(tag, bits uint16) format { return format{Tag: tag, Channels: 1, Rate: 12000, SampleBits: bits} }
	unfinished := Encode([]float32{0.5, -0.5})
	clear(unfinished[40:44])
	for name, encoded := range map[string][]byte{
		"8-bit":         file(mono(1, 8), []byte{0xC0, 0x40}),
		"16-bit":        Encode([]float32{0.5, -0.5}),
		"24-bit":        file(mono(1, 24), []byte{0, 0, 0x40, 0, 0, 0xC0}),
		"32-bit":        file(mono(1, 32), []byte{0, 0, 0, 0x40, 0, 0, 0, 0xC0}),
		"float":         file(mono(3, 32), []byte{0, 0, 0, 0x3F, 0, 0, 0, 0xBF}),
		"extra chunk":   file(mono(1, 8), []byte{0xC0, 0x40}, chunk("LIST", []byte("odd"))...),
		"no length":     unfinished,
		"64-bit float":  file(mono(3, 64), []byte{0, 0, 0, 0, 0, 0, 0xE0, 0x3F, 0, 0, 0, 0, 0, 0, 0xE0, 0xBF}),
		"24 bits in 32": file(format{Tag: 1, Channels: 1, Rate: 12000, FrameSize: 4, SampleBits: 24}, []byte{0, 0, 0x40, 0, 0, 0, 0xC0, 0xFF}),
		"tag after":     append(Encode([]float32{0.5, -0.5}), chunk("LIST", []byte("INFO"))...),
		"cut short":     Encode([]float32{0.5, -0.5, 1, 1})[:headerSize+5],
	} {
		if got, err := readAll(encoded); err != nil || !slices.Equal(got, []float32{0.5, -0.5}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestBadFilesNameTheCause(t *testing.T) {
	for want, encoded := range map[string][]byte{
		"empty":         nil,
		"not a WAV":     []byte("some text of no use to anyone"),
		"an MP3 file":   []byte("ID3\x04 and a tag"),
		"MP3 file, not": {0xFF, 0xFB, 0x90, 0x64},
		"a FLAC":        []byte("fLaC\x00\x00\x00\x22"),
		"holds MP3":     file(format{Tag: 85, Channels: 1, Rate: 12000}, nil),
		"ends before":   Encode(nil)[:30],
		"not supported": file(format{Tag: 99, Channels: 1, Rate: 12000}, nil),
		"4000 Hz":       file(format{Tag: 1, Channels: 1, Rate: 4000, SampleBits: 16}, nil),
		"0 channels":    file(format{Tag: 1, Rate: 12000, SampleBits: 16}, nil),
	} {
		if _, err := readAll(encoded); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestWriterKeepsTheFileWholeAndClips(t *testing.T) {
	out, err := os.Create(filepath.Join(t.TempDir(), "out.wav"))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	w := NewWriter(out)
	if err := errors.Join(w.Write([]float32{0.25}), w.Write([]float32{-2})); err != nil {
		t.Fatal(err)
	}
	if got, _ := io.ReadAll(out); !bytes.Equal(got, Encode([]float32{0.25, -1})) {
		t.Errorf("the file is % x", got)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(Encode([]float32{0, 1, -1}))
	f.Add(file(format{Tag: 3, Channels: 2, Rate: 48000, SampleBits: 32}, bytes.Repeat([]byte{0xFF}, 16)))
	f.Fuzz(func(t *testing.T, encoded []byte) {
		samples, _ := readAll(encoded)
		if slices.ContainsFunc(samples, func(x float32) bool { return !(math.Abs(float64(x)) <= 1e6) }) ||
			len(samples) > len(encoded) {
			t.Errorf("read %v", samples)
		}
	})
}
