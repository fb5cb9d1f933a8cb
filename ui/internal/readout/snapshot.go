// Package readout is what a panel shows of the station, and the words that it uses. It draws nothing,
// so the window and the web page share it.
package readout

import (
	"heaviside/dsp"
	"heaviside/hostapi"
	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/waterfall/spectrogram"
)

// mostRows is how far the waterfall catches up after a pause.
const mostRows = 8

// Snapshot is what a panel copies from the station on each tick.
type Snapshot struct {
	Status   tnc.Status
	Settings tnc.Settings
	Company  hostapi.Company
	Journal  Journal
	Rows     [mostRows][spectrogram.RowSize]float32
	Fresh    int   // how many of the rows are new
	Drawn    int64 // where in the station's audio the last row ended
}

// Dial is the radio's frequency, or zero if that is not known.
func (s *Snapshot) Dial() dsp.Hz { return dsp.Hz(1000 * s.Settings.Dial) }

// Watcher is a panel's agent on the station's goroutine.
type Watcher struct {
	Hub     *hostapi.Hub
	Journal Journal
}

// Start has the journal follow the station.
func (w *Watcher) Start(station *tnc.Station) {
	station.Observe(func(event protocol.Event) {
		w.Journal.advance(dsp.Duration(station.Shown().End()))
		w.Journal.follow(event, new(station.Status()), w.Hub.Company().OperatorOwns)
	})
}

// Renew brings a snapshot up to date, without allocating.
func (w *Watcher) Renew(s *Snapshot, station *tnc.Station) {
	audio := station.Shown()
	w.Journal.advance(dsp.Duration(audio.End()))
	s.Status = station.Status()
	s.Settings = station.Settings()
	s.Company = w.Hub.Company()
	s.Journal = w.Journal
	s.Drawn = max(s.Drawn, audio.End()-mostRows*spectrogram.RowStep)
	s.Fresh = 0
	for s.Drawn+spectrogram.RowStep <= audio.End() {
		s.Drawn += spectrogram.RowStep
		audio.Read(s.Rows[s.Fresh][:], s.Drawn-spectrogram.RowSize)
		s.Fresh++
	}
}
