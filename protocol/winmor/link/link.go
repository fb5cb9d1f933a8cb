// Package link is WINMOR's link layer: selective-repeat ARQ links, FEC broadcasts and identification.
// Rule numbers are those of the specification's appendix C.
//
// It deals in frames, not audio, and has no goroutine, lock or clock: time is what Advance says.
package link

import (
	"math"
	"math/rand/v2"
	"time"

	"heaviside/internal/outbox"
	"heaviside/protocol"
	"heaviside/protocol/internal/occupancy"
	"heaviside/protocol/winmor"
)

const (
	// replyDelay is the least that section 9 allows before an ACK.
	replyDelay = 100 * time.Millisecond
	// resumeDelay follows an ACK. With both sound cards' buffers it leaves the peer's radio its 100 ms to change over.
	resumeDelay = 40 * time.Millisecond
	// answerTime is section 9's wait before a repeat: an ACK, and twice the longest pilot and delay.
	answerTime = 2410 * time.Millisecond
	// staleReply is how late a reply may be, as after a stall, before the peer may be repeating. It then yields too.
	staleReply = 2 * time.Second
	// longestYield bounds the wait for someone else's frame to end.
	longestYield = 8 * time.Second
	// verdictTime is how long after a frame's end the receiver may take to report it.
	verdictTime = 500 * time.Millisecond

	never = protocol.Time(math.MaxInt64 / 2)
)

// Transmission is one turn of the transmitter.
type Transmission struct {
	Frame   winmor.Frame
	Morse   protocol.Keying // the call sign in Morse follows an ID frame
	TwoTone bool            // the test signal goes out in place of a frame
}

// task is something that keeps the station occupied: a link, a broadcast or an ID.
type task interface {
	state() protocol.State
	// act is called when the link's turn comes. It returns what to send, unless the task has ended or put it off.
	act() (Transmission, bool)
	// sent says that it has gone.
	sent()
	// heard takes a frame from the receiver.
	heard(winmor.Reception)
	// abort lets go of the task's data. The link then drops the task.
	abort()
}

// turn is a time to transmit.
type turn struct {
	at protocol.Time
	// reply marks an answer, which someone is waiting for. Anything else yields to a frame on the air.
	reply bool
}

// Link is one station's link layer.
type Link struct {
	settings protocol.Settings
	now      protocol.Time
	random   *rand.Rand
	events   []protocol.Event
	state    protocol.State // as hosts were last told
	busy     bool           // the same

	task  task
	next  turn
	queue outbox.Queue

	transmitting, cancelled bool
	sender                  task // whose frame is on the air, if any task's
	test                    test

	debts   []debt
	monitor monitor
	channel occupancy.Log
}

// test is how far the two-tone test has come.
type test int

const (
	noTest test = iota
	testWanted
	testOnAir
)

// New returns an idle link layer. The seed varies its timing, so that two stations do not keep colliding.
func New(seed uint64) *Link { return &Link{random: rand.New(rand.NewPCG(seed, 0))} }

// Configure applies settings from now on.
func (l *Link) Configure(settings protocol.Settings) {
	if l.settings = settings; settings.Service == protocol.ReceiveOnly {
		l.Abort()
	}
}

// Advance moves the clock on, and says whether the busy detector hears anyone.
func (l *Link) Advance(now protocol.Time, busy bool) {
	l.now = now
	l.channel.Note(now, busy)
	l.expireMonitor()
	if s := l.session(); s != nil && !l.transmitting {
		s.checkDeadline()
	}
	if call, owed := l.overdue(0); owed && l.task == nil && l.settings.Service != protocol.ReceiveOnly {
		l.signOff(call, 0)
	}
	l.publish()
}

// Next returns what to transmit now, if anything. onAir tells whether a frame is being received.
// Nothing more is returned until Sent is called.
func (l *Link) Next(onAir func() bool) (Transmission, bool) {
	defer l.publish()
	switch {
	case l.transmitting:
		return Transmission{}, false
	case l.test == testWanted:
		l.test = testOnAir
		l.owe(l.settings.MyCall)
		return l.begin(Transmission{TwoTone: true}, nil), true
	case l.task == nil || l.now < l.next.at || (!l.next.reply || l.now.Sub(l.next.at) > staleReply) && l.now.Sub(l.next.at) < longestYield && onAir():
		return Transmission{}, false
	}
	if call, owed := l.overdue(idGrace); owed { // the task has found no place for it
		if s := l.session(); s != nil {
			s.expectStrays() // the peer may acknowledge it
		}
		return l.begin(Transmission{Frame: l.identify(call)}, nil), true
	}
	owner := l.task
	t, ok := owner.act()
	if ok {
		l.next = turn{at: never}
		l.begin(t, owner)
	}
	return t, ok
}

