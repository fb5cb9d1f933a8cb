// Package wav streams audio from and to WAV files.
package wav

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

const (
	formatPCM        = 1
	formatFloat      = 3
	formatExtensible = 0xFFFE

	lowestRate, highestRate = 8000, 192000
	mostChannels            = 32
)

// format is the start of the "fmt " chunk.
type format struct {
	Tag, Channels         uint16
	Rate, BytesPerSecond  uint32
	FrameSize, SampleBits uint16
}

// Reader yields the first channel of a WAV file.
type Reader struct {
	format format
	data   io.Reader
	raw    []byte
}

// NewReader reads the header, up to the first sample.
func NewReader(file io.Reader) (*Reader, error) {
	in := bufio.NewReader(file)
	var riff [12]byte
	switch n, err := io.ReadFull(in, riff[:]); {
	case errors.Is(err, io.EOF):
		return nil, errors.New("the file is empty")
	case err != nil && n == 0:
		return nil, err
	case string(riff[:4]) != "RIFF" || string(riff[8:]) != "WAVE":
		return nil, errors.New("not a WAV file")
	}
	r := &Reader{}
	for {
		var chunk struct {
			ID   [4]byte
			Size uint32
		}
		if binary.Read(in, binary.LittleEndian, &chunk) != nil {
			return nil, errors.New("the WAV file ends before its audio begins")
		}
		body := io.LimitReader(in, int64(chunk.Size)+int64(chunk.Size&1))
		switch string(chunk.ID[:]) {
		case "fmt ":
			r.format = readFormat(body)
		case "data":
			r.data = io.LimitReader(in, int64(chunk.Size))
			if chunk.Size == 0 { // a recorder that was stopped before it wrote the length
				r.data = in
			}
			return r, r.format.check()
		}
		if _, err := io.Copy(io.Discard, body); err != nil {
			return nil, err
		}
	}
}

// readFormat returns the zero format, which check refuses, if the chunk is too short.
func readFormat(chunk io.Reader) (f format) {
	if binary.Read(chunk, binary.LittleEndian, &f) != nil {
		return format{}
	}
	var extension struct {
		_   [8]byte
		Tag uint16
	}
	if f.Tag == formatExtensible && binary.Read(chunk, binary.LittleEndian, &extension) == nil {
		f.Tag = extension.Tag
	}
	return f
}

func (f format) check() error {
	integer := f.Tag == formatPCM && f.SampleBits%8 == 0 && f.SampleBits >= 8 && f.SampleBits <= 32
	float := f.Tag == formatFloat && f.SampleBits == 32
	switch {
	case f == format{}:
		return errors.New("the WAV file does not state its format")
	case !integer && !float:
		return fmt.Errorf("WAV encoding %d with %d bits is not supported: save it as PCM", f.Tag, f.SampleBits)
	case f.Rate < lowestRate || f.Rate > highestRate:
		return fmt.Errorf("the sample rate, %d Hz, is outside %d to %d Hz", f.Rate, lowestRate, highestRate)
	case f.Channels == 0 || f.Channels > mostChannels:
		return fmt.Errorf("the WAV file has %d channels, outside 1 to %d", f.Channels, mostChannels)
	}
	return nil
}

// Rate is the file's sample rate.
func (r *Reader) Rate() int { return int(r.format.Rate) }

// Read fills out with the next samples. It returns io.EOF once there are none.
func (r *Reader) Read(out []float32) (int, error) {
	width := int(r.format.SampleBits / 8)
	stride := width * int(r.format.Channels)
	if len(r.raw) < len(out)*stride {
		r.raw = make([]byte, len(out)*stride)
	}
	n, err := io.ReadFull(r.data, r.raw[:len(out)*stride])
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	for i := range n / stride {
		out[i] = r.sample(r.raw[i*stride:][:width])
	}
	return n / stride, err
}

func (r *Reader) sample(raw []byte) float32 {
	var word uint32
	for _, b := range raw {
		word = word>>8 | uint32(b)<<24
	}
	switch {
	case r.format.Tag == formatFloat:
		// Floats may pass full scale, but NaN or infinity would poison every filter.
		if x := math.Float32frombits(word); x > -1e6 && x < 1e6 {
			return x
		}
		return 0
	case len(raw) == 1:
		word ^= 1 << 31 // only 8-bit samples are unsigned
	}
	return float32(int32(word)) / (1 << 31)
}
