package tnc

import (
	"cmp"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/rig"
)

// Status is a snapshot of the station, for display.
type Status struct {
	State        protocol.State
	Trouble      error // why it is offline, if it should not be
	RadioTrouble error
	RadioAnswers bool          // it has given its frequency, since its settings last changed
	LogTrouble   error         // why the log file cannot be written
	Underruns    int           // gaps in transmissions, since the card was opened
	LostAudio    time.Duration // received audio that has been dropped, since then too
	Muted        error         // why the computer's mixer keeps our sound from the radio
	// Keyed lasts from the order to key until the radio is known to be receiving.
	// Sending is the part of that with audio.
	Keyed, Sending bool
	Testing        bool // what is being sent is the two-tone test
	// Stuck is why the radio is not known to be receiving, though it should be. It is the RadioTrouble too.
	Stuck   error
	CutOut  error     // why the last transmission was stopped to protect the transmitter
	UnkeyBy time.Time // when the transmitter must be off, whatever happens
	Busy    bool
	Queued  int
	Input   Input
	Drive   Percent // the setting, or the level that is being tried in its place

	Peer  protocol.CallSign  // zero outside a link
	Width protocol.Bandwidth // of the link, or the widest that we would agree to

	// ChangeOver is how much of our leader the last peer missed, if it could tell us.
	ChangeOver *time.Duration

	Sent     string // the last frame's name
	Arriving string // empty unless a frame is arriving
	Heard    protocol.FrameReport
	Frames   int // heard so far

	Fast FastStatus
	// LastLink is the record of the last link that was made and has ended.
	LastLink LinkRecord
}

// FastStatus is Kennelly's part in the present or the last link, ours or one that is being monitored.
type FastStatus struct {
	InUse          bool                 // by our link
	Burst          protocol.BurstReport // the last with data, sent or heard
	Good, Repeated int                  // blocks, both ways
	BandSNR        []dsp.DB             // of the last burst that was heard
}

func (f *FastStatus) follow(event protocol.Event) {
	switch e := event.(type) {
	case protocol.Connected:
		*f = FastStatus{}
	case protocol.WaveformChanged:
		f.InUse = e.Fast
	case protocol.Ended:
		f.InUse = false
	case protocol.FrameSent:
		f.Burst = cmp.Or(e.Burst, f.Burst)
	case protocol.BlocksReported:
		f.Good += e.Good
		f.Repeated += e.Failed
	case protocol.FrameHeard:
		if e.BandSNR != nil {
			f.Burst = cmp.Or(e.Burst, f.Burst)
			f.BandSNR = e.BandSNR
			f.Good += e.Burst.Blocks - e.Burst.Repeated
			f.Repeated += e.Burst.Repeated
		}
	}
}

// Status is the station's state now.
func (s *Station) Status() Status {
	status := s.status
	status.Trouble = s.trouble
	status.LogTrouble = s.log.Trouble()
	status.Input = s.meter.read(s.clock)
	transmitter := s.radio.Transmitter()
	status.Keyed = status.Sending || transmitter.PTT != rig.Receiving
	status.Stuck = transmitter.Trouble
	status.RadioTrouble = cmp.Or(status.Stuck, status.RadioTrouble)
	status.Testing = s.isSending(twoToneName)
	status.Drive = s.drive()
	if status.Peer.IsZero() {
		status.Width = s.settings.Bandwidth.Width
		if s.settings.Air == protocol.WINMOR {
			status.Width = s.settings.Winmor.Bandwidth
		}
	}
	return status
}

// Shown is the last second of audio: ours while we transmit, and otherwise the receiver's.
func (s *Station) Shown() *dsp.History[float32] { return s.shown }

func (s *Status) follow(event protocol.Event) {
	s.Fast.follow(event)
	switch e := event.(type) {
	case protocol.WaveformChanged:
		s.Width = e.Width
	case protocol.StateChanged:
		s.State = e.State
	case protocol.PTTChanged:
		s.Sending = e.Keyed
		s.Arriving = ""
	case protocol.BusyChanged:
		s.Busy = e.Busy
	case protocol.QueueChanged:
		s.Queued = e.Bytes
	case protocol.Connected:
		s.Peer = e.Peer
		s.Width = e.Width
	case protocol.Timed:
		s.ChangeOver = &e.Lost
	case protocol.Ended:
		s.Peer = protocol.CallSign{}
	case protocol.FrameSent:
		s.Sent = e.Name
	case protocol.FrameArriving:
		s.Arriving = e.Name
	case protocol.FrameHeard:
		s.Arriving = ""
		s.Heard = e.FrameReport
		s.Frames++
	}
}
