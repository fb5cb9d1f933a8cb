package link

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/arq"
	"heaviside/protocol/internal/linkcore"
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
	carriedNothing := c.at() == c.changedFrom && c.fast.Sender.Arrived() == 0
	ardopWouldWork := c.path.HeardAt > ardopFloor+margin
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
	case c.path.Silences >= mostSilences && !c.Next.Reply:
		c.fastRate = 0
		c.fellSilent = true
		return trace.Silence, c.path.HeardAt > ardopFloor || c.path.Silences >= 3*mostSilences
	case !c.fast.DataIsNext():
		return "", false
	default:
		return trace.TooSlow, c.reviewGoodput()
	}
}

// reviewGoodput ends a trial of Kennelly that has run long enough, and reports whether ARDOP should do better.
func (c *changeover) reviewGoodput() (fallBack bool) {
	const newPath = 8 // dB
	pathChanged := math.Abs(float64(c.path.Hearing-c.meteredAt)) > newPath
	if pathChanged && c.fast.Meter.Time() >= trialTime { // the time went on finding the new rate
		c.fast.Meter = linkcore.Goodput{}
		c.meteredAt = c.path.Hearing
	}
	enough := trialTime
	if c.path.Weakest < arq.Unclipped { // on a weak path two long bursts in a row can be lost by chance
		enough *= 3
	}
	rate, measured := c.fast.Meter.Take(enough)
	if !measured {
		return false
	}
	bar := c.slow.gears.promise(c.path.Weakest) / 2 // a fade would have stopped ARDOP too
	if c.slowTried {
		bar = min(2*bar, 0.9*c.slowRate)
	}
	c.meteredAt = c.path.Hearing
	c.path.Weakest = c.path.Hearing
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
	trace.Emit(c.link.core.Tracer, c.link.core.Now, trace.FellBack{Why: why, Level: c.path.HeardAt})
	c.restart(proposal{toARDOP: true})
}

// triesARDOP picks the waveform of a restart whose last try went unanswered.
func (c *changeover) triesARDOP(p *proposal) bool { return !p.toARDOP && p.tries%3 == 2 }

// reviewARDOP ends a trial of it that has run long enough. If it has turned out worse, Kennelly is due at once.
func (c *changeover) reviewARDOP() {
	rate, measured := c.slow.meter.Take(trialTime)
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
	if lost := c.link.core.Now.Sub(c.path.LastEnd); lost > heldUp {
		c.path.Silences = 0
		c.putOffOffer(5 * lost)
	} else if c.capable && c.path.Silences >= 2 {
		c.path.Silences = 0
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
	c.triedSince = c.link.core.Now
	c.changedFrom = c.at()
	c.fast.Meter = linkcore.Goodput{}
	c.slow.meter = linkcore.Goodput{}
	c.meteredAt = c.path.Hearing
	c.path.Weakest = c.path.Hearing
	afterOutage := byUs && c.fellSilent
	if !c.isFast() && !afterOutage {
		c.putOffOffer(firstStay)
	}
}

func (c *changeover) widthInUse() protocol.Bandwidth {
	if c.isFast() {
		return protocol.Bandwidth(c.path.Width)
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
