package audio

import (
	"errors"
	"math"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gen2brain/malgo"

	"heaviside/dsp"
)

func tone(samples int) []float32 {
	audio := make([]float32, samples)
	for n := range audio {
		audio[n] = float32(0.8 * math.Sin(dsp.Centre.Step()*float64(n)))
	}
	return audio
}

// speaker is a device with a buffer, which it keeps full as miniaudio does. It belongs in a synctest bubble.
type speaker struct {
	*output
	sink       *deviceSink
	chunk      int           // frames in each request
	room       time.Duration // of the buffer
	slowStart  time.Duration
	stallAfter time.Duration // once, for stall
	stall      time.Duration

	played   []byte // up to the last Stop
	began    time.Time
	finished chan time.Time
	stop     chan struct{}
	running  sync.WaitGroup
}

func newSpeaker(t *testing.T, f format, chunk int, room time.Duration) *speaker {
	t.Helper()
	s := &speaker{sink: &deviceSink{format: f}, chunk: chunk, room: room, finished: make(chan time.Time, 1)}
	s.sink.device, s.output = s, newOutput(s.sink, f.rate, func() { s.finished <- time.Now() })
	s.SetLevel(1)
	t.Cleanup(func() { s.output.stop(); <-s.stopped })
	return s
}

func (s *speaker) Start() error {
	s.stop, s.began, s.played = make(chan struct{}), time.Now().Add(s.slowStart), nil
	s.running.Go(func() {
		for f := s.sink.format; ; {
			frames := make([]byte, s.chunk*f.frameBytes())
			s.sink.supply(frames, time.Now())
			s.played = append(s.played, frames...)
			given, wait := f.duration(len(s.played)/f.frameBytes()), time.Duration(0)
			if given > s.room {
				wait = time.Until(s.began.Add(given - s.room))
			}
			if s.stall > 0 && time.Since(s.began) > s.stallAfter {
				wait, s.began, s.stall = s.stall, s.began.Add(max(time.Since(s.began)+s.stall-given, 0)), 0
			}
			select {
			case <-s.stop:
				return
			case <-time.After(wait):
			}
		}
	})
	return nil
}

func (s *speaker) Stop() error {
	close(s.stop)
	s.running.Wait()
	s.played = s.played[:min(len(s.played), s.sink.frames(time.Since(s.began))*s.sink.frameBytes())]
	return nil
}

// send returns how long after the last sample the transmission was said to have left.
func (s *speaker) send(signal []float32) time.Duration {
	s.Play(signal)
	finished := <-s.finished
	synctest.Wait()
	return finished.Sub(s.began) - dsp.Duration(len(signal))
}

func (s *speaker) heard(side Channel) []float32 {
	f := s.sink.format
	f.channel = side
	in := newInput(f)
	in.accept(s.played, time.Time{})
	return in.Read(nil)
}

var plain = format{rate: 48000, channels: 2, sample: malgo.FormatS16}

func TestAnyRateAndPeriodCarriesTheWholeSignal(t *testing.T) {
	signal := tone(6000)
	for _, rate := range []int{8000, 12000, 44100, 48000, 96000} {
		for _, chunk := range []int{300, 441, 1024} {
			synctest.Test(t, func(t *testing.T) {
				s := newSpeaker(t, format{rate: rate, channels: 2, sample: malgo.FormatS16}, chunk, time.Second)
				s.SetLevel(0.5)
				if tail := s.send(signal); tail < 0 || tail > converterDelay+s.sink.duration(chunk) || s.Playing() {
					t.Errorf("%d/%d: PTT would drop %v after the last sample", rate, chunk, tail)
				}
				for n, x := range s.heard(Mono)[20 : len(signal)-20] {
					if math.Abs(float64(x-signal[20+n]/2)) > 0.002 {
						t.Fatalf("%d/%d: sample %d is %v, not %v", rate, chunk, 20+n, x, signal[20+n]/2)
					}
				}
			})
		}
	}
}

