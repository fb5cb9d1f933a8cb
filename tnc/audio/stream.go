package audio

import (
	"encoding/binary"
	"math"
	"sync/atomic"
	"time"

	"heaviside/dsp"
)

const (
	sampleBytes = 4 // float32
	// captureRoom is how long the station may be held up before audio is lost.
	captureRoom = 4 * time.Second
)

// format is how a device's frames are laid out.
type format struct {
	rate, channels int
	channel        Channel
}

func (f format) frames(d time.Duration) int { return int(d * time.Duration(f.rate) / time.Second) }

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

// input carries captured audio to the station.
type input struct {
	format
	ring      ring
	wake      chan struct{}
	raw       []float32
	resampler *dsp.Resampler
}

func newInput(f format) *input {
	return &input{
		format:    f,
		ring:      ring{samples: make([]float32, f.frames(captureRoom))},
		wake:      make(chan struct{}, 1),
		resampler: dsp.NewResampler(float64(f.rate), dsp.SampleRate),
	}
}

// accept runs on the device's thread.
func (in *input) accept(frames []byte) {
	for size := in.channels * sampleBytes; len(frames) >= size; frames = frames[size:] {
		var sum, count float32
		for c := range in.channels {
			if in.uses(c) {
				sum += math.Float32frombits(binary.NativeEndian.Uint32(frames[c*sampleBytes:]))
				count++
			}
		}
		if !(sum > -1e6 && sum < 1e6) {
			sum = 0 // a virtual cable can deliver NaN, which would poison every filter
		}
		in.ring.put(sum / count)
	}
	select {
	case in.wake <- struct{}{}:
	default:
	}
}

func (in *input) Wake() <-chan struct{} { return in.wake }

func (in *input) Read(audio []float32) []float32 {
	in.raw = in.ring.drain(in.raw[:0])
	return in.resampler.Process(audio, in.raw)
}

// output carries transmissions to the device.
type output struct {
	format
	latency time.Duration // from the callback to the socket
	current atomic.Pointer[burst]
	level   atomic.Uint32 // the bits of a float32

	supplied, underruns atomic.Int64
	dryAt               time.Time // when the device will have played all that it has been given
}

// burst is a whole transmission at the device's rate, so that nothing the station does can leave a gap in it.
type burst struct {
	samples []float32
	fetched atomic.Int64 // frames that the device had taken before its latest request
	cursor  int
}

func (out *output) Play(audio []float32) {
	if audio == nil {
		out.current.Store(nil)
		return
	}
	resampler := dsp.NewResampler(dsp.SampleRate, float64(out.rate))
	out.current.Store(&burst{samples: resampler.Flush(resampler.Process(nil, audio))})
}

// Playing counts by the device's own clock: a sample has left once the device has asked for
// a whole buffer of what follows it.
func (out *output) Playing() bool {
	b := out.current.Load()
	return b != nil && b.fetched.Load() < int64(len(b.samples)+out.frames(out.latency))
}

func (out *output) Supplied() int64 { return out.supplied.Load() }

func (out *output) Underruns() int { return int(out.underruns.Load()) }

func (out *output) SetLevel(level float32) { out.level.Store(math.Float32bits(level)) }

// supply runs on the device's thread.
func (out *output) supply(frames []byte, now time.Time) {
	clear(frames)
	b, level := out.current.Load(), math.Float32frombits(out.level.Load())
	out.supplied.Add(1)
	// After each request the device holds at most its buffer, or what it has just taken if that is more.
	ranDry := now.After(out.dryAt)
	out.dryAt = now.Add(max(out.latency, time.Duration(len(frames)/out.channels/sampleBytes)*time.Second/time.Duration(out.rate)))
	if b == nil {
		return
	}
	if ranDry && b.cursor > 0 && b.cursor < len(b.samples) {
		out.underruns.Add(1)
	}
	b.fetched.Store(int64(b.cursor))
	for size := out.channels * sampleBytes; len(frames) >= size; frames = frames[size:] {
		for c := range out.channels {
			if b.cursor < len(b.samples) && out.uses(c) {
				binary.NativeEndian.PutUint32(frames[c*sampleBytes:], math.Float32bits(b.samples[b.cursor]*level))
			}
		}
		b.cursor++
	}
}