func (l *Link) begin(t Transmission, owner task) Transmission {
	l.transmitting, l.sender, l.cancelled = true, owner, false
	if t.TwoTone {
		l.emit(protocol.FrameSent{Name: "Two-tone test"})
	} else {
		l.emit(protocol.FrameSent{Name: t.Frame.Name(), Bytes: len(t.Frame.Data())})
	}
	return t
}

// Cancelled reports whether the transmission under way should be cut short.
func (l *Link) Cancelled() bool { return l.transmitting && l.cancelled }

// Sent says that the transmitter is off again.
func (l *Link) Sent() {
	if l.transmitting = false; l.test == testOnAir {
		l.test = noTest
	}
	if l.sender != nil && l.sender == l.task {
		l.task.sent()
	}
	l.sender = nil
	l.publish()
}

// Heard takes a frame from the receiver, good or failed.
func (l *Link) Heard(r winmor.Reception) {
	if l.transmitting {
		return // we talked over its end, so it answers nothing that we have yet to send
	}
	defer l.publish()
	if r.OK && r.Type == winmor.ID {
		l.endBroadcastHeard()
		l.emit(protocol.Identified{Call: r.Caller, Locator: r.Locator})
	}
	if l.task != nil {
		l.task.heard(r)
	} else {
		l.heardWhileFree(r)
	}
}

// Session is the session whose frames matter to us, or winmor.NoSession.
func (l *Link) Session() winmor.Session {
	switch t := l.task.(type) {
	case *session:
		return t.id
	case *farewell:
		return t.session
	default:
		return winmor.NoSession
	}
}

// State is what the station is doing.
func (l *Link) State() protocol.State {
	if l.task != nil {
		return l.task.state()
	}
	return l.monitor.state
}

// Events returns what has happened since the last call.
func (l *Link) Events() []protocol.Event {
	l.publish()
	events := l.events
	l.events = nil
	return events
}

func (l *Link) emit(event protocol.Event) { l.events = append(l.events, event) }

func (l *Link) publishQueue() { l.emit(protocol.QueueChanged{Bytes: l.queue.Size()}) }

// reportSetAside owns up to data that has been purged unasked.
func (l *Link) reportSetAside(bytes int) {
	if bytes > 0 {
		l.emit(protocol.SetAside{Bytes: bytes})
		l.publishQueue()
	}
}

// delivered lets go of the oldest bytes in hand.
func (l *Link) delivered(bytes int) {
	if bytes > 0 {
		l.queue.Confirm(bytes)
		l.emit(protocol.Delivered{Bytes: bytes})
		l.publishQueue()
	}
}

func (l *Link) publish() {
	if state := l.State(); state != l.state {
		l.state = state
		l.emit(protocol.StateChanged{State: state})
	}
	if busy := l.channel.ByOthers(l.now, l.session() != nil); busy != l.busy {
		l.busy = busy
		l.emit(protocol.BusyChanged{Busy: busy})
	}
}

func (l *Link) session() *session {
	s, _ := l.task.(*session)
	return s
}

// start makes a task the station's.
func (l *Link) start(t task, first turn) {
	l.task, l.next, l.monitor.state = t, first, protocol.Disc
}

// after is the turn that follows a frame by at least delay.
func (l *Link) after(r winmor.Reception, delay time.Duration) turn {
	return turn{r.End.Add(max(delay, l.settings.Winmor.ResponseDelay) + l.settings.ExtraDelay), true}
}

// repeatTurn is when to stop waiting for an answer.
func (l *Link) repeatTurn() turn {
	const jitter = 400 * time.Millisecond
	return turn{at: l.now.Add(answerTime + l.settings.Winmor.ResponseDelay + l.settings.ExtraDelay + time.Duration(l.random.Int64N(int64(jitter))))}
}
