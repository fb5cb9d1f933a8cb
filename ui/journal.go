//go:build !nogui

package ui

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
)

// How much the panel remembers.
const (
	mostFrames   = 300
	mostStations = 200
	mostLines    = 120
	// The throughput graph has trafficBars of trafficStep each.
	trafficBars = 28
	trafficStep = 5 * time.Second
)

// journal is what has happened, as the panel lists it. Its slices are replaced and never
// changed, so a copy of it is a snapshot. It is kept on the station's goroutine.
type journal struct {
	frames   []frameRow   // newest first
	stations []stationRow // the same
	lines    []consoleLine
	traffic  [trafficBars]int // bytes, newest last
	barEnds  time.Duration

	plotted   protocol.FrameReport // the frame whose constellation is shown
	sinceData int                  // frames since the last with a body worth plotting
	done      int                  // bytes delivered of the present batch
	drained   bool
	failure   string // why the last call or link failed

	edition int // counts the changes
}

type frameRow struct {
	at   time.Time
	sent bool
	protocol.FrameReport
}

type stationRow struct {
	at      time.Time
	call    protocol.CallSign
	locator protocol.Locator
	snr     dsp.DB
}

type consoleLine struct {
	from string // empty for the program's own remarks
	text string
	open bool // more of it may follow
}

func prepend[T any](list []T, item T, most int) []T {
	return append([]T{item}, list[:min(len(list), most-1)]...)
}

// advance moves the traffic graph on to the station's clock.
func (j *journal) advance(clock time.Duration) {
	for j.barEnds = max(j.barEnds, clock-trafficBars*trafficStep); j.barEnds <= clock; j.barEnds += trafficStep {
		copy(j.traffic[:], j.traffic[1:])
		j.traffic[trafficBars-1] = 0
		j.edition++
	}
}

// follow takes an event. ours says that any link belongs to the operator: a host's mail is not shown.
func (j *journal) follow(event protocol.Event, peer protocol.CallSign, ours bool) {
	j.edition++
	switch e := event.(type) {
	case protocol.FrameSent:
		j.frames = prepend(j.frames, frameRow{time.Now(), true, protocol.FrameReport{Name: e.Name, Bytes: e.Bytes}}, mostFrames)
	case protocol.FrameHeard:
		j.heard(e.FrameReport, peer)
	case protocol.QueueChanged:
		if j.drained && e.Bytes > 0 {
			j.done = 0
		}
		j.drained = e.Bytes == 0
	case protocol.Delivered:
		j.done += e.Bytes
		j.traffic[trafficBars-1] += e.Bytes
	case protocol.Received:
		j.received(e, peer, ours)
	case protocol.StateChanged:
		if e.State.Linked() {
			j.failure = ""
		}
	case protocol.Connected:
		j.remark("Connected to %v at %d Hz.", e.Peer, e.Width)
	case protocol.WaveformChanged:
		j.remark("The link goes on in %s, at %d Hz.", map[bool]string{true: "Kennelly", false: "ARDOP"}[e.Fast], e.Width)
	case protocol.AirChanged:
		j.remark("The protocol is now %v.", e.Air)
	case protocol.PingAnswered:
		j.remark("The ping was answered: we are heard at %.0f dB, with quality %d.", e.SNR, e.Quality)
	case protocol.PingUnanswered:
		j.remark("%v did not answer the ping.", e.Target)
	case protocol.Refused:
		j.remark("Refused a call from %v: %v.", e.Caller, e.Why)
	case protocol.Ended:
		j.ended(e)
	}
}

func (j *journal) heard(frame protocol.FrameReport, peer protocol.CallSign) {
	// A data frame's constellation says more than those of the short frames that follow it.
	const worthPlotting, lingers = 60, 3
	if j.sinceData++; len(frame.Constellation) > worthPlotting {
		j.sinceData = 0
	}
	if j.sinceData == 0 || j.sinceData > lingers || j.plotted.Name == "" {
		j.plotted = frame
	}
	frame.Constellation = nil
	j.frames = prepend(j.frames, frameRow{time.Now(), false, frame}, mostFrames)
	if frame.Linked {
		frame.From = peer
	}
	if frame.From.IsZero() {
		return
	}
	row := stationRow{time.Now(), frame.From, frame.Locator, frame.SNR}
	others := slices.DeleteFunc(slices.Clone(j.stations), func(old stationRow) bool {
		if old.call == row.call && row.locator == (protocol.Locator{}) {
			row.locator = old.locator
		}
		return old.call == row.call
	})
	j.stations = prepend(others, row, mostStations)
}

func (j *journal) received(e protocol.Received, peer protocol.CallSign, ours bool) {
	if e.Origin != protocol.Damaged {
		j.traffic[trafficBars-1] += len(e.Data)
	}
	switch {
	case e.Origin == protocol.FromBroadcast:
		j.say("Heard", string(e.Data))
	case e.Origin == protocol.FromLink && ours:
		j.say(peer.String(), string(e.Data))
	}
}

// say adds text, which may end in the middle of a line or of a character.
func (j *journal) say(from, text string) {
	const longestLine = 600
	lines := slices.Clone(j.lines)
	for part := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)) {
		if last := len(lines) - 1; last >= 0 && lines[last].open && lines[last].from == from {
			part, lines = lines[last].text+part, lines[:last]
		}
		part, ended := strings.CutSuffix(part, "\n")
		lines = append(lines, consoleLine{from, part, !ended && len(part) < longestLine})
	}
	j.lines = lines[max(len(lines)-mostLines, 0):]
	j.edition++
}

func (j *journal) remark(format string, args ...any) { j.say("", fmt.Sprintf(format, args...)+"\n") }

func (j *journal) ended(e protocol.Ended) {
	story := explain(e)
	if e.Why != protocol.Closed && e.Why != protocol.Aborted {
		j.failure = story
	}
	j.done = 0
	j.remark("%s", story)
}
