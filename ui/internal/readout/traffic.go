package readout

import (
	"math"
	"time"
)

const (
	// TrafficBars is how many the throughput graph has, each of trafficStep.
	TrafficBars = 28
	trafficStep = 5 * time.Second
	// Data arrives a burst at a time. After longestCycle with none, it has stopped.
	longestCycle = 20 * time.Second
)

// traffic is the throughput, as an exponential average.
// Each delivery counts over the time since the one before.
type traffic struct {
	bars                 [TrafficBars]float64 // in bytes a minute, newest last
	clock, barEnds, last time.Duration
	bytes, minutes       float64
}

func (t *traffic) rate() float64 {
	if t.minutes == 0 || t.clock-t.last > longestCycle {
		return 0
	}
	return t.bytes / t.minutes
}

// advance reports whether the graph has moved.
func (t *traffic) advance(clock time.Duration) (moved bool) {
	t.clock = clock
	t.barEnds = max(t.barEnds, clock-TrafficBars*trafficStep) // older bars would only scroll off
	for t.barEnds <= clock {
		t.barEnds += trafficStep
		copy(t.bars[:], t.bars[1:])
		t.bars[TrafficBars-1] = t.rate()
		moved = true
	}
	return moved
}

// begin marks the start of a link or a broadcast.
func (t *traffic) begin() {
	t.last = t.clock
	t.bytes = 0
	t.minutes = 0
}

func (t *traffic) add(bytes int) {
	const memory = 15 * time.Second // the average's time constant, which spans a few bursts
	since := min(t.clock-t.last, longestCycle)
	kept := math.Exp(-since.Seconds() / memory.Seconds())
	t.last = t.clock
	t.bytes = kept*t.bytes + float64(bytes)
	t.minutes = kept*t.minutes + since.Minutes()
	t.bars[TrafficBars-1] = t.rate()
}
