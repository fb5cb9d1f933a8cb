//go:build !nogui

package ui

import (
	"heaviside/tnc"
	"heaviside/waterfall"
)

// mostRows is how far the waterfall catches up after a pause.
const mostRows = 8

// snapshot is what the panel copies from the station on each tick.
type snapshot struct {
	status   tnc.Status
	settings tnc.Settings
	rows     [mostRows][waterfall.RowSize]float32
	fresh    int   // how many of rows are new
	drawn    int64 // where in the station's audio the last row ended
}

// take runs on the station's goroutine.
func (s *snapshot) take(station *tnc.Station) {
	s.status, s.settings = station.Status(), station.Settings()
	audio := station.Shown()
	s.drawn = max(s.drawn, audio.End()-mostRows*waterfall.RowStep)
	for s.fresh = 0; s.drawn+waterfall.RowStep <= audio.End(); s.fresh++ {
		s.drawn += waterfall.RowStep
		audio.Read(s.rows[s.fresh][:], s.drawn-waterfall.RowSize)
	}
}
