//go:build !nogui

package ui

import "time"

// The panel is drawn for each row of the waterfall, if the computer can do that cheaply.
const (
	quickest = 50 * time.Millisecond
	slowest  = 400 * time.Millisecond
)

// The shares of a core that the whole program should keep within.
const (
	listeningBudget = 0.12
	linkBudget      = 0.3
)

// Each second the interval is multiplied by a factor within these, so it backs off faster than it recovers.
const (
	leastStep    = 0.7
	greatestStep = 2
)

// pace spaces the panel's frames.
// Fyne paints the whole window for each, which is dear without a graphics card, as over VNC.
type pace struct {
	interval time.Duration
	since    time.Time
	used     time.Duration
}

// follow takes the processor time that has been used so far, and returns the time between frames.
func (p *pace) follow(now time.Time, used time.Duration, budget float64) time.Duration {
	if elapsed := now.Sub(p.since); elapsed >= time.Second {
		if !p.since.IsZero() {
			share := float64(used-p.used) / float64(elapsed)
			step := min(max(share/budget, leastStep), greatestStep)
			p.interval = time.Duration(float64(p.interval) * step)
		}
		p.since = now
		p.used = used
	}
	p.interval = min(max(p.interval, quickest), slowest)
	return p.interval
}