func TestEitherSideOfStereo(t *testing.T) {
	for wiring, want := range map[[2]Channel]float32{{Left, Left}: 0.8, {Right, Right}: 0.8, {Left, Right}: 0, {Right, Mono}: 0.4, {Mono, Right}: 0.8} {
		synctest.Test(t, func(t *testing.T) {
			s := newSpeaker(t, format{dsp.SampleRate, 2, malgo.FormatF32, wiring[0]}, 240, time.Second)
			s.send(tone(800))
			if dsp.Peak(s.heard(wiring[1])) != want {
				t.Errorf("%v to %v: the peak is %v", wiring[0], wiring[1], dsp.Peak(s.heard(wiring[1])))
			}
		})
	}
}

func TestPTTDropsWhenTheLastSampleHasLeftWhateverTheDeviceDoes(t *testing.T) {
	const ms = time.Millisecond
	for _, room := range []time.Duration{20 * ms, 340 * ms, time.Second} { // Core Audio's, dmix's, and what we ask for
		for _, slowStart := range []time.Duration{0, room / 2} {
			for _, stall := range []time.Duration{0, 300 * ms, 1500 * ms} {
				synctest.Test(t, func(t *testing.T) {
					s := newSpeaker(t, plain, 960, room)
					s.slowStart, s.stallAfter, s.stall = slowStart, time.Second, stall
					tail, gaps := s.send(tone(4*dsp.SampleRate)), s.Underruns()
					// A slow start can make a near miss count as a gap.
					if tail < 0 || tail > converterDelay+period || stall > room && gaps != 1 ||
						stall < room-slowStart && gaps != 0 {
						t.Errorf("room %v, start %v, stall %v: a tail of %v, and %d gaps counted",
							room, slowStart, stall, tail, gaps)
					}
				})
			}
		}
	}
}

func TestAnAbortEmptiesTheBufferAndTheNextTransmissionStartsAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSpeaker(t, plain, 960, time.Second)
		s.Play(tone(5 * dsp.SampleRate))
		time.Sleep(time.Second)
		s.Play(nil)
		synctest.Wait()
		if s.Playing() || dsp.Duration(len(s.heard(Mono))) > time.Second {
			t.Errorf("%v was played", dsp.Duration(len(s.heard(Mono))))
		}
		asked := time.Now()
		s.send(tone(6000))
		if s.began != asked || dsp.Peak(s.heard(Mono)[:20]) < 0.5 {
			t.Errorf("it began %v later, with %v", s.began.Sub(asked), s.heard(Mono)[:20])
		}
	})
}

func TestASoundServerThatFallsBehindIsAGapAndASlowAnswerIsNot(t *testing.T) {
	const ms = time.Millisecond
	var d gapDetector
	for _, report := range []struct {
		asked, answered, played time.Duration
		gap                     bool
	}{
		{100 * ms, 400 * ms, 90 * ms, false}, {500 * ms, 501 * ms, 490 * ms, false}, {600 * ms, 900 * ms, 590 * ms, false},
		{1000 * ms, 1001 * ms, 790 * ms, true}, {1100 * ms, 1101 * ms, 890 * ms, false},
	} {
		if at := time.Unix(1, 0); d.note(at.Add(report.asked), at.Add(report.answered), report.played) != report.gap {
			t.Errorf("%+v", report)
		}
	}
}

func TestCallsToAHungSoundSystemGiveUpAndCostOneThread(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		usual := turn
		defer func() { turn = usual }()
		turn = make(chan struct{}, 1)
		answer, undone, calls := make(chan int), make(chan int), 0
		for range 10 {
			if _, err := inTurn(func() (int, error) { calls++; return <-answer, nil }, func(n int) {
				undone <- n
			}); !errors.Is(err, errHung) {
				t.Errorf("got %v", err)
			}
		}
		answer <- 7
		if late := <-undone; late != 7 || calls != 1 {
			t.Errorf("%d calls were made, and %d was undone", calls, late)
		}
		synctest.Wait()
	})
}
