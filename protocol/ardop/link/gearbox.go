package link

import (
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/framing"
)

// cycleOverhead is the time that a frame takes beyond its body: its preamble, the answer and two turnarounds.
const cycleOverhead = 1200 * time.Millisecond

// gearbox chooses each frame's mode for the most expected bytes a second. It is a grid-based Bayes filter:
// a posterior over the peak SNR, the fading and the peer's kind of receiver, which every answer updates.
type gearbox struct {
	modes     []*gear
	scale     qualityScale
	posterior posterior
	ceiling   ceilingPosterior
	heard     dsp.DB // the level of the peer's last control frame
	failures  int    // NAKs and silences since the last ACK
	// settings may come to forbid modes during the link. It is nil if they cannot change.
	settings *protocol.Settings
}

// gear is a mode, and how it has fared against what was expected. That catches what no model holds.
type gear struct {
	*ardop.Mode
	requiredSNR
	copied, expected float64
	refusals         int // in a row
}

const (
	// oddsOnLeaderReport is how surely the leader in a ConAck tells our kind of receiver from a legacy one.
	oddsOnLeaderReport = 50
	// recordKept is the weight that a mode's record keeps at each answer, for a memory of some thirty frames.
	recordKept = 0.97
)

// newGearbox starts from the peer's ConAck. Paths are reciprocal, though power and noise need not be.
func newGearbox(width protocol.Bandwidth, settings protocol.Settings, conAck ardop.Reception) *gearbox {
	g := &gearbox{
		scale:   newQualityScale(width, settings),
		ceiling: newCeilingPosterior(),
		heard:   conAck.Measured.SNR + controlPAPR,
	}
	fm := usesFM(width, settings)
	for _, mode := range ardop.Modes {
		modulationAllowed := mode.Modulation == ardop.FSK4 || !settings.FSKOnly && !fm
		baudAllowed := mode.Baud < 600 || fm
		if mode.Width <= width && modulationAllowed && baudAllowed {
			g.modes = append(g.modes, &gear{Mode: mode, requiredSNR: requirements[mode.Even]})
		}
	}
	guess := g.heard
	if !settings.FastStart {
		guess = requirements[ardop.Modes[0].Even].ours
	}
	for s := range g.posterior {
		for i := range levels {
			c := cellAt(s, i)
			deviation := 3 + 2*c.fading // dB
			g.posterior[s][i] = gaussian(float64(c.level-c.levelFrom(guess)), deviation, 0.0005)
			if contradicted := c.legacy == isOurReport(conAck.Leader); contradicted {
				g.posterior[s][i] /= oddsOnLeaderReport
			}
		}
	}
	g.posterior.update(func(cell) float64 { return 1 })
	return g
}

// onControl takes the strength of the peer's answers. How much it jumps about tells how the path fades.
func (g *gearbox) onControl(snr dsp.DB) {
	jump := float64(snr + controlPAPR - g.heard)
	g.heard = snr + controlPAPR
	g.posterior.update(func(c cell) float64 { return gaussian(jump, 1.5+5*math.Sqrt(c.fading), 0.01) })
}

// onAnswer takes an ACK or a NAK of a frame that had been refused so many times before.
func (g *gearbox) onAnswer(frame ardop.Frame, refusals int, answer ardop.Type) {
	chosen := g.gearOf(frame.Type.Mode())
	copied := answer.Kind() == ardop.KindACK
	full := 4*len(frame.Data) > 3*chosen.Capacity()
	for _, other := range g.modes {
		other.copied *= recordKept
		other.expected *= recordKept
	}
	g.posterior.age()
	g.posterior.update(func(c cell) float64 {
		mean, deviation := c.quality(g.scale, chosen.Mode, c.level)
		if !full {
			deviation += 5 // padding changes a frame's power
		}
		mean = min(max(mean, float64(ardop.LowestQuality)), float64(ardop.HighestQuality))
		wild := 0.002
		if !copied {
			wild = 0.03 // a click or a slip ruins one frame and its quality, and says nothing of the next
		}
		return gaussian(float64(answer.Quality())+0.5-mean, deviation, wild)
	})
	probability := func(c cell) float64 { return c.probability(chosen.requiredSNR, c.level+c.gainAfter(refusals)) }
	var expected, certain float64
	for c, weight := range g.posterior.likely() {
		expected += weight * probability(c)
		certain += weight * probability(c) * c.reliability()
	}
	passing := g.ceiling.passing(chosen.Mode)
	chosen.expected += expected * passing
	g.ceiling.update(chosen.Mode, certain, copied)
	if copied {
		chosen.copied++
		chosen.refusals = 0
		g.failures = 0
		g.posterior.update(probability)
	} else {
		chosen.refusals++
		g.failures++
		g.posterior.update(func(c cell) float64 { return 1 - passing*probability(c) })
	}
}

