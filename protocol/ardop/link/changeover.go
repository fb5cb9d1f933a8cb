package link

import (
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/kennelly/arq"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/trace"
)

// invitation is the quality in the ACK of a ConAck, an IDLE or a BREAK, from a station that would take an offer. Other
// stations answer the last two with 100, and a ConAck with what they measured, which deep in the noise may be the same
// by chance.
const invitation protocol.Quality = 40

// changeover moves a link between ARDOP's transfer and Kennelly's. One station proposes and stops moving data,
// the other answers, and each says how much it has received. So both go on from an agreed offset, with nothing in hand.
// docs/kennelly-link.md specifies it.
type changeover struct {
	*session
	path arq.Path
	slow *stopAndWait
	fast selectiveRepeat
	fallback

	latest    wire.Epoch // that either station has proposed
	proposal  *proposal  // ours, until it is answered
	answerDue bool
	capable   bool // the peer has answered an IDLE or a BREAK with an invitation, or been heard in Kennelly
	// Until then the handshake's hint is worth one short offer, or one IDLE that asks, or both.
	mayOffer, mayAsk bool
}

type proposal struct {
	kind    wire.Kind // an offer is withdrawn if it goes unanswered, and a restart is repeated
	toARDOP bool      // the last try
	purge   bool
	tries   int
}

// newChangeover returns nil if the link must stay ARDOP. last is the handshake's last frame.
func newChangeover(s *session, slow *stopAndWait, last ardop.Reception) *changeover {
	settings := &s.link.core.Settings
	if settings.FastMode == protocol.FastOff || settings.FSKOnly || wire.Width(s.width) < wire.Widths[0] {
		return nil
	}
	c := &changeover{session: s, slow: slow}
	invited := last.Type == ardop.ACK(invitation)
	weak := last.Measured.SNR < weakSNR
	mayHaveMisheard := weak && isOurReport(s.conAck.Leader)
	c.mayOffer = invited && !weak
	c.mayAsk = s.outgoing && (invited || mayHaveMisheard)
	slow.invites = true
	streams := wire.Streams(s.caller, s.target)
	level := s.conAck.Measured.SNR + controlPAPR
	if !s.outgoing {
		streams[0], streams[1] = streams[1], streams[0]
	}
	c.path = arq.Path{
		Turnaround: &s.exchange,
		Station:    &s.link.core.Station,
		Exchange:   &s.Exchange,
		Outbound:   streams[0],
		Inbound:    streams[1],
		Width:      wire.Width(s.width),
		HeardAt:    level,
		Hearing:    level,
		Latency:    usualLatency,
	}
	c.path.Widths = slices.Compact([]wire.Width{wire.Widths[0], c.path.Width})
	if settings.FastMode == protocol.FastWide && s.width == slices.Max(protocol.Bandwidths[:]) {
		c.path.Widths = append(c.path.Widths, wideWidth)
	}
	slow.reserved = c.isChange
	c.fast = selectiveRepeat{arq.NewTransfer(&c.path)}
	return c
}

const (
	wideWidth    wire.Width = 2400
	usualLatency            = 400 * time.Millisecond
)

// allowsWide needs the setting both now and when the link was made, since that fixed the widths that we listen for.
func (c *changeover) allowsWide() bool {
	return c.link.core.Settings.FastMode == protocol.FastWide && slices.Contains(c.path.Widths, wideWidth)
}

// allowsKennelly follows the settings, which may change during the link.
func (c *changeover) allowsKennelly() bool {
	settings := &c.link.core.Settings
	return settings.FastMode != protocol.FastOff && !settings.FSKOnly
}

func (c *changeover) mustLeaveKennelly() bool {
	tooWide := c.path.Width == wideWidth && !c.allowsWide()
	return c.isFast() && (!c.allowsKennelly() || tooWide)
}

func (c *changeover) isFast() bool { return c.data == transfer(c.fast) }

