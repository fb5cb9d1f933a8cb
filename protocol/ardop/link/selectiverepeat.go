package link

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/kennelly/arq"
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
	// turnPatience is how long we wait for a station that has said that it would go on: a lost burst, and a lost poll.
	turnPatience = wire.LongestBurst + 2*wire.LongestHeader
)

// unclipped is the level below which a control burst's own clipping hides none of its strength.
const unclipped dsp.DB = 4

// outageDepth is more than the two directions of a path are likely to differ by.
const outageDepth dsp.DB = 10

// selectiveRepeat is Kennelly's transfer. Each data burst is answered by a report, which the other station's own data
// may follow once the first has no more. There is no token: when both are idle, whichever gets data goes first.
type selectiveRepeat struct {
	*burstPath
	position
	role   protocol.State // ISS, Idle or IRS
	sender *arq.Sender
	meter  goodput

	sequence   wire.Sequence // of our last data burst
	unreported *wire.Burst   // that burst, until the peer has said what became of it
	polled     bool          // we have asked
	promised   bool          // it said that more would come
	peerFull   bool

	inbox       arq.Inbox
	status      wire.Status // of the peer's last data burst
	reportDue   bool
	peerHasMore bool // it has more to send, or to send again
	breakAsked  bool
}

func (k *selectiveRepeat) state() protocol.State { return k.role }

func (k *selectiveRepeat) enter(role protocol.State) {
	was := k.role
	if role == protocol.ISS && k.link.core.Queue.Size() == 0 {
		role = protocol.Idle
	}
	if role == protocol.IRS && was != protocol.IRS {
		k.link.core.Emit(protocol.TurnGiven{From: was})
	}
	k.role = role
	k.link.core.Publish()
	if role == protocol.Idle && was != protocol.Idle {
		k.link.core.PublishQueue()
	}
}

// wantsTurn reports whether we have data that we may send.
func (k *selectiveRepeat) wantsTurn() bool {
	core := k.link.core
	mayTakeTurn := core.Settings.AutoBreak || k.breakAsked || core.Queue.InHand() > 0
	return core.Queue.Size() > 0 && (k.role != protocol.IRS || mayTakeTurn)
}

// maySend is wantsTurn, unless the peer is sending. One that we are holding back has to let us.
func (k *selectiveRepeat) maySend() bool {
	return k.wantsTurn() && !k.peerFull && (!k.peerHasMore || k.link.core.HostIsFull)
}

func (k *selectiveRepeat) act() (Transmission, bool) {
	if !k.reportDue && k.awaiting && !k.next.Reply {
		k.silences++
	} else if !k.reportDue && !k.next.Reply {
		k.peerHasMore = false // it has fallen silent
	}
	switch {
	case k.unreported != nil || k.peerFull && k.wantsTurn():
		return k.poll(), true
	case k.maySend() && (k.reportDue || k.role == protocol.IRS):
		return k.sendAfter(k.report(wire.KindReport)), true
	case k.maySend():
		return k.sendData(nil), true
	case k.reportDue || k.role != protocol.IRS && (k.promised || !k.next.Reply):
		return k.sendAfter(k.report(wire.KindReport)), true
	}
	k.rest()
	return Transmission{}, false
}

// rest waits for the peer, or for data.
func (k *selectiveRepeat) rest() {
	k.awaiting = false
	k.next = (turn{At: linkcore.Never})
	if k.wantsTurn() || k.closing {
		wait := k.patience()
		if k.peerHasMore {
			wait = turnPatience
		}
		k.next = k.link.core.RepeatTurn(wait)
	} else if k.role != protocol.IRS {
		k.next = k.link.core.RepeatTurn(keepAlive)
	}
	if k.role != protocol.IRS {
		k.enter(protocol.ISS)
	}
}

func (k *selectiveRepeat) mark() wire.Mark { return k.inbox.Received }

