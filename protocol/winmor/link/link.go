// Package link is WINMOR's link layer: selective-repeat ARQ links, FEC broadcasts and identification.
// Rule numbers are those of the specification's appendix C.
//
// It deals in frames, not audio, and has no goroutine, lock or clock: time is what Advance says.
package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/winmor"
)

const (
	// replyDelay is the least that section 9 allows before an ACK.
	replyDelay = 100 * time.Millisecond
	// resumeDelay follows an ACK. With both sound cards' buffers it leaves the peer's radio its 100 ms to turn round.
	resumeDelay = 40 * time.Millisecond
	// answerTime is section 9's wait before a repeat: an ACK, and twice the longest pilot and delay.
	answerTime = 2410 * time.Millisecond
	// staleReply is how late a reply may be, as after a stall, before the peer may be repeating. It then yields too.
	staleReply = 2 * time.Second
)

// Transmission is one turn of the transmitter.
type Transmission struct {
	Frame   winmor.Frame
	Morse   protocol.Keying // the call sign in Morse follows an ID frame
	TwoTone bool            // the test signal goes out in place of a frame
}

// task is something that keeps the station occupied: a link, a broadcast or an ID.
type task interface {
	linkcore.Task
	// act is called when the link's turn comes. It returns what to send, unless the task has ended or put it off.
	act() (Transmission, bool)
	// heard takes a frame from the receiver.
	heard(winmor.Reception)
	// abort lets go of the task's data. The link then drops the task.
	abort()
}

type (
	turn           = linkcore.Turn
	commonCommands = linkcore.Commands[task]
)

// Link is one station's link layer.
type Link struct {
	commonCommands
	core *linkcore.Core[task]

	next    turn // the task's
	test    test
	monitor monitor
}

// test is how far the two-tone test has come.
type test int

const (
	noTest test = iota
	testWanted
	testOnAir
)

// New returns an idle link layer. The seed varies its timing, so that two stations do not keep colliding.
func New(seed uint64) *Link {
	l := &Link{}
	l.core = linkcore.New[task](seed, staleReply, func() protocol.State { return l.monitor.state })
	l.commonCommands = l.core.Commands()
	return l
}

// Configure applies settings from now on.
func (l *Link) Configure(settings protocol.Settings) {
	l.core.Settings = settings
	if settings.Service == protocol.ReceiveOnly {
		l.Abort()
	}
}

// Advance moves the clock on, and says whether the busy detector hears anyone.
func (l *Link) Advance(now protocol.Time, busy bool) {
	l.core.Advance(now, busy, l.expireMonitor)
	call, due := l.core.IDs.Overdue(l.core.Now)
	freeToSend := l.core.Task == nil && l.core.Settings.Service != protocol.ReceiveOnly
	if due && freeToSend {
		l.signOff(call, 0)
	}
	l.core.Publish()
}

// Next returns what to transmit now, if anything. onAir tells whether a frame is being received.
// Nothing more is returned until Sent is called.
func (l *Link) Next(onAir func() bool) (Transmission, bool) {
	defer l.core.Publish()
	switch {
	case l.core.Transmitting():
		return Transmission{}, false
	case l.test == testWanted:
		l.test = testOnAir
		l.startIDTimer(l.core.Settings.MyCall)
		return l.begin(Transmission{TwoTone: true}, nil), true
	case l.core.Task == nil || !l.core.Ready(l.next, onAir):
		return Transmission{}, false
	}
	if call, due := l.core.IDs.Overdue(l.core.Now.Add(-linkcore.IDGrace)); due { // the task has found no place for it
		if s := l.session(); s != nil {
			s.expectDuplicates() // the peer may acknowledge it
		}
		return l.begin(Transmission{Frame: l.identify(call)}, nil), true
	}
	owner := l.core.Task
	t, ok := owner.act()
	if ok {
		l.next = turn{At: linkcore.Never}
		l.begin(t, owner)
	}
	return t, ok
}

func (l *Link) begin(t Transmission, owner linkcore.Task) Transmission {
	if t.TwoTone {
		l.core.Begin(owner, linkcore.TwoTone)
	} else {
		l.core.Begin(owner, protocol.FrameSent{Name: t.Frame.Name(), Bytes: len(t.Frame.Data())})
	}
	return t
}

// Sent says that the transmitter is off again.
func (l *Link) Sent() {
	if l.test == testOnAir {
		l.test = noTest
	}
	l.core.Finish()
	l.core.Publish()
}

// Heard takes a frame from the receiver, good or failed.
func (l *Link) Heard(r winmor.Reception) {
	if l.core.Transmitting() {
		return // we talked over its end, so it answers nothing that we have yet to send
	}
	defer l.core.Publish()
	if r.OK && r.Type == winmor.ID {
		l.endBroadcastHeard()
		l.core.Emit(protocol.Identified{Call: r.Caller, Locator: r.Locator})
	}
	if l.core.Task != nil {
		l.core.Task.heard(r)
	} else {
		l.heardWhileFree(r)
	}
}

// Session is the session whose frames matter to us, or winmor.NoSession.
func (l *Link) Session() winmor.Session {
	switch t := l.core.Task.(type) {
	case *session:
		return t.id
	case *signOff:
		return t.session
	default:
		return winmor.NoSession
	}
}

func (l *Link) session() *session {
	s, _ := l.core.Task.(*session)
	return s
}

// start makes a task the station's.
func (l *Link) start(t task, first turn) {
	l.core.Task = t
	l.next = first
	l.monitor.state = protocol.Disc
}

// after is the turn that follows a frame by at least delay.
func (l *Link) after(r winmor.Reception, delay time.Duration) turn {
	delay = max(delay, l.core.Settings.Winmor.ResponseDelay) + l.core.Settings.ExtraDelay
	return linkcore.Reply(r.End.Add(delay))
}

// repeatTurn is when to stop waiting for an answer.
func (l *Link) repeatTurn() turn {
	return l.core.RepeatTurn(answerTime + l.core.Settings.Winmor.ResponseDelay)
}
