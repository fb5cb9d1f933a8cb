package wav

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"heaviside/dsp"
)

const headerSize = 44

// Writer streams audio to a 16-bit mono file at dsp.SampleRate.
type Writer struct {
	file io.WriterAt
	size int64
}

// NewWriter starts a file.
func NewWriter(file io.WriterAt) *Writer { return &Writer{file: file} }

// Write adds audio. The file is whole after every call, so a crash loses nothing.
func (w *Writer) Write(audio []float32) error {
	if w.size+2*int64(len(audio)) > math.MaxUint32-headerSize {
		return errors.New("a WAV file cannot hold more than 4 GB")
	}
	n, err := w.file.WriteAt(appendPCM(nil, audio), headerSize+w.size)
	w.size += int64(n)
	if err == nil {
		_, err = w.file.WriteAt(header(uint32(w.size)), 0)
	}
	return err
}

// Encode returns a whole file.
func Encode(audio []float32) []byte { return appendPCM(header(uint32(2*len(audio))), audio) }

func header(dataSize uint32) []byte {
	le := binary.LittleEndian
	h := le.AppendUint32([]byte("RIFF"), headerSize-8+dataSize)
	h = le.AppendUint32(append(h, "WAVEfmt "...), 16)
	mono := format{
		Tag:            formatPCM,
		Channels:       1,
		Rate:           dsp.SampleRate,
		BytesPerSecond: 2 * dsp.SampleRate,
		FrameSize:      2,
		SampleBits:     16,
	}
	h, _ = binary.Append(h, le, mono) // fixed size: cannot fail
	return le.AppendUint32(append(h, "data"...), dataSize)
}

func appendPCM(out []byte, audio []float32) []byte {
	for _, x := range audio {
		level := min(max(math.Round(float64(x)*32768), math.MinInt16), math.MaxInt16)
		out = binary.LittleEndian.AppendUint16(out, uint16(int16(level)))
	}
	return out
}
