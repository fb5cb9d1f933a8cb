package modem

import (
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

func whiteNoise(d time.Duration) []float32 {
	return channel.New(channel.Conditions{Noise: 1e-3}).Process(nil, silence(d))
}

func TestListeningDoesNotAllocate(t *testing.T) {
	r, audio := NewReceiver(DefaultOptions, &ear{}), whiteNoise(5*time.Minute)
	for n := range audio {
		audio[n] += 0.1 * float32(real(dsp.Phasor(dsp.Hz(1700).Step()*float64(n))))
	}
	if allocations := testing.AllocsPerRun(1, func() { r.Process(audio); r.Receiving() }); allocations > 0 {
		t.Errorf("%v allocations in five minutes", allocations)
	}
}

// deaf forgets what it hears.
type deaf struct{}

func (deaf) Arriving(ardop.Header) {}
func (deaf) Heard(ardop.Reception) {}

func TestMemoryIsFlatThroughFailingFrames(t *testing.T) {
	lengthy(t)
	random, r := rand.New(rand.NewPCG(1, 1)), NewReceiver(DefaultOptions, deaf{})
	heapAfter := func(frames int) uint64 {
		for i := range frames {
			frame := ardoptest.RandomFrame(random, ardop.Modes[3+i%2].Type(i%4 < 2))
			r.Process(overAir(channel.Conditions{Seed: random.Uint64()}, -8, Modulate(frame, DefaultFraming)))
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	if short, long := heapAfter(20), heapAfter(80); long > short+1_000_000 {
		t.Errorf("the heap grew from %d to %d bytes", short, long)
	}
	runtime.KeepAlive(r)
}

func BenchmarkListenToASecondOfNoise(b *testing.B) {
	r, audio := NewReceiver(DefaultOptions, deaf{}), whiteNoise(time.Minute)
	for i := 0; b.Loop(); i++ {
		r.Process(audio[i%60*dsp.SampleRate:][:dsp.SampleRate])
	}
}

func BenchmarkAFailingFrame(b *testing.B) {
	for frameType, snr := range map[ardop.Type]dsp.DB{0x74: 6, 0x7A: -2} {
		b.Run(frameType.String(), func(b *testing.B) {
			frame := ardop.Frame{
				Header: ardop.Header{Type: frameType},
				Data:   ardoptest.Bytes(rand.New(rand.NewPCG(1, 1)), frameType.Mode().Capacity()),
			}
			audio := overAir(channel.Conditions{}, snr, Modulate(frame, DefaultFraming))
			for b.Loop() {
				receive(DefaultOptions, audio)
			}
		})
	}
}