func (c *changeover) at() position {
	if c.isFast() {
		return c.fast.Position
	}
	return c.slow.Position
}

func (c *changeover) proposalTimedOut() bool {
	return c.proposal != nil && c.proposal.tries > 0 && !c.Next.Reply
}

// act returns what to send in our turn, if the transfer is not to have it.
func (c *changeover) act() (Transmission, bool) {
	if c.proposalTimedOut() {
		c.path.Silences++
		if c.proposal.kind == wire.KindOffer {
			c.proposal = nil
			c.offerFailed()
		}
	}
	c.slow.invites = c.allowsKennelly()
	if !c.isFast() && !c.allowsWide() {
		c.path.Width = wire.Width(c.width) // for the next offer
	}
	switch {
	case c.mustLeaveKennelly() && c.proposal == nil:
		c.answerDue = false // our restart has a later epoch, so it serves for an answer
		c.fallBack(trace.Forbidden)
	case c.answerDue:
		return c.sendAnswer(), true
	case c.proposal != nil:
	case !c.isFast():
		return c.offer()
	case c.fast.MustInterrupt():
		c.link.core.Emit(protocol.TurnRequested{})
		c.restart(proposal{purge: true})
	default:
		why, due := c.reviewKennelly()
		if !due {
			return Transmission{}, false
		}
		c.fallBack(why)
	}
	return c.propose(), true
}

// prepareOffer reviews ARDOP's trial where an offer could follow, and reports whether one is due.
// It needs an ISS with nothing in hand, which loses nothing by going on with ARDOP.
func (c *changeover) prepareOffer() (due bool) {
	worthTrying := c.allowsKennelly() && (c.mayAsk || c.capable)
	betweenFrames := c.slow.isSender() && !c.Awaiting && c.slow.inHand.Data == nil
	if !worthTrying || !betweenFrames {
		return false
	}
	c.reviewARDOP()
	return c.link.core.Now >= c.offerAt
}

func (c *changeover) offer() (Transmission, bool) {
	due := c.prepareOffer()
	if !due {
		return Transmission{}, false
	}
	c.path.Latency = c.guard.latency
	c.path.Hearing = c.slow.gears.heard
	c.path.HeardAt = c.path.Hearing
	offer := c.change(wire.KindOffer, c.latest+1)
	size := c.link.core.Queue.Size()
	offer.DataFollows = size > 0
	b := c.path.Control(offer)
	if size > 0 && c.goesFirstInARDOP(size, b) {
		return Transmission{}, false
	}
	worthTheRisk := c.mayOffer && b.Duration() <= longestUninvited
	if !c.capable && !worthTheRisk {
		c.mayOffer = false
		c.mayAsk = false
		return c.transmit(c.frame(ardop.Idle)), true
	}
	c.latest++
	c.proposal = &proposal{kind: wire.KindOffer, tries: 1}
	c.mayOffer = false
	return inKennelly(c.path.Ask(b)), true
}

// goesFirstInARDOP is for a message that one frame will carry. A link's first may be its only one, and if that is
// short, the little that Kennelly could save is not worth the risk of an offer lost to interference.
func (c *changeover) goesFirstInARDOP(size int, offer wire.Burst) bool {
	const (
		short       = 256 // bytes
		bursts      = 4   // the offer, its answer, the data and its report
		turnarounds = 2
	)
	mode := c.slow.gears.choose(size, nil, 0, c.link.unfinished)
	ardopTakes := mode.Duration() + cycleOverhead/2
	kennellyTakes := bursts*offer.Duration() + turnarounds*c.path.Latency
	shortAndFirst := size <= short && c.outgoing && c.at() == position{}
	return size <= mode.Capacity() && (ardopTakes < kennellyTakes || shortAndFirst)
}

// longestUninvited keeps what a wrong hint costs, with the wait and the IDLE that follow, under three seconds.
const longestUninvited = 450 * time.Millisecond

