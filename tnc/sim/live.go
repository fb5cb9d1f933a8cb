package sim

import (
	"context"
	"sync"
	"time"

	"heaviside/tnc"
)

// Live is a pair whose stations each have a Loop, so that hosts and panels can drive them.
type Live struct {
	A, B *tnc.Loop
	pair *Pair
}

// Live hands the stations to their loops. The pair must not be stepped after this.
func (p *Pair) Live() *Live { return &Live{A: tnc.NewLoop(p.A), B: tnc.NewLoop(p.B), pair: p} }

// Run keeps the air moving at speed times real time until ctx ends. At speed 0 only Step moves it.
func (l *Live) Run(ctx context.Context, speed int) {
	var running sync.WaitGroup
	defer running.Wait()
	for _, loop := range [...]*tnc.Loop{l.A, l.B} {
		running.Go(func() { loop.Run(ctx) })
	}
	ticker := time.NewTicker(Tick)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			for range speed {
				l.Step()
			}
		}
	}
}

// Step advances both stations by one Tick. The loops must be running.
func (l *Live) Step() {
	loops := [...]*tnc.Loop{l.A, l.B}
	l.pair.step(func(side int, f func(*tnc.Station)) { loops[side].Do(f) })
}
