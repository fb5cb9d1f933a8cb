package protocol

import (
	"time"

	"heaviside/dsp"
)

// Event is a notification for host programs and the panel.
type Event interface{ isEvent() }

// Ending is why a link, or the attempt at one, is over.
type Ending int

// The endings.
const (
	Closed          Ending = iota // both stations agreed
	Unconfirmed                   // our disconnect request got no answer
	TimedOut                      // no data moved for the time allowed
	Aborted                       // the host gave up
	PeerRestarted                 // the peer has forgotten the link and is calling afresh
	OutOfStep                     // a frame did not follow from the one before, so going on would corrupt the data
	Unanswered                    // nobody answered our call
	CallerVanished                // the handshake that a caller began was never finished
	ChannelBusy                   // the called station refused: the channel was in use
	NoBandwidthFits               // the called station refused: the offers do not meet
)

func (e Ending) String() string {
	return [...]string{
		"closed", "closed without an answer", "timed out", "aborted",
		"the other station started again", "the stations fell out of step", "no answer",
		"the caller vanished", "the channel is busy", "the bandwidths do not match",
	}[e]
}

// Origin is how received data came.
type Origin int

// The origins.
const (
	FromLink      Origin = iota // whole, in order and once
	FromBroadcast               // whole: a broadcast, or someone else's link
	Damaged                     // the best reading of a frame that failed its checks
)

// FrameReport describes a frame that was heard.
type FrameReport struct {
	Name          string
	Session       byte
	Linked        bool // it is of our link
	OK            bool
	From          CallSign // if the frame says
	Locator       Locator
	Bytes         int // of data
	Clock         dsp.PPM
	Quality       Quality
	SNR           dsp.DB
	Offset        dsp.Hz
	Constellation []complex64 // the ideal outer points lie on the unit circle

	// These are for Kennelly's bursts.
	Burst   BurstReport
	BandSNR []dsp.DB // in equal parts of its width, from the lowest
}

// BurstReport describes a Kennelly burst of data. It is zero for anything else.
type BurstReport struct {
	Modulation    string
	BitsPerSecond float64
	Blocks        int
	Repeated      int // of those: sent again, or failed and so to come again
}

