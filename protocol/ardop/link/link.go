// Package link is ARDOP's link layer: ARQ links, FEC broadcasts, pings and identification.
// Rule numbers are those of the specification's appendix D.
//
// It deals in frames, not audio, and has no goroutine, lock or clock: time is what Advance says.
package link

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/internal/outbox"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/occupancy"
)

const (
	// replyDelay lets the other station's trailer end. Outside a link, where no leader has been
	// fitted, strangerDelay also gives it time to change over.
	replyDelay    = 80 * time.Millisecond
	strangerDelay = 250 * time.Millisecond
	// staleReply is how late a reply may be, as after a stall, before the peer may be repeating. It then yields too.
	staleReply = 1500 * time.Millisecond
	// longestYield bounds the wait for someone else's frame to end. The longest frame takes 5.5 s.
	longestYield = 8 * time.Second

	never = protocol.Time(math.MaxInt64 / 2)
)

// Transmission is one turn of the transmitter.
type Transmission struct {
	Frame   ardop.Frame
	Leader  time.Duration
	Trim    dsp.Hz          // moves the body against the preamble
	Morse   protocol.Keying // the call sign in Morse follows an ID frame
	TwoTone bool            // the test signal goes out in place of a frame
}

// task is something that keeps the station occupied: a link, a broadcast or a ping.
type task interface {
	state() protocol.State
	// station is the call sign under which the task transmits.
	station() protocol.CallSign
	// turn is when the task next wants to act.
	turn() *turn
	// act is called at that time. It returns the frame to send, unless the task has ended or put it off.
	act() (Transmission, bool)
	// sent says that the frame has gone.
	sent()
	// abort ends the task at once.
	abort()
}

// turn is a time to transmit.
type turn struct {
	at protocol.Time
	// reply marks an answer, which someone is waiting for. Anything else yields to a frame on the air.
	reply bool
}

// errand is a single transmission that belongs to no task.
type errand struct {
	Transmission
	turn
	station protocol.CallSign
}

// Link is one station's link layer.
type Link struct {
	settings protocol.Settings
	now      protocol.Time
	random   *rand.Rand
	events   []protocol.Event
	told     status

	task    task
	errands []errand
	queue   outbox.Queue
	// The next data frame's parity runs on across links and turnovers, and apart from that across broadcasts.
	odd, broadcastOdd bool
	// A receiver may still hold parts of the last frame, if it was never acknowledged. A stock
	// one would splice them into the next frame of that type, so that must be of another mode.
	unfinished *ardop.Mode

	transmitting bool
	sender       task // whose frame is on the air, if any task's
	testing      bool // the two-tone test is on the air
	cancelled    bool

	identity identity
	monitor  monitor
	channel  occupancy.Log
	farewell farewell
}

// status is what hosts are told of whenever it changes.
type status struct {
	state protocol.State
	busy  bool
}

// New returns an idle link layer. The seed varies its timing, so that two stations do not keep colliding.
func New(seed uint64) *Link {
	return &Link{random: rand.New(rand.NewPCG(seed, 0))}
}

