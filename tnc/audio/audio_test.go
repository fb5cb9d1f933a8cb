package audio

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/gen2brain/malgo"

	"heaviside/dsp"
)

func TestA4PickNeverGuesses(t *testing.T) {
	devices := []Device{{ID: "hw:1", Name: "USB Audio"}, {ID: "hw:2", Name: "USB Audio"}, {ID: "hw:0", Name: "Speakers"}, {ID: "hw:3", Name: "Speakers 2"}, {ID: "hw:4"}}
	for selector, want := range map[Selector]int{"hw:2": 1, "speakers": 2, "ers 2": 3, "HW:4": 4} {
		if got, err := selector.Pick(devices); err != nil || got != want {
			t.Errorf("%q picks %d, %v", selector, got, err)
		}
	}
	for selector, want := range map[Selector]string{"USB Audio": `"hw:1", "hw:2"`, "Speak": "fits 2", "Radio": "no device", "": "no device"} {
		if _, err := selector.Pick(devices); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", selector, err)
		}
	}
	for i, want := range []Selector{"hw:1", "hw:2", "Speakers", "Speakers 2", "hw:4"} {
		if got := devices[i].Label(devices); got != want {
			t.Errorf("device %d is labelled %q", i, got)
		}
	}
}

func TestIDsAreReadable(t *testing.T) {
	wide, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("{0.0.1}.{ab}")))
	for raw, want := range map[string]string{"hw:1,0": "hw:1,0", string(wide): "{0.0.1}.{ab}", "\x02": "02", "": "00"} {
		var id malgo.DeviceID
		if copy(id[:], raw); readableID(id) != want {
			t.Errorf("%q reads as %q", raw, readableID(id))
		}
	}
}

func tone(samples int) []float32 {
	audio := make([]float32, samples)
	for n := range audio {
		audio[n] = float32(0.8 * math.Sin(dsp.Centre.Step()*float64(n)))
	}
	return audio
}

// loopBack wires an output to an input, a period at a time, and returns all that is captured while it plays.
func loopBack(out *output, in *input, periodFrames int, signal []float32) (heard []float32) {
	frames := make([]byte, periodFrames*out.channels*sampleBytes)
	for out.Play(signal); out.Playing(); heard = in.Read(heard) {
		out.supply(frames, time.Time{})
		in.accept(frames)
	}
	return heard
}

func TestA1AnyRateAndPeriodCarriesTheWholeSignal(t *testing.T) {
	signal := tone(6000)
	for _, rate := range []int{8000, 12000, 44100, 48000, 96000} {
		for _, periodFrames := range []int{300, 441, 1024} {
			f := format{rate: rate, channels: 2}
			out := &output{format: f, latency: 60 * time.Millisecond}
			out.SetLevel(0.5)
			heard := loopBack(out, newInput(f), periodFrames, signal)
			if tail := dsp.Duration(len(heard) - len(signal)); tail < 58*time.Millisecond || f.frames(tail-60*time.Millisecond) > 2*periodFrames {
				t.Fatalf("%d/%d: PTT would drop %v after the last sample was handed over", rate, periodFrames, tail)
			}
			for n := 20; n < len(signal)-20; n++ {
				if math.Abs(float64(heard[n]-signal[n]/2)) > 0.002 {
					t.Fatalf("%d/%d: sample %d is %v, not %v", rate, periodFrames, n, heard[n], signal[n]/2)
				}
			}
		}
	}
}

func TestA3EitherSideOfStereo(t *testing.T) {
	for wiring, want := range map[[2]Channel]float32{{Left, Left}: 0.8, {Right, Right}: 0.8, {Left, Right}: 0, {Right, Mono}: 0.4, {Mono, Right}: 0.8} {
		out := &output{format: format{dsp.SampleRate, 2, wiring[0]}}
		out.SetLevel(1)
		if got := dsp.Peak(loopBack(out, newInput(format{dsp.SampleRate, 2, wiring[1]}), 240, tone(800))); got != want {
			t.Errorf("%v to %v: the peak is %v", wiring[0], wiring[1], got)
		}
	}
}

func TestA6LateRequestsGetUnbrokenAudioAndAreCounted(t *testing.T) {
	f := format{rate: dsp.SampleRate, channels: 1}
	out, in, signal := &output{format: f, latency: 60 * time.Millisecond}, newInput(f), tone(2400)
	out.SetLevel(1)
	out.Play(signal)
	now := time.Unix(0, 0)
	for _, wait := range []time.Duration{500, 20, 55, 1, 1, 20, 90, 1, 1, 20, 500} { // in ms; only the 90 is a gap in the signal
		frames := make([]byte, 240*sampleBytes)
		now = now.Add(wait * time.Millisecond)
		out.supply(frames, now)
		in.accept(frames)
	}
	if !slices.Equal(in.Read(nil)[:len(signal)], signal) || out.Underruns() != 1 {
		t.Errorf("%d underruns", out.Underruns())
	}
}

func TestAFullRingKeepsWhatItHas(t *testing.T) {
	r := ring{samples: make([]float32, 3)}
	for _, want := range [][]float32{{1, 2}, {1, 2, 3}} {
		for i := range 3*len(want) - 4 {
			r.put(float32(i + 1))
		}
		if got := r.drain(nil); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