// onSilence takes a frame that got no answer. That says nothing of its mode, since all have the same header.
func (g *gearbox) onSilence() { g.failures++ }

// distrusted reports whether the models have been wrong for so long that the most robust mode must come,
// whatever they say.
// If that keeps failing too, something may lie on its own tones, so now and then they choose again.
func (g *gearbox) distrusted() bool {
	const mostFailures, ownTurn = 5, 8
	modelsTurn := g.modes[0].refusals >= ownTurn && g.failures%ownTurn < 2
	return g.failures >= mostFailures && !modelsTurn
}

func (g *gearbox) peerIsLegacy() bool {
	var probability float64
	for c, weight := range g.posterior.likely() {
		if c.legacy {
			probability += weight
		}
	}
	return probability > 0.5
}

// gainAfter is what the copies before have added. Each adds less than the last.
func (s hypothesis) gainAfter(refusals int) dsp.DB {
	return s.repeatGain() * dsp.DB(math.Log2(float64(1+min(refusals, 3))))
}

func (g *gearbox) gearOf(mode *ardop.Mode) *gear {
	return g.modes[slices.IndexFunc(g.modes, func(m *gear) bool { return m.Mode == mode })]
}

// following has it obey FSKONLY from whenever that is set.
func (g *gearbox) following(settings *protocol.Settings) *gearbox {
	g.settings = settings
	return g
}

func (g *gearbox) forbids(m *gear) bool {
	return g.settings != nil && g.settings.FSKOnly && m.Modulation != ardop.FSK4
}

// horizon is how many tries a frame's cost counts on.
const horizon = 3

// cost is the expected seconds to get one frame across.
func (g *gearbox) cost(m *gear, refusals int) float64 {
	trust := min((m.copied+1.5)/(m.expected+1), 1) * g.ceiling.passing(m.Mode)
	var tries, successes float64
	for c, weight := range g.posterior.likely() {
		for try := range horizon {
			copied := weight * trust * c.probability(m.requiredSNR, c.level+c.gainAfter(refusals+try))
			tries += weight
			successes += copied
			weight -= copied
		}
	}
	return (m.Duration() + cycleOverhead).Seconds() * tries / successes
}

// choose returns the mode that would clear the queue soonest. refused is the mode of a frame that
// could be sent again instead, after so many refusals; shunned is one that must not be used. Either may be nil.
func (g *gearbox) choose(left int, refused *ardop.Mode, refusals int, shunned *ardop.Mode) *ardop.Mode {
	if g.distrusted() && g.modes[0].Mode != shunned {
		return g.modes[0].Mode
	}
	frames := make([]framing.Frame, len(g.modes))
	for i, m := range g.modes {
		frames[i] = framing.Frame{Bytes: m.Capacity(), Seconds: g.cost(m, 0)}
		if g.forbids(m) {
			frames[i] = frames[0]
		}
	}
	plan := framing.NewPlan(frames, left)
	best := g.modes[0]
	soonest := math.Inf(1)
	for i, m := range g.modes {
		first := frames[i]
		if m.Mode == refused {
			first.Seconds = g.cost(m, refusals)
		}
		// A mode that is unlikely to work can promise much by its size alone, from the tail of the posterior.
		const mostTries = 8
		unlikely := frames[i].Seconds > mostTries*(m.Duration()+cycleOverhead).Seconds()
		hasSaferMode := i > 0 && g.modes[0].Mode != shunned
		hopeless := unlikely && hasSaferMode && m.Mode != refused
		allowed := m.Mode != shunned && !g.forbids(m)
		if total := plan.After(first); total < soonest && allowed && !hopeless {
			best = m
			soonest = total
		}
	}
	return best.Mode
}
