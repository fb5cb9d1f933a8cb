//go:build !nogui

package ui

import (
	"heaviside/dsp"
	"heaviside/hostapi"
	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/waterfall"
)

// mostRows is how far the waterfall catches up after a pause.
const mostRows = 8

// snapshot is what the panel copies from the station on each tick.
type snapshot struct {
	status   tnc.Status
	settings tnc.Settings
	company  hostapi.Company
	journal  journal
	rows     [mostRows][waterfall.RowSize]float32
	fresh    int // how many of rows are new
}

// watcher is the panel's agent on the station's goroutine.
type watcher struct {
	hub      *hostapi.Hub
	journal  journal
	drawn    int64 // where in the station's audio the last row ended
	snapshot snapshot
}

func (w *watcher) start(station *tnc.Station) {
	station.Observe(func(event protocol.Event) {
		w.journal.advance(dsp.Duration(station.Shown().End()))
		w.journal.follow(event, station.Status().Peer, w.hub.Company().OperatorOwns)
	})
}

// take renews the snapshot, without allocating.
func (w *watcher) take(station *tnc.Station) {
	s, audio := &w.snapshot, station.Shown()
	w.journal.advance(dsp.Duration(audio.End()))
	s.status, s.settings, s.company, s.journal = station.Status(), station.Settings(), w.hub.Company(), w.journal
	w.drawn = max(w.drawn, audio.End()-mostRows*waterfall.RowStep)
	for s.fresh = 0; w.drawn+waterfall.RowStep <= audio.End(); s.fresh++ {
		w.drawn += waterfall.RowStep
		audio.Read(s.rows[s.fresh][:], w.drawn-waterfall.RowSize)
	}
}
