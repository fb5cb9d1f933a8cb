package audio

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/gen2brain/malgo"
)

// format is how a device's frames are laid out.
type format struct {
	rate, channels int
	sample         malgo.FormatType
	channel        Channel
}

func (f format) frames(d time.Duration) int { return int(d * time.Duration(f.rate) / time.Second) }

func (f format) duration(frames int) time.Duration {
	return time.Duration(float64(frames) / float64(f.rate) * float64(time.Second))
}

// bytesPerSample is by format.
var bytesPerSample = [...]int{
	malgo.FormatU8:  1,
	malgo.FormatS16: 2,
	malgo.FormatS24: 3,
	malgo.FormatS32: 4,
	malgo.FormatF32: 4,
}

func (f format) sampleBytes() int { return bytesPerSample[f.sample] }

func (f format) frameBytes() int { return f.channels * f.sampleBytes() }

// uses reports whether the radio is on a channel of the device.
func (f format) uses(channel int) bool {
	switch {
	case f.channels == 1:
		return true
	case f.channel == Mono:
		return channel < 2
	default:
		return channel == int(f.channel-Left)
	}
}

// decode returns the radio's part of one frame.
func (f format) decode(frame []byte) float32 {
	var sum, count float32
	size := f.sampleBytes()
	for c := range f.channels {
		if f.uses(c) {
			sum += f.decodeSample(frame[c*size:][:size])
			count++
		}
	}
	const wildest = 1e6 // times full scale
	if sane := sum > -wildest && sum < wildest; !sane {
		return 0 // a virtual cable can deliver NaN, which would poison every filter
	}
	return sum / count
}

// encode fills frames with samples, and with silence where they run out.
func (f format) encode(frames []byte, samples []float32, level float32) {
	size := f.sampleBytes()
	for n := 0; len(frames) >= f.channels*size; n++ {
		for c := range f.channels {
			var x float32
			if n < len(samples) && f.uses(c) {
				x = samples[n] * level
			}
			f.encodeSample(frames[:size], x)
			frames = frames[size:]
		}
	}
}

// Every computer that we build for is little-endian.
func (f format) decodeSample(raw []byte) float32 {
	var word [4]byte
	copy(word[len(word)-len(raw):], raw)
	switch bits := binary.LittleEndian.Uint32(word[:]); f.sample {
	case malgo.FormatF32:
		return math.Float32frombits(bits)
	case malgo.FormatU8:
		return float32(int32(bits^1<<31)) / (1 << 31)
	default:
		return float32(int32(bits)) / (1 << 31)
	}
}

func (f format) encodeSample(raw []byte, x float32) {
	bits := math.Float32bits(x)
	if f.sample != malgo.FormatF32 {
		full := float64(uint32(1) << (8*len(raw) - 1))
		scaled := math.Round(float64(x) * full)
		clipped := min(max(scaled, -full), full-1)
		bits = uint32(int32(clipped))
		if f.sample == malgo.FormatU8 {
			bits ^= 1 << 7
		}
	}
	for i := range raw {
		raw[i] = byte(bits >> (8 * i))
	}
}
