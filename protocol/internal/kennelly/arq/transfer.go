package arq

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/trace"
)

const (
	// hostTime lets a host answer the end of a message, so that its data goes with our report.
	hostTime = 120 * time.Millisecond
	// fullPause is the rest between polls of a station whose host has stopped reading.
	fullPause = 2 * time.Second
	// keepAlive is the pause after which an idle sender shows that the channel is still in use.
	keepAlive = 10 * time.Second
	// turnTimeout is how long we wait for a station that has said that it would go on: a lost burst, and a lost poll.
	turnTimeout = wire.LongestBurst + 2*wire.LongestHeader
)

// Transfer moves a link's data by selective repeat. Each data burst is answered by a report, which the other station's
// own data may follow once the first has no more. There is no token: when both are idle, whichever gets data goes
// first. This file has what it sends, and transfer_heard.go what it makes of the peer's bursts.
type Transfer struct {
	linkcore.Position
	Sender     *Sender
	Meter      linkcore.Goodput
	BreakAsked bool // by our host

	path     *Path
	station  *linkcore.Station
	exchange *linkcore.Exchange
	role     protocol.State // ISS, Idle or IRS

	sequence   wire.Sequence // of our last data burst
	unreported *wire.Burst   // that burst, until the peer has said what became of it
	polled     bool          // we have asked
	promised   bool          // it said that more would come
	peerFull   bool

	inbox       Inbox
	status      wire.Status // of the peer's last data burst
	reportDue   bool
	peerHasMore bool // it has more to send, or to send again
}

// NewTransfer returns one that waits for Resume.
func NewTransfer(p *Path) *Transfer {
	return &Transfer{
		Sender:   NewSender(p.Width, p.Outbound.Link, p.HeardAt, &p.Station.Queue),
		path:     p,
		station:  p.Station,
		exchange: p.Exchange,
	}
}

// Resume goes on from a position, with nothing in hand. Exactly one end must be the sender.
func (t *Transfer) Resume(at linkcore.Position, asSender bool) {
	t.Position = at
	t.inbox = Inbox{Received: t.path.Inbound.Origin.Plus(int(at.Received)), Epoch: t.path.Epoch}
	t.Sender.Restart(t.path.Epoch, t.path.Outbound.Origin.Plus(int(at.Confirmed)))
	t.sequence = 0
	t.status = wire.Status{Level: t.path.Hearing}
	t.role = protocol.IRS
	if asSender {
		t.role = protocol.ISS
		t.enter(protocol.ISS)
	}
}

// Suspend stops moving data. What has been sent and not confirmed stays in the queue's hand.
func (t *Transfer) Suspend() linkcore.Position {
	t.unreported = nil
	t.reportDue = false
	t.promised = false
	t.peerFull = false
	t.peerHasMore = false
	t.exchange.Awaiting = false
	t.exchange.Next = linkcore.Turn{At: linkcore.Never}
	return t.Position
}

// State is ISS, IDLE or IRS.
func (t *Transfer) State() protocol.State { return t.role }

func (t *Transfer) enter(role protocol.State) {
	was := t.role
	if role == protocol.ISS && t.station.Queue.Size() == 0 {
		role = protocol.Idle
	}
	if role == protocol.IRS && was != protocol.IRS {
		t.station.Emit(protocol.TurnGiven{From: was})
	}
	t.role = role
	t.station.Publish()
	if role == protocol.Idle && was != protocol.Idle {
		t.station.PublishQueue()
	}
}

// wantsTurn reports whether we have data that we may send.
func (t *Transfer) wantsTurn() bool {
	queue := &t.station.Queue
	mayTakeTurn := t.station.Settings.AutoBreak || t.BreakAsked || queue.InHand() > 0
	return queue.Size() > 0 && (t.role != protocol.IRS || mayTakeTurn)
}

// maySend is wantsTurn, unless the peer is sending. One that we are holding back has to let us.
func (t *Transfer) maySend() bool {
	peerYields := !t.peerHasMore || t.station.HostIsFull
	return t.wantsTurn() && !t.peerFull && peerYields
}

// isHeldBack reports whether we have data for a peer whose host has stopped reading.
func (t *Transfer) isHeldBack() bool { return t.peerFull && t.wantsTurn() }

// DataIsNext reports whether Act would send a data burst.
func (t *Transfer) DataIsNext() bool { return t.unreported == nil && t.maySend() }

// MustInterrupt reports whether our host has asked for the turn, and the peer would not give it up unasked.
func (t *Transfer) MustInterrupt() bool { return t.BreakAsked && t.reportDue && t.peerHasMore }