// Configure applies settings from now on. A change of service stops whatever the old one was doing.
func (l *Link) Configure(settings protocol.Settings) {
	changed := settings.Service != l.settings.Service
	l.settings = settings
	if changed && (l.task != nil || settings.Service == protocol.ReceiveOnly) {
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
	l.publish()
}

// Next returns what to transmit now, if anything. onAir tells whether a frame is being received.
// Nothing more is returned until Sent is called.
func (l *Link) Next(onAir func() bool) (Transmission, bool) {
	if l.transmitting || l.settings.Service == protocol.ReceiveOnly {
		return Transmission{}, false
	}
	defer l.publish()
	ready := func(t turn) bool {
		morse := l.now < l.identity.morseUntil && l.channel.Busy()
		prompt := t.reply && l.now.Sub(t.at) < staleReply
		return l.now >= t.at && (prompt || !morse && (l.now.Sub(t.at) > longestYield || !onAir()))
	}
	errandReady := len(l.errands) > 0 && ready(l.errands[0].turn)
	taskReady := len(l.errands) == 0 && l.task != nil && ready(*l.task.turn())
	if id, ok := l.nextID(errandReady || taskReady, onAir); ok {
		return l.begin(id, nil), true
	}
	switch {
	case errandReady:
		e := l.errands[0]
		l.errands = slices.Delete(l.errands, 0, 1)
		l.identity.owe(e.station, l.now)
		return l.begin(e.Transmission, nil), true
	case taskReady:
		owner := l.task
		if t, ok := owner.act(); ok {
			*owner.turn() = turn{at: never}
			l.identity.owe(owner.station(), l.now)
			return l.begin(t, owner), true
		}
	}
	return Transmission{}, false
}

func (l *Link) begin(t Transmission, owner task) Transmission {
	l.transmitting, l.sender, l.testing, l.cancelled = true, owner, t.TwoTone, false
	if t.Leader == 0 {
		t.Leader = l.settings.Leader
	}
	if t.TwoTone {
		l.emit(protocol.FrameSent{Name: "Two-tone test"})
	} else {
		l.emit(protocol.FrameSent{Name: t.Frame.Type.String(), Bytes: len(t.Frame.Data)})
	}
	return t
}

// Cancelled reports whether the transmission under way should be cut short.
func (l *Link) Cancelled() bool { return l.transmitting && l.cancelled }

// Sent says that the transmitter is off again.
func (l *Link) Sent() {
	l.transmitting, l.testing = false, false
	if l.sender != nil && l.sender == l.task {
		l.task.sent()
	}
	l.sender = nil
	l.identity.leaveRoom(l.now)
	l.publish()
}

// Heard takes a frame from the receiver, good or failed.
func (l *Link) Heard(r ardop.Reception) {
	if l.transmitting {
		return // we talked over its end, so it answers nothing that we have yet to send
	}
	defer l.publish()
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
	if l.now < l.farewell.until {
		return l.farewell.session
	}
	return ardop.NoSession
}

// State is what the station is doing.
func (l *Link) State() protocol.State {
	switch {
	case l.task != nil:
		return l.task.state()
	case l.now < l.monitor.broadcastUntil:
		return protocol.FECReceive
	default:
		return protocol.Disc
	}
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

// delivered lets go of the frame in hand.
func (l *Link) delivered() {
	l.emit(protocol.Delivered{Bytes: l.queue.InHand()})
	l.queue.Confirm(l.queue.InHand())
	l.publishQueue()
}

func (l *Link) publish() {
	now := status{l.State(), l.channel.ByOthers(l.now, l.session() != nil)}
	if now.state != l.told.state {
		l.emit(protocol.StateChanged{State: now.state})
	}
	if now.busy != l.told.busy {
		l.emit(protocol.BusyChanged{Busy: now.busy})
	}
	l.told = now
}

func (l *Link) session() *session {
	s, _ := l.task.(*session)
	return s
}

// replyTo is the turn in which to answer a frame.
func (l *Link) replyTo(r ardop.Reception) turn {
	return turn{r.End.Add(replyDelay + l.settings.ExtraDelay), true}
}

// answer sends one frame in reply to another, outside any task.
func (l *Link) answer(r ardop.Reception, station protocol.CallSign, frame ardop.Frame) {
	l.errands = append(l.errands, errand{Transmission{Frame: frame}, turn{r.End.Add(strangerDelay + l.settings.ExtraDelay), true}, station})
}

// answerTime is how long to wait for an answer before repeating. By then its leader would be on the air.
func (l *Link) answerTime() time.Duration {
	const usual, jitter = 1600 * time.Millisecond, 400 * time.Millisecond
	return usual + l.settings.ExtraDelay + time.Duration(l.random.Int64N(int64(jitter)))
}
