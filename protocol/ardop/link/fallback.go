package link

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/trace"
)

const (
	// trialTime is how much sending a waveform is judged by.
	trialTime = 24 * time.Second
	// mostSilences is how many polls go unanswered before ARDOP is tried too.
	mostSilences = 4
	// firstStay is how long a link stays with an ARDOP that does better, before it tries Kennelly again.
	// Each stay is twice the last.
	firstStay = time.Minute
	// heldUp is longer than the wait for any answer.
	heldUp = 8 * time.Second
	// ardopFloor is the peak SNR below which ARDOP carries nothing.
	ardopFloor dsp.DB = -8
)

// goodput measures the bytes that a transfer gets across in the time that it tries.
type goodput struct {
	began protocol.Time
	time  time.Duration
	bytes int
}

func (g *goodput) begin(now protocol.Time) { g.began = now }

// end leaves out an exchange that does not count, such as one that met an outage.
func (g *goodput) end(now protocol.Time, bytes int, counts bool) {
	if counts {
		g.time += now.Sub(g.began)
		g.bytes += bytes
	}
}

// take returns the bytes a second, once there has been enough time to judge by.
func (g *goodput) take(enough time.Duration) (rate float64, ok bool) {
	if g.time < enough {
		return 0, false
	}
	rate = float64(g.bytes) / g.time.Seconds()
	g.time, g.bytes = 0, 0
	return rate, true
}

// fallback chooses the waveform by trial.
// No model foretells the interference or the radio that would make ARDOP the better.
type fallback struct {
	fastRate, slowRate float64 // in bytes a second, as last measured
	fellSilent         bool    // Kennelly's last trial ended in an outage, and so measured nothing
	slowTried          bool
	meteredAt          dsp.DB // the level at which Kennelly's trial began
	offerAt            protocol.Time
	stay               time.Duration
	triedSince         protocol.Time
	changedFrom        position
}

// isBlocked reports whether Kennelly has had its trial since the last change and carried nothing,
// on a path that ARDOP could use.
// That is no outage, from which it would recover, but something that it cannot get through.
func (c *changeover) isBlocked() bool {
	const margin = 6 // dB
	carriedNothing := c.at() == c.changedFrom && c.fast.sender.Arrived() == 0
	ardopWouldWork := c.path.heardAt > ardopFloor+margin
	hadItsTrial := c.link.core.Now.Sub(c.triedSince) > trialTime
	return carriedNothing && ardopWouldWork && hadItsTrial
}

// reviewKennelly brings its trial up to date, and reports whether to fall back:
// it has fallen silent, or carries less than ARDOP has or should.
func (c *changeover) reviewKennelly() (why trace.Reason, fallBack bool) {
	if c.link.core.Queue.InHand() == 0 {
		c.triedSince = c.link.core.Now // time with nothing to send is no trial
	}
	switch {
	case c.isBlocked():
		c.fastRate = 0
		c.fellSilent = false
		return trace.Blocked, true
	case c.path.silences >= mostSilences && !c.next.Reply:
		c.fastRate = 0
		c.fellSilent = true
		return trace.Silence, c.path.heardAt > ardopFloor || c.path.silences >= 3*mostSilences
	case c.fast.unreported != nil || !c.fast.maySend():
		return "", false
	default:
		return trace.TooSlow, c.reviewGoodput()
	}
}

// reviewGoodput ends a trial of Kennelly that has run long enough, and reports whether ARDOP should do better.
func (c *changeover) reviewGoodput() (fallBack bool) {
	const newPath = 8 // dB
	pathChanged := math.Abs(float64(c.path.hearing-c.meteredAt)) > newPath
	if pathChanged && c.fast.meter.time >= trialTime { // the time went on finding the new rate
		c.fast.meter = goodput{}
		c.meteredAt = c.path.hearing
	}
	enough := trialTime
	if c.path.weakest < unclipped { // on a weak path two long bursts in a row can be lost by chance
		enough *= 3
	}
	rate, measured := c.fast.meter.take(enough)
	if !measured {
		return false
	}
	bar := c.slow.gears.promise(c.path.weakest) / 2 // a fade would have stopped ARDOP too
	if c.slowTried {
		bar = min(2*bar, 0.9*c.slowRate)
	}
	c.meteredAt = c.path.hearing
	c.path.weakest = c.path.hearing
	// The exchange in ARDOP takes some seconds, which a message that is nearly through would not win back.
	nearlyThrough := float64(c.link.core.Queue.Size()) < rate*trialTime.Seconds()
	if rate >= bar || nearlyThrough {
		return false
	}
	c.fastRate = rate
	c.fellSilent = false
	c.slowRate = 0
	c.slowTried = true
	return true
}

