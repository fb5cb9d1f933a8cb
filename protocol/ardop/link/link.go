// Package link is ARDOP's link layer: ARQ links, FEC broadcasts, pings and identification.
// Rule numbers are those of the specification's appendix D.
//
// It deals in frames, not audio, and has no goroutine, lock or clock: time is what Advance says.
package link

import (
	"cmp"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/kennelly/arq"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/linkcore"
)

const (
	// replyDelay lets the other station's trailer end. Outside a link, where no leader has been
	// fitted, strangerDelay also gives it time to turn round.
	replyDelay    = 80 * time.Millisecond
	strangerDelay = 250 * time.Millisecond
	// answerTime is how long to wait for an answer before repeating. By then its leader would be on the air.
	answerTime = 1600 * time.Millisecond
	// staleReply is how late a reply may be, as after a stall, before the peer may be repeating. It then yields too.
	staleReply = 1500 * time.Millisecond
)

// Transmission is one turn of the transmitter.
type Transmission struct {
	Frame   ardop.Frame
	Leader  time.Duration
	Trim    dsp.Hz          // moves the body against the preamble
	Morse   protocol.Keying // the call sign in Morse follows an ID frame
	TwoTone bool            // the test signal goes out in place of a frame

	Bursts  []wire.Burst // or these do, back to back
	repeats int          // the blocks in them that have been sent before
}

// task is something that keeps the station occupied: a link, a broadcast or a ping.
type task interface {
	linkcore.Task
	// station is the call sign under which the task transmits.
	station() protocol.CallSign
	// turn is when the task next wants to act.
	turn() *turn
	// act is called at that time. It returns the frame to send, unless the task has ended or put it off.
	act() (Transmission, bool)
	// abort ends the task at once.
	abort()
}

type (
	turn           = linkcore.Turn
	commonCommands = linkcore.Commands[task]
)

// oneShot is a single transmission that belongs to no task.
type oneShot struct {
	Transmission
	turn
	station protocol.CallSign
}

// Link is one station's link layer.
type Link struct {
	commonCommands
	core *linkcore.Core[task]

	oneShots []oneShot
	// The next data frame's parity runs on across links and turnovers, and apart from that across broadcasts.
	odd, broadcastOdd bool
	// A receiver may still hold parts of the last frame, if it was never acknowledged. A legacy
	// one would splice them into the next frame of that type, so that must be of another mode.
	unfinished *ardop.Mode
	testing    bool // the two-tone test is on the air

	monitor monitor
	others  arq.Monitor
	// burstUntil keeps us quiet while a burst of the peer's is arriving, which may outlast any ARDOP frame.
	burstUntil   protocol.Time
	lastBurstEnd protocol.Time // of the peer's
	timeWait     timeWait
}

// New returns an idle link layer. The seed varies its timing, so that two stations do not keep colliding.
func New(seed uint64) *Link {
	l := &Link{}
	l.core = linkcore.New[task](seed, staleReply, l.freeState)
	l.commonCommands = l.core.Commands()
	return l
}

// Configure applies settings from now on. A change of service stops whatever the old one was doing.
func (l *Link) Configure(settings protocol.Settings) {
	changed := settings.Service != l.core.Settings.Service
	l.core.Settings = settings
	if changed && (l.core.Task != nil || settings.Service == protocol.ReceiveOnly) {
		l.Abort()
	}
}

// Advance moves the clock on, and says whether the busy detector hears anyone.
func (l *Link) Advance(now protocol.Time, busy bool) {
	l.core.Advance(now, busy, l.expireMonitor)
	l.core.Publish()
}

// Next returns what to transmit now, if anything. onAir tells whether a frame is being received.
// Nothing more is returned until Sent is called.
func (l *Link) Next(onAir func() bool) (Transmission, bool) {
	if l.core.Transmitting() || l.core.Settings.Service == protocol.ReceiveOnly {
		return Transmission{}, false
	}
	defer l.core.Publish()
	if l.core.Now < l.burstUntil {
		return Transmission{}, false
	}
	oneShotReady := len(l.oneShots) > 0 && l.core.Ready(l.oneShots[0].turn, onAir)
	taskReady := len(l.oneShots) == 0 && l.core.Task != nil && l.core.Ready(*l.core.Task.turn(), onAir)
	if id, ok := l.nextID(oneShotReady || taskReady, onAir); ok {
		return l.begin(id, nil), true
	}
	switch {
	case oneShotReady:
		e := l.oneShots[0]
		l.oneShots = slices.Delete(l.oneShots, 0, 1)
		l.core.IDs.Start(e.station, l.core.Now)
		return l.begin(e.Transmission, nil), true
	case taskReady:
		owner := l.core.Task
		if t, ok := owner.act(); ok {
			*owner.turn() = turn{At: linkcore.Never}
			l.core.IDs.Start(owner.station(), l.core.Now)
			return l.begin(t, owner), true
		}
	}
	return Transmission{}, false
}

func (l *Link) begin(t Transmission, owner linkcore.Task) Transmission {
	t.Leader = cmp.Or(t.Leader, l.core.Settings.Leader)
	l.testing = t.TwoTone
	switch {
	case t.TwoTone:
		l.core.Begin(owner, linkcore.TwoTone)
	case t.Bursts != nil:
		l.core.Begin(owner, t.describe())
	default:
		l.core.Begin(owner, protocol.FrameSent{Name: t.Frame.Type.String(), Bytes: len(t.Frame.Data)})
	}
	return t
}

// Sent says that the transmitter is off again.
func (l *Link) Sent() {
	l.testing = false
	l.core.Finish()
	l.core.IDs.Postpone(l.core.Now.Add(secondID))
	l.core.Publish()
}

// Heard takes a frame from the receiver, good or failed.
func (l *Link) Heard(r ardop.Reception) {
	if l.core.Transmitting() {
		return // we talked over its end, so it answers nothing that we have yet to send
	}
	defer l.core.Publish()
	if r.OK {
		l.others.Note(r.Target, r.Caller)
	}
	if r.OK && r.Type == ardop.ID {
		l.heardID(r)
	}
	if s := l.session(); s != nil {
		s.heard(r)
	} else {
		l.heardOutsideLink(r)
	}
}

// Session is the session whose frames matter to us, or ardop.NoSession.
func (l *Link) Session() ardop.Session {
	if s := l.session(); s != nil {
		return s.id
	}
	if l.core.Now < l.timeWait.until {
		return l.timeWait.session
	}
	return ardop.NoSession
}

func (l *Link) freeState() protocol.State {
	if l.core.Now < l.monitor.broadcastUntil {
		return protocol.FECReceive
	}
	return protocol.Disc
}

func (l *Link) session() *session {
	s, _ := l.core.Task.(*session)
	return s
}

// replyTo is the turn in which to answer a frame.
func (l *Link) replyTo(r ardop.Reception) turn { return l.replyAfter(r.End) }

func (l *Link) replyAfter(end protocol.Time) turn {
	return linkcore.Reply(end.Add(replyDelay + l.core.Settings.ExtraDelay))
}

// answer sends one frame in reply to another, outside any task.
func (l *Link) answer(r ardop.Reception, station protocol.CallSign, frame ardop.Frame) {
	when := linkcore.Reply(r.End.Add(strangerDelay + l.core.Settings.ExtraDelay))
	l.oneShots = append(l.oneShots, oneShot{Transmission{Frame: frame}, when, station})
}