func (c *changeover) restart(p proposal) {
	p.kind = wire.KindRestart
	c.data.suspend()
	c.proposal = &p
}

// propose sends a restart. Each try has an epoch of its own, so that an answer says which it is for.
// If one waveform gets no answer the other is tried.
func (c *changeover) propose() Transmission {
	p := c.proposal
	if c.proposalTimedOut() {
		p.toARDOP = c.triesARDOP(p)
	}
	p.toARDOP = p.toARDOP || c.mustLeaveKennelly() || !c.allowsKennelly()
	c.latest++
	p.tries++
	c.Awaiting = true
	restart := c.change(wire.KindRestart, c.latest)
	restart.DataFollows = c.link.core.Queue.Size() > 0
	restart.Change.Break = p.purge
	if p.toARDOP {
		c.OnSent = func() { c.Next = c.link.core.RepeatTurn(answerTime + c.path.Latency) }
		return c.inARDOP(restart)
	}
	return inKennelly(c.path.Ask(c.path.Control(restart)))
}

func (c *changeover) change(kind wire.Kind, e wire.Epoch) wire.Control {
	return wire.Control{
		Kind: kind, Received: c.path.Inbound.Origin.Plus(int(c.at().Received)),
		Change: wire.Change{Epoch: e, Version: wire.Version, Level: c.path.Hearing, Wide: c.allowsWide()},
	}
}

func (c *changeover) sendAnswer() Transmission {
	answer := c.change(wire.KindAnswer, c.path.Epoch)
	c.answerDue = false
	if c.isFast() {
		return inKennelly(c.fast.SendAfter(answer))
	}
	c.OnSent = func() {} // the station that asked sends next
	return c.inARDOP(answer)
}

// heardChange takes an offer, a restart or an answer, in either waveform. It ended at a time.
func (c *changeover) heardChange(m wire.Control, start, end protocol.Time, inARDOP bool) {
	arrived := m.Received.Past(c.path.Outbound.Origin.Plus(int(c.at().Confirmed)))
	markIsPossible := arrived <= c.link.core.Queue.InHand()
	if !markIsPossible || m.Change.Version < wire.Version || !c.accepts(m, inARDOP) {
		return
	}
	asked := m.Kind != wire.KindAnswer
	if !asked {
		c.path.AnsweredAt(start)
	} else if c.isFast() {
		c.path.NoteLoss() // it asks because it has not heard us
	}
	was := c.State()
	wasFast := c.isFast()
	c.latest = m.Change.Epoch
	c.path.Epoch = m.Change.Epoch
	c.proposal = nil
	c.answerDue = asked
	c.path.Silences = 0
	interrupted := m.Change.Break && c.link.core.Queue.InHand() > 0
	// An answer that brings data has taken the turn.
	weSend := !asked && !m.DataFollows
	next := c.prepareTransfer(m, inARDOP)
	c.changeTransfer(next, c.at().Confirmed+offset(arrived), weSend)
	if arrived > 0 {
		c.Progress = c.link.core.Now
	}
	if interrupted {
		c.link.core.Emit(protocol.TurnGiven{From: was, Purged: c.link.core.Queue.Abandon()})
		c.link.core.PublishQueue()
	}
	c.Next = c.link.replyAfter(end)
	if c.isFast() != wasFast {
		c.changed(!asked)
	}
	if !inARDOP {
		c.fast.NoteDataFollows(m.DataFollows)
		if m.DataFollows && !asked {
			c.fast.Rest()
		}
	}
}

// accepts decides between proposals that cross, and keeps out the stale.
func (c *changeover) accepts(m wire.Control, inARDOP bool) bool {
	epoch := m.Change.Epoch
	sameAsOurs := c.proposal != nil && c.proposal.tries > 0 && epoch == c.latest
	if m.Kind == wire.KindAnswer {
		return sameAsOurs && inARDOP == c.proposal.toARDOP
	}
	// An offer's mark is sure only while we are the IRS.
	cannotChange := !c.isFast() && (c.slow.isSender() || !c.allowsKennelly())
	if m.Kind == wire.KindOffer && (inARDOP || cannotChange) {
		return false
	}
	weYield := sameAsOurs && !c.outgoing // of two that cross, the caller's wins
	return epoch.After(c.latest) || weYield
}

