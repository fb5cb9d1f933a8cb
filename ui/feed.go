//go:build !nogui

package ui

import (
	"sync/atomic"

	"heaviside/tnc"
	"heaviside/ui/cli"
	"heaviside/ui/internal/readout"
)

// feed carries snapshots from the station's goroutine to Fyne's. It is the part of the panel that goroutines share.
type feed struct {
	// Fyne's goroutine sets these, and panel.follow reads them.
	shown, minimised atomic.Bool
	engaged          atomic.Bool // in a link or transmitting, when more processor time may go on drawing

	// snapshot is written during fetch and read during panel.draw. panel.follow waits for each in turn.
	snapshot readout.Snapshot

	loop    *tnc.Loop
	watcher readout.Watcher    // belongs to the station's goroutine
	renew   func(*tnc.Station) // made once, so that fetch allocates nothing
}

// startFeed has a journal follow the station, and returns the settings that it begins with.
func startFeed(station cli.View) (*feed, tnc.Settings) {
	f := &feed{loop: station.Loop, watcher: readout.Watcher{Hub: station.Hub}}
	f.renew = func(s *tnc.Station) { f.watcher.Renew(&f.snapshot, s) }
	var settings tnc.Settings
	f.loop.Do(func(s *tnc.Station) {
		f.watcher.Start(s)
		settings = s.Settings()
	})
	return f, settings
}

// fetch renews the snapshot, unless the window is out of sight or the station has stopped.
// It may block, so it is not for Fyne's goroutine.
func (f *feed) fetch() (renewed bool) {
	inSight := f.shown.Load() && !f.minimised.Load()
	if !inSight {
		return false
	}
	return f.loop.Do(f.renew)
}

// writeLine adds to the journal. It may block too.
func (f *feed) writeLine(from, text string) {
	f.loop.Do(func(*tnc.Station) { f.watcher.Journal.Say(from, text+"\n") })
}
