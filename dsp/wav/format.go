package wav

import (
	"bytes"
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

	lowestRate   = 8000
	highestRate  = 192000
	mostChannels = 32
)

// format is the start of the "fmt " chunk.
type format struct {
	Tag, Channels         uint16
	Rate, BytesPerSecond  uint32
	FrameSize, SampleBits uint16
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

var compressedTags = map[uint16]string{2: "ADPCM", 6: "A-law", 7: "µ-law", 0x11: "ADPCM", 0x31: "GSM", 0x55: "MP3"}

func (f format) check() error {
	wholeBytes := f.SampleBits%8 == 0 && f.SampleBits >= 8 && f.SampleBits <= 32
	integer := f.Tag == formatPCM && wholeBytes
	float := f.Tag == formatFloat && (f.SampleBits == 32 || f.SampleBits == 64)
	switch {
	case f == format{}:
		return errors.New("the WAV file does not state its format")
	case compressedTags[f.Tag] != "":
		return fmt.Errorf("the WAV file holds %s, which is not supported: save it as PCM", compressedTags[f.Tag])
	case !integer && !float:
		return fmt.Errorf("WAV encoding %d with %d bits is not supported: save it as PCM", f.Tag, f.SampleBits)
	case f.Rate < lowestRate || f.Rate > highestRate:
		return fmt.Errorf("the sample rate, %d Hz, is outside %d to %d Hz", f.Rate, lowestRate, highestRate)
	case f.Channels == 0 || f.Channels > mostChannels:
		return fmt.Errorf("the WAV file has %d channels, outside 1 to %d", f.Channels, mostChannels)
	}
	return nil
}

// room is the bytes that one sample takes. ALSA puts 24 bits in the low three of four.
func (f format) room() int {
	if f.SampleBits == 24 && f.FrameSize == 4*f.Channels {
		return 4
	}
	return int(f.SampleBits / 8)
}

func (f format) sample(raw []byte) float32 {
	var word uint64
	for _, b := range raw[:f.SampleBits/8] {
		word = word>>8 | uint64(b)<<56
	}
	switch {
	case f.Tag == formatFloat:
		x := math.Float64frombits(word)
		if f.SampleBits == 32 {
			x = float64(math.Float32frombits(uint32(word >> 32)))
		}
		// Floats may pass full scale, but NaN or infinity would poison every filter.
		if x > -1e6 && x < 1e6 {
			return float32(x)
		}
		return 0
	case f.SampleBits == 8:
		word ^= 1 << 63 // only 8-bit samples are unsigned
	}
	return float32(int32(word>>32)) / (1 << 31)
}

// otherMarks are how some other kinds of audio file begin.
var otherMarks = map[string]string{
	"ID3":              "an MP3",
	"OggS":             "an Ogg",
	"fLaC":             "a FLAC",
	"FORM":             "an AIFF",
	"\x30\x26\xB2\x75": "a WMA",
}

// otherKind names the kind of audio file that begins so, if it is a common one.
func otherKind(start [12]byte) string {
	for mark, kind := range otherMarks {
		if bytes.HasPrefix(start[:], []byte(mark)) {
			return kind
		}
	}
	frameSync := start[0] == 0xFF && start[1]&0xE0 == 0xE0
	layer := start[1] >> 1 & 3
	const (
		layerAAC = 0
		layerIII = 1
	)
	switch {
	case frameSync && layer == layerIII:
		return "an MP3"
	case frameSync && layer == layerAAC, string(start[4:8]) == "ftyp":
		return "an AAC or MP4"
	default:
		return ""
	}
}
