package readout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/tnc"
)

// How much the panel remembers.
const (
	mostFrames   = 300
	mostStations = 200
	mostLines    = 120
)

// Journal is what has happened, as the panel lists it. Its slices are replaced and never
// changed, so a copy of it is a snapshot. It is kept on the station's goroutine.
type Journal struct {
	Frames   []FrameRow   // newest first
	Stations []StationRow // the same
	Lines    []Line
	traffic  traffic

	Plotted   protocol.FrameReport // the frame whose constellation is shown
	sinceData int                  // frames since the last with a body worth plotting
	clock     *dsp.PPM             // the error of the last frame that was long enough to show it
	Done      int                  // bytes delivered of the present batch
	drained   bool
	Failure   string // why the last call or link failed

	Edition int // counts the changes
}

// Replaced reports whether one of a journal's slices has something in it, and is not the one that is shown.
func Replaced[T any](shown, latest []T) bool {
	if len(latest) == 0 {
		return false
	}
	return len(shown) == 0 || &shown[0] != &latest[0]
}

// FrameRow is a frame, sent or heard.
type FrameRow struct {
	At   time.Time
	Sent bool
	protocol.FrameReport
}

// StationRow is a station that has been heard.
type StationRow struct {
	At      time.Time
	Call    protocol.CallSign
	Locator protocol.Locator
	SNR     dsp.DB
}

// Line is one of the console's.
type Line struct {
	From string // empty for the program's own remarks
	Text string
	open bool // more of it may follow
}

func prepend[T any](list []T, item T, most int) []T {
	return append([]T{item}, list[:min(len(list), most-1)]...)
}

// advance moves the throughput graph on to the station's clock.
func (j *Journal) advance(clock time.Duration) {
	if j.traffic.advance(clock) {
		j.Edition++
	}
}

// follow takes an event. ours says that any link belongs to the operator: a host's mail is not shown.
func (j *Journal) follow(event protocol.Event, status *tnc.Status, ours bool) {
	peer := status.Peer
	j.Edition++
	switch e := event.(type) {
	case protocol.FrameSent:
		frame := protocol.FrameReport{Name: e.Name, Bytes: e.Bytes}
		j.Frames = prepend(j.Frames, FrameRow{At: time.Now(), Sent: true, FrameReport: frame}, mostFrames)
	case protocol.FrameHeard:
		j.heard(e.FrameReport, peer)
	case protocol.QueueChanged:
		if j.drained && e.Bytes > 0 {
			j.Done = 0
		}
		j.drained = e.Bytes == 0
	case protocol.Delivered:
		j.Done += e.Bytes
		j.traffic.add(e.Bytes)
	case protocol.Received:
		j.received(e, peer, ours)
	case protocol.StateChanged:
		if e.State.Linked() {
			j.Failure = ""
		} else if e.State == protocol.FECSend || e.State == protocol.FECReceive {
			j.traffic.begin()
		}
	case protocol.Connected:
		j.traffic.begin()
		j.remark("Connected to %v at %d Hz.", e.Peer, e.Width)
	case protocol.WaveformChanged:
		waveform := "ARDOP"
		if e.Fast {
			waveform = "Kennelly"
		}
		j.remark("The link goes on in %s, at %d Hz.", waveform, e.Width)
	case protocol.AirChanged:
		j.remark("The protocol is now %v.", e.Air)
	case protocol.PingAnswered:
		j.remark("The ping was answered: we are heard at %.0f dB, with quality %d.", e.SNR, e.Quality)
	case protocol.PingUnanswered:
		j.remark("%v did not answer the ping.", e.Target)
	case protocol.Refused:
		j.remark("Refused a call from %v: %v.", e.Caller, e.Why)
	case protocol.Ended:
		j.ended(e, status.LastLink)
	}
}

// plot lets a data frame's constellation stay, since it says more than those of the short frames that follow it.
func (j *Journal) plot(frame protocol.FrameReport) {
	const (
		worthPlotting = 60 // symbols
		lingers       = 3  // frames
	)
	j.sinceData++
	if len(frame.Constellation) > worthPlotting {
		j.sinceData = 0
	}
	isLingering := j.sinceData > 0 && j.sinceData <= lingers
	if !isLingering || j.Plotted.Name == "" {
		j.Plotted = frame
	}
}

func (j *Journal) heard(frame protocol.FrameReport, peer protocol.CallSign) {
	j.plot(frame)
	if frame.Bytes > 0 && frame.OK {
		j.clock = new(frame.Clock)
	}
	frame.Constellation = nil
	j.Frames = prepend(j.Frames, FrameRow{At: time.Now(), FrameReport: frame}, mostFrames)
	if frame.Linked {
		frame.From = peer
	}
	if frame.From.IsZero() {
		return
	}
	row := StationRow{time.Now(), frame.From, frame.Locator, frame.SNR}
	others := slices.Clone(j.Stations)
	at := slices.IndexFunc(others, func(old StationRow) bool { return old.Call == row.Call })
	if at >= 0 {
		row.Locator = cmp.Or(row.Locator, others[at].Locator)
		others = slices.Delete(others, at, at+1)
	}
	j.Stations = prepend(others, row, mostStations)
}

func (j *Journal) received(e protocol.Received, peer protocol.CallSign, ours bool) {
	if e.Origin != protocol.Damaged {
		j.traffic.add(len(e.Data))
	}
	switch {
	case e.Origin == protocol.FromBroadcast:
		j.Say("Heard", string(e.Data))
	case e.Origin == protocol.FromLink && ours:
		j.Say(peer.String(), string(e.Data))
	}
}

// Say adds text, which may end in the middle of a line or of a character.
func (j *Journal) Say(from, text string) {
	const longestLine = 600 // bytes, after which more text starts a new one
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	lines := slices.Clone(j.Lines)
	for part := range strings.Lines(text) {
		last := len(lines) - 1
		continuesLast := last >= 0 && lines[last].open && lines[last].From == from
		if continuesLast {
			part = lines[last].Text + part
			lines = lines[:last]
		}
		part, ended := strings.CutSuffix(part, "\n")
		open := !ended && len(part) < longestLine
		lines = append(lines, Line{From: from, Text: part, open: open})
	}
	j.Lines = lines[max(len(lines)-mostLines, 0):]
	j.Edition++
}

func (j *Journal) remark(format string, args ...any) { j.Say("", fmt.Sprintf(format, args...)+"\n") }

func (j *Journal) ended(e protocol.Ended, record tnc.LinkRecord) {
	story := explain(e)
	intended := e.Why == protocol.Closed || e.Why == protocol.Aborted
	if !intended {
		j.Failure = story
	}
	if record.Length > 0 {
		story += fmt.Sprintf(" In %s it sent %d bytes and received %d: %.0f bytes a minute.",
			minutesAndSeconds(record.Length), record.Sent, record.Received, record.BytesPerMinute())
	}
	j.remark("%s", story)
	if record.Advice != "" {
		j.Failure = record.Advice
		j.remark("%s", record.Advice)
	}
	j.Done = 0
}

func minutesAndSeconds(d time.Duration) string {
	if seconds := int(d.Round(time.Second).Seconds()); seconds >= 60 {
		return fmt.Sprintf("%d min %d s", seconds/60, seconds%60)
	}
	return fmt.Sprintf("%.0f s", d.Seconds())
}