// Act returns what to send in our turn, unless there is nothing.
func (t *Transfer) Act() (Transmission, bool) {
	byTimer := !t.exchange.Next.Reply
	if byTimer && !t.reportDue {
		t.noteSilence()
	}
	receiving := t.role == protocol.IRS
	mustShowLife := !receiving && (t.promised || byTimer)
	switch {
	case t.unreported != nil || t.isHeldBack():
		return t.poll(), true
	case t.maySend() && !t.reportDue && !receiving:
		return t.sendData(nil), true
	case t.maySend() || t.reportDue || mustShowLife:
		return t.SendAfter(t.takeReport(wire.KindReport)), true
	}
	t.Rest()
	return Transmission{}, false
}

func (t *Transfer) noteSilence() {
	if t.exchange.Awaiting {
		t.path.Silences++
	} else {
		t.peerHasMore = false // it has fallen silent
	}
}

// Rest waits for the peer, or for data.
func (t *Transfer) Rest() {
	x := t.exchange
	x.Awaiting = false
	hasBusiness := t.wantsTurn() || x.Closing
	switch {
	case hasBusiness && t.peerHasMore:
		x.Next = t.station.RepeatTurn(turnTimeout)
	case hasBusiness:
		x.Next = t.station.RepeatTurn(t.path.answerTimeout())
	case t.role != protocol.IRS:
		x.Next = t.station.RepeatTurn(keepAlive)
	default:
		x.Next = linkcore.Turn{At: linkcore.Never}
	}
	if t.role != protocol.IRS {
		t.enter(protocol.ISS)
	}
}

// Wake cuts short any pause, since there is something new to send.
func (t *Transfer) Wake() {
	x := t.exchange
	underWay := x.Awaiting || x.Next.Reply || t.station.TaskIsSending()
	hasBusiness := t.wantsTurn() || x.Closing
	switch {
	case underWay:
	case hasBusiness && !t.peerHasMore:
		x.Next = linkcore.Turn{At: t.station.Now.Add(t.station.Settings.ExtraDelay)}
	case x.Next.At == linkcore.Never:
		t.Rest()
	}
}

// RequestTurn is the host's BREAK.
func (t *Transfer) RequestTurn() {
	t.BreakAsked = t.BreakAsked || t.role == protocol.IRS
	t.Wake()
}

// takeReport returns our word on the peer's last data burst, which is then no longer due.
func (t *Transfer) takeReport(kind wire.Kind) wire.Control {
	t.reportDue = false
	t.status.Full = t.station.HostIsFull
	return wire.Control{Kind: kind, Received: t.inbox.Received, Status: t.status}
}

func (t *Transfer) poll() Transmission {
	why := trace.NoReport
	if t.unreported == nil {
		why = trace.PeerFull
	}
	trace.Emit(t.station.Tracer, t.station.Now, trace.Polled{Why: why, Silences: t.path.Silences})
	t.exchange.Awaiting = true
	t.polled = true
	return t.path.Ask(t.path.Control(t.takeReport(wire.KindPoll)))
}

// SendAfter returns a control burst, and our data behind it if we may send.
func (t *Transfer) SendAfter(c wire.Control) Transmission {
	c.DataFollows = t.maySend()
	first := []wire.Burst{t.path.Control(c)}
	if c.DataFollows {
		return t.sendData(first)
	}
	t.exchange.OnSent = t.Rest
	t.promised = false
	return Transmission{Bursts: first}
}

func (t *Transfer) sendData(before []wire.Burst) Transmission {
	limit := t.Sender.Longest()
	lead := t.path.lead()
	if before != nil {
		limit = min(limit, wire.LongestBurst-before[0].Duration())
		lead = 0
	}
	t.enter(protocol.ISS)
	burst, repeats, more := t.Sender.Next(limit, lead)
	if t.station.Tracer != nil {
		t.station.Tracer(t.station.Now, t.Sender.Explain(burst, repeats))
	}
	t.sequence = (t.sequence + 1) % wire.Sequences
	burst.Tag = wire.TagFields{Sequence: t.sequence, More: more, Level: t.path.Hearing}.Pack()
	t.unreported = &burst
	t.exchange.Awaiting = true
	t.polled = false
	t.promised = more
	t.BreakAsked = false
	t.peerHasMore = false
	t.Meter.Begin(t.station.Now)
	transmission := t.path.Ask(append(before, burst)...)
	transmission.Repeats = repeats
	return transmission
}

// NoteDataFollows takes the peer's word, in a change of epoch, on whether it has data to send.
func (t *Transfer) NoteDataFollows(follows bool) { t.peerHasMore = follows }
