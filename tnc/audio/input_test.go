package audio

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/gen2brain/malgo"
	"pgregory.net/rapid"

	"heaviside/dsp"
)

func TestEverySampleFormatKeepsItsResolutionAndClips(t *testing.T) {
	for sample, bits := range map[malgo.FormatType]float64{malgo.FormatU8: 8, malgo.FormatS16: 16, malgo.FormatS24: 24, malgo.FormatS32: 24, malgo.FormatF32: 24} {
		f := format{channels: 1, sample: sample}
		frame := make([]byte, f.frameBytes())
		rapid.Check(t, func(t *rapid.T) {
			x := rapid.Float32Range(-1, 1).Draw(t, "sample")
			f.encode(frame, []float32{x}, 1)
			if math.Abs(float64(f.decode(frame)-x)) > math.Exp2(1-bits) {
				t.Fatalf("format %v: %v comes back as %v", sample, x, f.decode(frame))
			}
		})
		f.encode(frame, []float32{1.5}, 1)
		if f.decode(frame) < 0.99 {
			t.Errorf("format %v: too much wraps round to %v", sample, f.decode(frame))
		}
	}
	frame := []byte{0}
	(format{channels: 1, sample: malgo.FormatU8}).encode(frame, nil, 1)
	if frame[0] != 0x80 {
		t.Errorf("unsigned silence is %#x", frame[0])
	}
}

func TestTheRingKeepsTheNewestAndCountsTheRest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := ring{samples: make([]float32, rapid.IntRange(1, 9).Draw(t, "room"))}
		for range 3 {
			var all []float32
			for _, part := range rapid.SliceOf(rapid.SliceOf(rapid.Float32())).Draw(t, "callbacks") {
				r.put(part)
				all = append(all, part...)
			}
			if got, dropped := r.drain(nil); dropped != max(len(all)-len(r.samples), 0) ||
				!slices.Equal(got, all[dropped:]) {
				t.Fatalf("of %v it keeps %v and counts %d", all, got, dropped)
			}
		}
	})
}

// microphone delivers audio as a card does whose clock is 4000 ppm slow,
// through a sound system with room for two seconds.
type microphone struct {
	*input
	now    time.Time
	random *rand.Rand
}

func newMicrophone() *microphone {
	return &microphone{
		newInput(format{rate: dsp.SampleRate, channels: 1, sample: malgo.FormatS16}),
		time.Unix(1, 0),
		rand.New(rand.NewPCG(1, 1)),
	}
}

func (m *microphone) deliver(length time.Duration) {
	for ; length > 0; length -= period {
		m.accept(make([]byte, m.frames(period)*m.frameBytes()), m.now)
	}
}

// run has the callbacks come late and in bursts.
func (m *microphone) run(d time.Duration, read bool) {
	for d > 0 {
		wait := period * time.Duration(1+m.random.IntN(8))
		m.now, d = m.now.Add(wait+wait/250), d-wait
		m.deliver(wait)
		if read {
			m.Read(nil)
		}
	}
}

func (m *microphone) freeze(d time.Duration) {
	m.now = m.now.Add(d)
	m.deliver(min(d, 2*time.Second))
}

func TestLostAudioIsCountedAndLateAudioIsNot(t *testing.T) {
	for name, c := range map[string]struct {
		stall func(*microphone)
		lost  time.Duration
	}{
		"an hour of jitter and drift":              {func(m *microphone) { m.run(time.Hour, true) }, 0},
		"a freeze that the sound system rides out": {func(m *microphone) { m.freeze(1900 * time.Millisecond) }, 0},
		"a longer freeze":                          {func(m *microphone) { m.freeze(9 * time.Second) }, 7 * time.Second},
		"the station alone held up":                {func(m *microphone) { m.run(10*time.Second, false) }, 10*time.Second - captureRoom},
	} {
		m := newMicrophone()
		m.run(5*time.Second, true)
		c.stall(m)
		m.Read(nil)
		m.run(5*time.Second, true)
		if lost := m.TakeLost(); (lost - c.lost).Abs() > c.lost/20 {
			t.Errorf("%s: %v counted, not %v", name, lost, c.lost)
		}
	}
}