func (k *selectiveRepeat) report(kind wire.Kind) wire.Control {
	k.reportDue = false
	k.status.Full = k.link.core.HostIsFull
	return wire.Control{Kind: kind, Received: k.mark(), Status: k.status}
}

func (k *selectiveRepeat) poll() Transmission {
	why := trace.NoReport
	if k.unreported == nil {
		why = trace.PeerFull
	}
	trace.Emit(k.link.core.Tracer, k.link.core.Now, trace.Polled{Why: why, Silences: k.silences})
	k.awaiting = true
	k.polled = true
	return k.ask(Transmission{Bursts: []wire.Burst{k.control(k.report(wire.KindPoll), k.lead())}})
}

// sendAfter returns a control burst, and our data behind it if we may send.
func (k *selectiveRepeat) sendAfter(c wire.Control) Transmission {
	c.DataFollows = k.maySend()
	first := []wire.Burst{k.control(c, k.lead())}
	if c.DataFollows {
		return k.sendData(first)
	}
	k.onSent = k.rest
	k.promised = false
	return Transmission{Bursts: first}
}

func (k *selectiveRepeat) sendData(before []wire.Burst) Transmission {
	limit := k.sender.Longest()
	lead := k.lead()
	if before != nil {
		limit = min(limit, wire.LongestBurst-before[0].Duration())
		lead = 0
	}
	k.enter(protocol.ISS)
	burst, repeats, more := k.sender.Next(limit, lead)
	if core := k.link.core; core.Tracer != nil {
		core.Tracer(core.Now, k.sender.Explain(burst, repeats))
	}
	k.sequence = (k.sequence + 1) % wire.Sequences
	burst.Tag = wire.TagFields{Sequence: k.sequence, More: more, Level: k.hearing}.Pack()
	k.unreported = &burst
	k.awaiting = true
	k.polled = false
	k.promised = more
	k.breakAsked = false
	k.peerHasMore = false
	k.meter.begin(k.link.core.Now)
	return k.ask(Transmission{Bursts: append(before, burst), repeats: repeats})
}

// confirm reports false for a mark that cannot be the peer's latest.
func (k *selectiveRepeat) confirm(received wire.Mark) bool {
	bytes, ok := k.sender.Confirm(received)
	if bytes > 0 {
		k.confirmed += offset(bytes)
		k.progress = k.link.core.Now
		k.link.core.Delivered(bytes)
	}
	return ok
}

func (k *selectiveRepeat) heardStatus(r wire.Report, c wire.Control) {
	before := int(k.confirmed) + k.sender.Arrived()
	isPoll := c.Kind == wire.KindPoll
	if !k.confirm(c.Received) {
		return
	}
	switch {
	case k.unreported == nil:
	case c.Status.Sequence == k.sequence:
		failed := k.sender.Learn(*k.unreported, c.Status)
		k.link.core.Emit(protocol.BlocksReported{Good: len(k.unreported.Blocks) - failed, Failed: failed})
		k.heardAt = k.sender.Level()
		k.meter.end(k.link.core.Now, int(k.confirmed)+k.sender.Arrived()-before, k.silences <= 1)
	case k.polled || isPoll:
		k.sender.Missed(c.Status.Level)
		k.link.core.Emit(protocol.BlocksReported{Failed: len(k.unreported.Blocks)})
		k.heardAt = min(k.heardAt, c.Status.Level)
		k.meter.end(k.link.core.Now, 0, k.silences <= 1)
	default:
		return // it is of an earlier burst, and the answer to this one may yet come
	}
	// After trouble, a weak answer tells of a fall in the path sooner than the peer's level does.
	if r.Level() < unclipped && (k.silences > 0 || k.polled) && k.unreported != nil {
		k.sender.Doubt(r.Level())
	}
	// And a strong one after silence means that an outage is over, whatever it did to the burst.
	if k.silences >= 2 && r.Level() > k.sender.Level()+outageDepth {
		k.sender.Guess(k.width, r.Level())
		k.heardAt = r.Level()
	}
	if k.awaiting {
		k.answeredBy(r.Start)
	}
	k.unreported, k.awaiting, k.peerFull, k.next = nil, false, c.Status.Full, k.replyTurn(r)
	switch {
	case c.DataFollows:
		k.peerHasMore = true
		k.enter(protocol.IRS)
		k.rest()
	case isPoll:
		k.heardPoll(r)
	case k.peerFull && k.wantsTurn():
		k.peerHasMore = false
		k.next = linkcore.Reply(r.End.Add(fullPause))
	default:
		k.peerHasMore = false
		if k.role != protocol.IRS {
			k.enter(protocol.ISS)
		}
	}
}

