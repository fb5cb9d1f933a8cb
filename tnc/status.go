package tnc

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
)

// Status is a snapshot of the station, for display.
type Status struct {
	State   protocol.State
	Trouble error // why it is offline, if it should not be
	Keyed   bool
	Busy    bool
	Queued  int
	Input   dsp.DB // the recent peak, against full scale

	Peer  protocol.CallSign  // zero outside a link
	Width protocol.Bandwidth // of the link, or the widest that we would agree to

	// ChangeOver is how much of our leader the last peer missed, if it could tell us.
	ChangeOver *time.Duration

	Sent     string // the last frame's name
	Arriving string // empty unless a frame is arriving
	Heard    protocol.FrameReport
	Frames   int // heard so far
}

// Status is the station's state now.
func (s *Station) Status() Status {
	status := s.status
	status.Trouble, status.Input = s.trouble, dsp.Decibels(float64(s.meter.peak*s.meter.peak))
	if status.Peer.IsZero() {
		status.Width = s.settings.Bandwidth.Width
	}
	return status
}

// Shown is the last second of audio: ours while we transmit, and otherwise the receiver's.
func (s *Station) Shown() *dsp.History[float32] { return s.shown }

func (s *Status) follow(event protocol.Event) {
	switch e := event.(type) {
	case protocol.StateChanged:
		s.State = e.State
	case protocol.PTTChanged:
		s.Keyed, s.Arriving = e.Keyed, ""
	case protocol.BusyChanged:
		s.Busy = e.Busy
	case protocol.QueueChanged:
		s.Queued = e.Bytes
	case protocol.Connected:
		s.Peer, s.Width = e.Peer, e.Width
	case protocol.Timed:
		s.ChangeOver = &e.Lost
	case protocol.Ended:
		s.Peer = protocol.CallSign{}
	case protocol.FrameSent:
		s.Sent = e.Name
	case protocol.FrameArriving:
		s.Arriving = e.Name
	case protocol.FrameHeard:
		s.Arriving, s.Heard = "", e.FrameReport
		s.Frames++
	}
}

const (
	clipLevel = 0.97
	// clipWarnings is the least time between two of them.
	clipWarnings = 10 * time.Second
	// meterFall is how long the peak takes to fall to a half.
	meterFall = 300 * time.Millisecond
)

// meter follows the input level.
type meter struct {
	peak        float32
	nextWarning time.Duration
}

func (m *meter) measure(audio []float32, now time.Duration) (peaks protocol.InputClipped, warn bool) {
	for _, x := range audio {
		peaks.Low, peaks.High = min(peaks.Low, x), max(peaks.High, x)
	}
	peak := max(peaks.High, -peaks.Low)
	m.peak = max(peak, m.peak/(1+0.7*float32(dsp.Duration(len(audio)))/float32(meterFall)))
	if warn = peak > clipLevel && now >= m.nextWarning; warn {
		m.nextWarning = now + clipWarnings
	}
	return peaks, warn
}
