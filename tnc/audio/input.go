package audio

import (
	"math"
	"sync/atomic"
	"time"

	"heaviside/dsp"
)

// captureRoom is how long the station, or the whole program, may be held up before audio is lost.
const captureRoom = 4 * time.Second

// input carries captured audio to the station.
type input struct {
	format
	ring ring
	wake chan struct{}
	lost atomic.Int64 // a time.Duration

	// These belong to the device's thread.
	decoded  []float32
	overruns overrunDetector

	// These belong to the station's goroutine.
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
func (in *input) accept(frames []byte, now time.Time) {
	in.decoded = in.decoded[:0]
	for size := in.frameBytes(); len(frames) >= size; frames = frames[size:] {
		in.decoded = append(in.decoded, in.decode(frames))
	}
	in.ring.put(in.decoded)
	lost := in.overruns.note(now, in.duration(len(in.decoded)))
	in.lost.Add(int64(lost))
	in.signal()
}

func (in *input) signal() {
	select {
	case in.wake <- struct{}{}:
	default:
	}
}

func (in *input) Wake() <-chan struct{} { return in.wake }

func (in *input) Read(audio []float32) []float32 {
	var dropped int
	in.raw, dropped = in.ring.drain(in.raw[:0])
	in.lost.Add(int64(in.duration(dropped)))
	return in.resampler.Process(audio, in.raw)
}

// TakeLost returns how much audio has been lost since the last call.
func (in *input) TakeLost() time.Duration { return time.Duration(in.lost.Swap(0)) }

const (
	// leastOverrun is far above the jitter of callbacks, and the drift of a card's clock within one window.
	leastOverrun = 250 * time.Millisecond
	// overrunWindow is in callbacks that had to wait for their audio.
	overrunWindow = 10
)

// overrunDetector finds the audio that the sound system has dropped, which it does not report. Audio that was
// only late catches up with the wall clock. So the least lag in a window of callbacks steps up only by what is lost.
type overrunDetector struct {
	last                    time.Time
	lag, least, leastBefore time.Duration
	waits, windows          int
}

// note takes a callback, and returns any loss that has now become certain.
func (d *overrunDetector) note(now time.Time, audio time.Duration) (lost time.Duration) {
	if d.last.IsZero() {
		d.last = now
	}
	waited := now.Sub(d.last)
	d.last = now
	d.lag += waited - audio
	d.least = min(d.least, d.lag)
	if waited > leastWait {
		d.waits++
	}
	if d.waits < overrunWindow {
		return 0
	}
	if step := d.least - d.leastBefore; step > leastOverrun && d.windows > 0 {
		lost = step
	}
	d.leastBefore = d.least
	d.least = math.MaxInt64
	d.waits = 0
	d.windows++
	return lost
}
