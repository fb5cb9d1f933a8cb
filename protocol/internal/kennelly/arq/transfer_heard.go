package arq

import (
	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/linkcore"
)

// Confirm lets go of what the peer's mark says that it has. It refuses a mark that cannot be the peer's latest.
func (t *Transfer) Confirm(received wire.Mark) (ok bool) {
	bytes, ok := t.Sender.Confirm(received)
	if bytes > 0 {
		t.Confirmed += linkcore.Offset(bytes)
		t.exchange.Progress = t.station.Now
		t.station.Delivered(bytes)
	}
	return ok
}

// bytesAcross counts what the peer holds, in order or not.
func (t *Transfer) bytesAcross() int { return int(t.Confirmed) + t.Sender.Arrived() }

// HeardStatus takes a report or a poll.
func (t *Transfer) HeardStatus(r wire.Report, c wire.Control) {
	before := t.bytesAcross()
	isPoll := c.Kind == wire.KindPoll
	current := t.Confirm(c.Received)
	if !current {
		return
	}
	switch {
	case t.unreported == nil:
	case c.Status.Sequence == t.sequence:
		failed := t.Sender.Learn(*t.unreported, c.Status)
		t.station.Emit(protocol.BlocksReported{Good: len(t.unreported.Blocks) - failed, Failed: failed})
		t.path.HeardAt = t.Sender.Level()
		t.meterExchange(t.bytesAcross() - before)
	case t.polled || isPoll:
		t.Sender.Missed(c.Status.Level)
		t.station.Emit(protocol.BlocksReported{Failed: len(t.unreported.Blocks)})
		t.path.HeardAt = min(t.path.HeardAt, c.Status.Level)
		t.meterExchange(0)
	default:
		return // it is of an earlier burst, and the answer to this one may yet come
	}
	t.inferLevel(r.Level())

	x := t.exchange
	if x.Awaiting {
		t.path.AnsweredAt(r.Start)
	}
	x.Awaiting = false
	x.Next = t.path.ReplyAfter(r.End)
	t.unreported = nil
	t.peerFull = c.Status.Full
	switch {
	case c.DataFollows:
		t.peerHasMore = true
		t.enter(protocol.IRS)
		t.Rest()
	case isPoll:
		t.heardPoll(r)
	case t.isHeldBack():
		t.peerHasMore = false
		x.Next = linkcore.Reply(r.End.Add(fullPause))
	default:
		t.peerHasMore = false
		if t.role != protocol.IRS {
			t.enter(protocol.ISS)
		}
	}
}

// meterExchange leaves out one that met an outage, which says nothing of the waveform.
func (t *Transfer) meterExchange(bytes int) {
	if t.path.Silences <= 1 {
		t.Meter.End(t.station.Now, bytes)
	}
}

// inferLevel takes the level at which we heard an answer for a guide to how the peer hears us, after trouble.
func (t *Transfer) inferLevel(heard dsp.DB) {
	// outageDepth is more than the two directions of a path are likely to differ by.
	const outageDepth dsp.DB = 10
	// A weak answer tells of a fall in the path sooner than the peer's level does.
	troubled := t.unreported != nil && (t.path.Silences > 0 || t.polled)
	if troubled && heard < Unclipped {
		t.Sender.Doubt(heard)
	}
	// A strong one after silence means that an outage is over, whatever it did to the burst.
	if t.path.Silences >= 2 && heard > t.Sender.Level()+outageDepth {
		t.Sender.Guess(t.path.Width, heard)
		t.path.HeardAt = heard
	}
}

// heardPoll means that our report was lost, or the peer's burst. Either way it gets the last word that we have.
func (t *Transfer) heardPoll(r wire.Report) {
	const fade dsp.DB = 6 // that a poll may meet by chance
	t.reportDue = true
	if !t.status.Full {
		t.path.NoteLoss()
	}
	// If it was the burst, this level is the first that the peer will know of a fall in the path.
	if r.Level() < min(Unclipped, t.status.Level-fade) {
		t.status.Level = r.Level()
	}
}

// HeardData takes a data burst.
func (t *Transfer) HeardData(r wire.Report) {
	x := t.exchange
	for _, data := range t.inbox.Accept(r) {
		x.Progress = t.station.Now
		t.Received += linkcore.Offset(len(data))
		t.station.Emit(protocol.Received{Origin: protocol.FromLink, Data: data})
	}
	tag := r.Tag.Fields()
	t.status = t.inbox.Assess(r)
	t.path.HeardAt = tag.Level
	t.path.noteSuccess()
	t.reportDue = true
	t.peerHasMore = tag.More || !r.IsWhole()
	x.Next = t.path.ReplyAfter(r.End)
	t.enter(protocol.IRS)
	switch {
	case r.Incomplete: // it goes on for a time that is not known, and a poll will follow
		t.reportDue = false
		x.Next = t.station.RepeatTurn(turnTimeout)
	case !t.peerHasMore && !t.wantsTurn():
		x.Next.At = max(x.Next.At, t.station.Now.Add(hostTime))
	}
}