// prepareTransfer gives Kennelly the levels of a change that has been agreed, and returns the transfer to go on with.
func (c *changeover) prepareTransfer(m wire.Control, inARDOP bool) transfer {
	if inARDOP {
		return c.slow
	}
	c.path.HeardAt = m.Change.Level
	if c.isFast() && m.Change.Level < arq.Unclipped {
		c.fast.Sender.Doubt(m.Change.Level)
	} else if !c.isFast() {
		const margin dsp.DB = 2 // for a level that was measured on another waveform
		c.path.Width = wire.Width(c.width)
		if m.Change.Wide && c.allowsWide() {
			c.path.Width = wideWidth
		}
		c.fast.Sender.Guess(c.path.Width, m.Change.Level-margin)
		c.fast.BreakAsked = c.slow.breakAsked
		c.slow.breakAsked = false
	}
	return c.fast
}

// heardFrame takes an ARDOP frame of the link's, and reports whether the transfer is to have it too.
func (c *changeover) heardFrame(r ardop.Reception) (passOn bool) {
	kind := r.Type.Kind()
	if m, ok := parseInARDOP(r.Data, c.path.Inbound); ok && r.OK {
		// What the gearbox knew is stale.
		r.Leader = c.conAck.Leader
		c.capable = true
		c.path.Hearing = r.Measured.SNR + controlPAPR
		c.slow.gears = newGearbox(c.width, c.link.core.Settings, r).following(&c.link.core.Settings)
		c.heardChange(m, r.Start, r.End, true)
		return false
	}
	answersControl := c.Awaiting && !c.isFast() && c.slow.inHand.Data == nil
	if answersControl && r.Type == ardop.ACK(invitation) {
		c.capable = true
	}
	offering := c.proposal != nil && c.proposal.kind == wire.KindOffer
	peerIsInARDOP := kind == ardop.KindData || kind == ardop.KindIdle || kind == ardop.KindBreak
	switch {
	case offering && kind == ardop.KindBreak:
		c.proposal = nil
		return true
	case !c.isFast() && c.proposal == nil:
		return !c.answerDue
	case c.isFast() && peerIsInARDOP:
		// The peer has missed our answer to its offer, or we its word in ARDOP.
		if c.proposal == nil {
			c.restart(proposal{})
		}
		c.Next = c.link.replyTo(r)
	}
	return false
}

// heardBurst takes a burst of the peer's.
func (s *session) heardBurst(r wire.Report) {
	c := s.change
	c.capable = true
	m, known := wire.ParseControl(r.Message, r.Supplement)
	c.path.Measure(r)
	if !c.isFast() && r.Level() > arq.Unclipped {
		c.path.Hearing = arq.FirstLevel(r, c.slow.gears.heard)
	}
	isControl := r.Runs == nil
	running := c.isFast() && c.proposal == nil
	peerListens := !isControl || !m.DataFollows
	switch {
	case isControl && !known:
	case isControl && m.Kind >= wire.KindClose:
		s.heardClosing(m, r)
	case s.Closing:
		if isControl && c.isFast() {
			c.fast.Confirm(m.Received)
		}
		if !m.DataFollows {
			s.Next = c.path.ReplyAfter(r.End)
		}
	case isControl && m.Kind >= wire.KindOffer:
		c.heardChange(m, r.Start, r.End, false)
	case running && isControl:
		c.fast.HeardStatus(r, m)
	case running:
		c.fast.HeardData(r)
	case c.proposal != nil && peerListens:
		// It has not heard our proposal, or we its answer.
		c.proposal.kind = wire.KindRestart
		s.Next = c.path.ReplyAfter(r.End)
	}
}
