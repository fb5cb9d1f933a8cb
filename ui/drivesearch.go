//go:build !nogui

package ui

import (
	"context"
	"sync"

	"heaviside/rig"
	"heaviside/tnc"
)

// driveSearch looks for the drive level on a goroutine of its own. Any goroutine may use it.
type driveSearch struct {
	stop context.CancelFunc

	mu    sync.Mutex
	found driveProgress
}

// driveProgress is what a search has found so far.
type driveProgress struct {
	level    tnc.Percent
	meters   rig.Meters
	finished bool
	err      error
}

// startDriveSearch starts one that an abort stops. It is not queued, since it takes many seconds.
func (c *client) startDriveSearch() *driveSearch {
	ctx, stop := context.WithCancel(context.Background())
	search := &driveSearch{stop: stop}
	c.onAbort = stop
	go search.run(ctx, c.station.Loop)
	return search
}

func (s *driveSearch) run(ctx context.Context, loop *tnc.Loop) {
	defer s.stop()
	level, err := loop.FindDrive(ctx, s.step)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.found.level = level
	s.found.err = err
	s.found.finished = true
}

func (s *driveSearch) step(level tnc.Percent, meters rig.Meters) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.found.level = level
	s.found.meters = meters
}

func (s *driveSearch) progress() driveProgress {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.found
}