func (c *changeover) fallBack(why trace.Reason) {
	trace.Emit(c.link.core.Tracer, c.link.core.Now, trace.FellBack{Why: why, Level: c.path.heardAt})
	c.restart(proposal{toARDOP: true})
}

// triesARDOP picks the waveform of a restart whose last try went unanswered.
func (c *changeover) triesARDOP(p *proposal) bool { return !p.toARDOP && p.tries%3 == 2 }

// reviewARDOP ends a trial of it that has run long enough. If it has turned out worse, Kennelly is due at once.
func (c *changeover) reviewARDOP() {
	rate, measured := c.slow.meter.take(trialTime)
	if !measured {
		return
	}
	c.slowRate = rate
	if rate < c.fastRate {
		c.offerAt = 0
		c.fastRate = 0
	}
}

// offerFailed leaves a station that speaks Kennelly alone for a while. The budget sees to any other.
func (c *changeover) offerFailed() {
	// A repeat waits for other signals to end, so on a busy channel a lost offer costs many seconds.
	if lost := c.link.core.Now.Sub(c.path.lastEnd); lost > heldUp {
		c.path.silences = 0
		c.putOffOffer(5 * lost)
	} else if c.capable && c.path.silences >= 2 {
		c.path.silences = 0
		c.putOffOffer(firstStay / 8)
	}
}

func (c *changeover) putOffOffer(least time.Duration) {
	c.stay = max(2*c.stay, least)
	c.offerAt = c.link.core.Now.Add(c.stay)
}

// changed follows a change of waveform. After an outage, whichever answered first, Kennelly is offered again at once.
func (c *changeover) changed(byUs bool) {
	c.link.core.Emit(protocol.WaveformChanged{Fast: c.isFast(), Width: c.widthInUse()})
	c.triedSince, c.changedFrom = c.link.core.Now, c.at()
	c.fast.meter = goodput{}
	c.slow.meter = goodput{}
	c.meteredAt = c.path.hearing
	c.path.weakest = c.path.hearing
	if !c.isFast() && (!byUs || !c.fellSilent) {
		c.putOffOffer(firstStay)
	}
}

func (c *changeover) widthInUse() protocol.Bandwidth {
	if c.isFast() {
		return protocol.Bandwidth(c.path.width)
	}
	return c.width
}

// promise is the bytes a second of the fastest mode that a peak SNR allows in steady noise.
func (g *gearbox) promise(level dsp.DB) (rate float64) {
	const margin = 3 // dB
	for _, m := range g.modes {
		if m.ours+margin <= level {
			rate = max(rate, float64(m.Capacity())/(m.Duration()+cycleOverhead).Seconds())
		}
	}
	return rate
}

// A restart in ARDOP, and its answer, are each the whole payload of a frame in the most robust mode: the stream's ID,
// the message, and a CRC-32 of both. Data that happens to be such a payload is cut one byte shorter.
const changeBytes = 8 + crc32.Size

func packInARDOP(m wire.Message, from wire.Stream) []byte {
	fields := binary.BigEndian.AppendUint64(nil, uint64(from.Link)<<48|uint64(m))
	return binary.BigEndian.AppendUint32(fields, crc32.ChecksumIEEE(fields))
}

func (c *changeover) inARDOP(m wire.Control) Transmission {
	message, _ := m.Pack()
	frame := c.frame(ardop.Modes[0].Even)
	frame.Data = packInARDOP(message, c.path.outbound)
	return Transmission{
		Frame:  frame,
		Leader: c.leader.usual + min(time.Duration(c.path.silences)*leaderBoost, mostBoost),
	}
}

func parseInARDOP(data []byte, from wire.Stream) (m wire.Control, ok bool) {
	if len(data) != changeBytes {
		return m, false
	}
	message := wire.Message(binary.BigEndian.Uint64(data) & (1<<wire.MessageBits - 1))
	m, ok = wire.ParseControl(message, nil)
	return m, ok && (m.Kind == wire.KindRestart || m.Kind == wire.KindAnswer) &&
		bytes.Equal(data, packInARDOP(message, from))
}

// mayBeChange picks out a restart, or its answer, of a link that we are not in, or no longer.
// Of a failed frame only the form is known.
func mayBeChange(r ardop.Reception) bool {
	if r.Session == ardop.NoSession || r.Type != ardop.Modes[0].Even || len(r.Data) != changeBytes {
		return false
	}
	_, is := parseInARDOP(r.Data, wire.Stream{Link: wire.LinkID(binary.BigEndian.Uint16(r.Data))})
	return is || !r.OK
}

// isChange reports whether the peer would take some data of ours for a restart.
func (c *changeover) isChange(data []byte) bool {
	_, is := parseInARDOP(data, c.path.outbound)
	return is
}