// The events.
type (
	// StateChanged reports a new State.
	StateChanged struct{ State State }
	// QueueChanged gives the bytes not yet sent or not yet acknowledged.
	QueueChanged struct{ Bytes int }
	// Delivered counts bytes that have been acknowledged, or broadcast.
	Delivered struct{ Bytes int }
	// SetAside counts queued bytes that were purged unasked, other than by a link's end or a BREAK.
	// Restore brings them back.
	SetAside struct{ Bytes int }
	// SettingChanged gives a setting's new value, whoever changed it.
	SettingChanged struct{ Name, Value string }
	// AirChanged says that the station now speaks another protocol.
	AirChanged struct{ Air Air }
	// BusyChanged reports whether others are using the channel.
	BusyChanged struct{ Busy bool }
	// PTTChanged tells whoever keys the radio to do so.
	PTTChanged struct {
		Keyed bool
		ByUs  bool // so nobody else should
	}
	// DialMoved reports the radio's new frequency.
	DialMoved struct{ Hertz int64 }
	// RadioSaid carries bytes from the radio's control port.
	RadioSaid struct{ Bytes []byte }

	// Pending warns that a call or ping is arriving, so that a scanner can stop.
	Pending struct{}
	// PendingCancelled says that it was not for us after all.
	PendingCancelled struct{}
	// Called names which of our call signs a caller asked for.
	Called struct{ Target CallSign }
	// Refused reports a call that we turned down.
	Refused struct {
		Caller CallSign
		Why    Ending
	}
	// Connected reports a new link.
	Connected struct {
		Peer     CallSign
		Width    Bandwidth
		Outgoing bool
	}
	// Timed says how much of our leader the peer missed: the time that the radios take to turn round.
	Timed struct{ Lost time.Duration }
	// ModeChosen names the mode in which a WINMOR link sends from now on.
	ModeChosen struct{ Mode ModeName }
	// WaveformChanged says that a link now moves its data by Kennelly, or by ARDOP again.
	WaveformChanged struct {
		Fast  bool
		Width Bandwidth
	}
	// BlocksReported gives the peer's word on a Kennelly burst of ours.
	BlocksReported struct{ Good, Failed int }
	// TurnRequested says that we have asked to become the sender.
	TurnRequested struct{}
	// TurnGiven says that the peer has become the sender, and how many queued bytes that purged.
	TurnGiven struct {
		From   State
		Purged int
	}
	// Disconnecting says that we have begun to close the link.
	Disconnecting struct{}
	// Ended reports the end of a link or a call, and how many queued bytes were left.
	Ended struct {
		Peer   CallSign
		Why    Ending
		From   State
		Unsent int
	}

	// Received carries data for the host.
	Received struct {
		Origin Origin
		Data   []byte
	}
	// CallHeard reports a connect request for someone else.
	CallHeard struct {
		Caller, Target CallSign
		Offer          BandwidthOffer
	}
	// Identified reports an ID frame, our own or one that was heard.
	Identified struct {
		Call    CallSign
		Locator Locator
		Own     bool
	}
	// PingHeard reports a ping, whoever it was for.
	PingHeard struct {
		Caller, Target CallSign
		SNR            dsp.DB
		Quality        Quality
	}
	// PingReplied says that we have answered a ping.
	PingReplied struct{}
	// PingAnswered tells how the other station heard our ping.
	PingAnswered struct {
		SNR     dsp.DB
		Quality Quality
	}

	// PingUnanswered says that our ping has run out of tries.
	PingUnanswered struct{ Target CallSign }

	// FrameArriving says that a header has been heard and its body is on the way.
	FrameArriving struct{ Name string }
	// FrameHeard reports a frame, good or failed.
	FrameHeard struct{ FrameReport }
	// FrameSent says that a frame is going out.
	FrameSent struct {
		Name  string
		Bytes int // of data
		Burst BurstReport
	}

	// InputClipped warns that the received audio is too loud. The peaks are on a scale of ±1.
	InputClipped struct{ Low, High float32 }
	// Trouble reports a fault that no command caused, such as a lost sound card.
	Trouble struct{ Err error }
)

func (StateChanged) isEvent()     {}
func (QueueChanged) isEvent()     {}
func (SetAside) isEvent()         {}
func (SettingChanged) isEvent()   {}
func (AirChanged) isEvent()       {}
func (ModeChosen) isEvent()       {}
func (WaveformChanged) isEvent()  {}
func (BlocksReported) isEvent()   {}
func (Delivered) isEvent()        {}
func (BusyChanged) isEvent()      {}
func (PTTChanged) isEvent()       {}
func (DialMoved) isEvent()        {}
func (RadioSaid) isEvent()        {}
func (Pending) isEvent()          {}
func (PendingCancelled) isEvent() {}
func (Called) isEvent()           {}
func (Refused) isEvent()          {}
func (Timed) isEvent()            {}
func (Connected) isEvent()        {}
func (TurnRequested) isEvent()    {}
func (TurnGiven) isEvent()        {}
func (Disconnecting) isEvent()    {}
func (Ended) isEvent()            {}
func (Received) isEvent()         {}
func (CallHeard) isEvent()        {}
func (Identified) isEvent()       {}
func (PingHeard) isEvent()        {}
func (PingReplied) isEvent()      {}
func (PingUnanswered) isEvent()   {}
func (PingAnswered) isEvent()     {}
func (FrameArriving) isEvent()    {}
func (FrameHeard) isEvent()       {}
func (FrameSent) isEvent()        {}
func (InputClipped) isEvent()     {}
func (Trouble) isEvent()          {}