// heardPoll means that our report was lost, or the peer's burst. Either way it gets the last word that we have.
func (k *selectiveRepeat) heardPoll(r wire.Report) {
	k.reportDue = true
	if !k.status.Full {
		k.noteLoss()
	}
	// If it was the burst, this level is the first that the peer will know of a fall in the path.
	const fade = 6 // dB that a poll may meet by chance
	if level := r.Level(); level < unclipped && level < k.status.Level-fade {
		k.status.Level = level
	}
}

func (k *selectiveRepeat) heardData(r wire.Report) {
	const forgiven = 0.5 // dB of the allowance for fading
	for _, data := range k.inbox.Accept(r) {
		k.progress = k.link.core.Now
		k.received += offset(len(data))
		k.link.core.Emit(protocol.Received{Origin: protocol.FromLink, Data: data})
	}
	tag := r.Tag.Fields()
	k.status = k.inbox.Assess(r)
	k.heardAt = tag.Level
	k.fading = max(k.fading-forgiven, 0)
	k.reportDue, k.peerHasMore, k.next = true, tag.More || !r.IsWhole(), k.replyTurn(r)
	k.enter(protocol.IRS)
	if r.Incomplete { // it goes on for a time that is not known, and a poll will follow
		k.reportDue, k.next = false, k.link.core.RepeatTurn(turnPatience)
	} else if !k.peerHasMore && !k.wantsTurn() {
		k.next = linkcore.Reply(max(k.next.At, k.link.core.Now.Add(hostTime)))
	}
}

func (k *selectiveRepeat) wake() {
	switch {
	case k.awaiting || k.next.Reply || k.link.core.Sending(k.link.core.Task):
	case !k.peerHasMore && (k.wantsTurn() || k.closing):
		k.next = turn{At: k.link.core.Now.Add(k.link.core.Settings.ExtraDelay)}
	case k.next.At == linkcore.Never:
		k.rest()
	}
}

func (k *selectiveRepeat) requestTurn() {
	k.breakAsked = k.breakAsked || k.role == protocol.IRS
	k.wake()
}

// finalACK has nothing to send, since the closing bursts carry the mark themselves.
func (k *selectiveRepeat) finalACK() (Transmission, bool) { return Transmission{}, false }

// heard passes over ARDOP's frames. The changeover sees to a peer that still sends them.
func (k *selectiveRepeat) heard(ardop.Reception) bool { return true }

func (k *selectiveRepeat) suspend() position {
	k.unreported = nil
	k.reportDue = false
	k.promised = false
	k.peerFull = false
	k.peerHasMore = false
	k.awaiting = false
	k.next = turn{At: linkcore.Never}
	return k.position
}

func (k *selectiveRepeat) resume(at position, asSender bool) {
	k.position, k.inbox = at, arq.Inbox{Received: k.inbound.Origin.Plus(int(at.received)), Epoch: k.epoch}
	k.sender.Restart(k.epoch, k.outbound.Origin.Plus(int(at.confirmed)))
	k.sequence = 0
	k.status = wire.Status{Level: k.hearing}
	k.role = protocol.IRS
	if asSender {
		k.role = protocol.ISS
		k.enter(protocol.ISS)
	}
}
