package audio

import (
	"context"
	"math"
	"sync/atomic"
	"time"

	"heaviside/dsp"
)

// probeEvery is how often an idle playback device is checked on.
const probeEvery = 250 * time.Millisecond

// sink is a playback device. Its methods may block, and so run on the output's goroutine.
type sink interface {
	// play calls b.finished when the last sample has left. If ctx ends first, it throws the rest away.
	play(ctx context.Context, b *burst) error
	// probe checks that the idle device is still there.
	probe() error
}

// burst is a whole transmission at the device's rate, so that nothing the station does can leave a gap in it.
type burst struct {
	*playback
	samples  []float32
	finished func()
}

// playback is what the station and a sink share.
type playback struct {
	level               atomic.Uint32 // the bits of a float32
	supplied, underruns atomic.Int64
}

func (p *playback) gain() float32 { return math.Float32frombits(p.level.Load()) }

func (p *playback) SetLevel(level float32) { p.level.Store(math.Float32bits(level)) }

func (p *playback) Supplied() int64 { return p.supplied.Load() }

func (p *playback) Underruns() int { return int(p.underruns.Load()) }

// transmission is one call of Play.
type transmission struct {
	audio  []float32
	ctx    context.Context
	cancel context.CancelFunc
	left   atomic.Bool
}

// output carries transmissions to a sink, on a goroutine of its own.
type output struct {
	playback
	busy    atomic.Bool        // the sink is playing, or winding down
	current *transmission      // belongs to the station's goroutine
	next    chan *transmission // holds the latest
	life    context.Context
	stop    context.CancelFunc
	stopped chan struct{}
}

// newOutput calls wake each time that a transmission has left, and again when it is ready for the next.
func newOutput(to sink, rate int, wake func()) *output {
	out := &output{next: make(chan *transmission, 1), stopped: make(chan struct{})}
	out.life, out.stop = context.WithCancel(context.Background())
	go out.run(to, rate, wake)
	return out
}

func (out *output) Play(audio []float32) {
	if out.current != nil {
		out.current.cancel()
	}
	select {
	case <-out.next:
	default:
	}
	out.current = nil
	if audio != nil {
		out.current = &transmission{audio: audio}
		out.current.ctx, out.current.cancel = context.WithCancel(out.life)
		out.next <- out.current
	}
}

func (out *output) Playing() bool { return out.current != nil && !out.current.left.Load() }

// Ready reports whether a transmission would start at once.
func (out *output) Ready() bool { return !out.busy.Load() }

// run ends at the sink's first failure. Supplied then stands still, which is how the station learns of it.
func (out *output) run(to sink, rate int, wake func()) {
	defer close(out.stopped)
	probe := time.NewTicker(probeEvery)
	defer probe.Stop()
	for out.life.Err() == nil {
		select {
		case <-out.life.Done():
		case <-probe.C:
			if to.probe() != nil {
				return
			}
			out.supplied.Add(1)
		case t := <-out.next:
			resampler := dsp.NewResampler(dsp.SampleRate, float64(rate))
			samples := resampler.Flush(resampler.Process(nil, t.audio))
			finished := func() {
				t.left.Store(true)
				wake()
			}
			out.busy.Store(true)
			if t.ctx.Err() == nil {
				err := to.play(t.ctx, &burst{playback: &out.playback, samples: samples, finished: finished})
				if err != nil {
					return
				}
			}
			out.busy.Store(false)
			wake()
		}
	}
}
