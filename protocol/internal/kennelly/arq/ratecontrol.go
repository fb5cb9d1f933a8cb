package arq

import (
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

// rateControl follows the level that the receiver reports. The choice need not be exact,
// since a block that fails costs only the redundancy that it lacks.
type rateControl struct {
	width   wire.Width
	snr     dsp.DB  // the peak SNR that would serve as well in steady noise
	scatter float64 // its standard deviation from block to block, in dB
	pilots  pilotChoice
	// climbing is as in TCP's slow start: since a rise, every burst has arrived whole and stronger than expected.
	climbing     bool
	reports      float64 // since the level was last a guess; a short burst's counts for less
	lost         int     // bursts in a row
	margin       dsp.DB  // that the first transmissions' failures have shown a steady path to need
	headerMargin dsp.DB  // that lost headers have shown the band to need
	caution      dsp.DB  // for this burst alone
	denseOnly    bool    // the same

	fixed bool // at rate
	rate  wire.Rate
}

// guessError is by how many dB a guess may be out.
const guessError = 4.0

// guesswork is how far the level is still a guess, from 1 to 0.
func (c *rateControl) guesswork() float64 { return max(1-c.reports, 0) }

// Guess starts afresh from a peak SNR that was measured some other way.
func (c *rateControl) Guess(w wire.Width, snr dsp.DB) {
	*c = rateControl{width: w, snr: snr, climbing: true, fixed: c.fixed, rate: c.rate}
}

// Fix keeps to one rate, at the full width.
func (c *rateControl) Fix(r wire.Rate) {
	c.fixed = true
	c.rate = r
}

// Level is the peak SNR at the receiver, as far as it is known.
func (c *rateControl) Level() dsp.DB { return c.snr }

// sinr is what a rate should give.
func (c *rateControl) sinr(w wire.Width, r wire.Rate) dsp.DB {
	return c.snr - r.Needs(w) + wire.RateTable[r].NeededSINR
}

// choose aims above the mean in fading. What a block gets beyond its need is wasted, and what it lacks is not.
func (c *rateControl) choose() (best wire.Width, rate wire.Rate) {
	if c.fixed {
		return c.width, c.rate
	}
	const tolerance = 0.6 // dB: half of what firstShare can make up
	above := tolerance + c.aim()

	// Below a width's lowest rate the narrowest takes over, whose lowest rate is the most robust of all.
	narrowest := wire.Widths[0]
	tooWeak := c.snr+above < wire.Rate(0).Needs(c.width)
	best = narrowest
	fastest := 0.0
	for _, w := range wire.Widths {
		widthAllowed := w == c.width || w == narrowest && tooWeak
		for r := range wire.Rate(wire.Rates) {
			allowed := widthAllowed && (r.HasDensePilots() || c.allowsProbes())
			strongEnough := r.Needs(w) <= c.snr+above
			if allowed && strongEnough && r.BitsPerSecond(w) > fastest {
				best, rate = w, r
				fastest = r.BitsPerSecond(w)
			}
		}
	}
	return best, rate
}

func (c *rateControl) allowsProbes() bool { return c.pilots.allowsProbes() && !c.denseOnly }

// aim is how far above the mean level to pitch a burst. On a steady path it is a margin instead.
func (c *rateControl) aim() dsp.DB {
	return dsp.DB(min(0.8*max(c.scatter-steadyScatter, 0)-0.45, 3)) - c.margin - c.caution
}

// steadyScatter is the scatter, in dB, of a path that does not fade.
const steadyScatter = 0.8

// correct holds the share of first transmissions that fail on a steady path to a target (outer-loop link adaptation).
func (c *rateControl) correct(failed, blocks int) {
	const (
		target = 0.15 // the share that may fail
		gain   = 0.8  // dB for each report, were all to fail
		most   = 3    // dB
	)
	if c.scatter > steadyScatter {
		c.margin /= 2
	} else if blocks > 0 && c.reports >= 2 {
		c.margin = min(max(c.margin+dsp.DB(gain*(float64(failed)/float64(blocks)-target)), 0), most)
	}
}

// chooseCaution sets the caution that should get a message's last bits across soonest,
// where a failure costs a whole exchange.
func (c *rateControl) chooseCaution(bits float64, limit time.Duration) {
	const mostCaution dsp.DB = 18
	best := *c
	soonest := math.Inf(1)
	for _, denseOnly := range [...]bool{false, true} {
		for caution := dsp.DB(0); caution <= mostCaution; caution++ {
			trial := *c
			trial.denseOnly = denseOnly
			trial.caution = caution
			onAir, expected := trial.secondsToSend(bits)
			if onAir > limit.Seconds() {
				break
			}
			if expected < soonest {
				best, soonest = trial, expected
			}
		}
	}
	*c = best
}

// secondsToSend is how long some bits take at the chosen rate: once, and with the mean cost of a failure.
// The true level is taken to be normally distributed, in decibels, about ours.
func (c *rateControl) secondsToSend(bits float64) (once, expected float64) {
	const (
		exchange  = 1.0 // seconds, but for the headers
		shortLoss = 4.0 // dB that a very short burst loses, for want of pilots
		hostile   = 0.2 // the chance that a path not yet tried will defeat probes
		resent    = 0.2 // the share that goes again, since most of what was sent still counts
	)
	w, r := c.choose()
	once = bits / r.BitsPerSecond(w)
	margin := -float64(c.aim()) - shortLoss*max(1-once, 0)
	deviation := 0.25 + math.Hypot(c.scatter, guessError*c.guesswork())
	failure := math.Erfc(margin/deviation/math.Sqrt2) / 2
	again := exchange + 2*c.headerTime(w, r).Seconds()
	expected = once + failure*(again+resent*once)
	if !r.HasDensePilots() {
		expected += hostile * c.guesswork() * (again + 2*once)
	}
	return once, expected
}

// firstShare trims a first transmission to the SINR, between the steps of the table.
func (c *rateControl) firstShare(r wire.Rate) int {
	if c.fixed {
		return wire.FullShare
	}
	w, _ := c.choose()
	ratio := capacity(wire.RateTable[r].NeededSINR) / capacity(c.sinr(w, r)+c.aim())
	// A code rate near 1 wastes what the constellation cannot carry.
	least := wire.FullShare * r.BitsPerSymbol() / (0.82 * float64(wire.RateTable[r].Order))
	return int(math.Ceil(min(max(wire.FullShare*ratio, least, 13), 22) - 0.15))
}

// incrementMargin is what a block's second transmission brings beyond what it seems to lack, as a share of its own
// information. A block that fails again holds up all behind it, and in fading that is likelier.
func (c *rateControl) incrementMargin() float64 {
	if c.scatter > steadyScatter {
		return 0.07
	}
	return 0.04
}

// expectedGain is the information that a symbol should bring, in bits. It errs low in fading.
func (c *rateControl) expectedGain(r wire.Rate) float64 {
	w, _ := c.choose()
	sinr := c.sinr(w, r) - dsp.DB(0.2*c.scatter) - c.caution
	return min(1.13*r.BitsPerSymbol()*capacity(sinr)/capacity(wire.RateTable[r].NeededSINR),
		float64(wire.RateTable[r].Order))
}

func capacity(sinr dsp.DB) float64 { return math.Log2(1 + sinr.Ratio()) }

// A header is read before anything is known of the noise, so on a band that is not white it needs more than its data.
// These steps settle where about one in ten is lost, if so large a margin is needed to do better.
const (
	perLostHeader    dsp.DB = 3
	perHeardHeader   dsp.DB = 0.3
	mostHeaderMargin dsp.DB = 9
)

func (c *rateControl) headerTime(w wire.Width, r wire.Rate) time.Duration {
	return w.HeaderTimeWithin(c.sinr(w, r)-c.headerMargin, dsp.DB(3+min(2.5*c.scatter, 9)), 0)
}

// Longest is the burst that is worth its risk.
// While the level or the probes are in doubt, a short one finds it out sooner.
func (c *rateControl) Longest() time.Duration {
	const trial = 3 * time.Second
	plain := *c // without the last burst's caution
	plain.caution = 0
	plain.denseOnly = false
	w, r := plain.choose()
	levelKnown := c.reports >= 1 && c.lost == 0
	pilotsTrusted := r.HasDensePilots() || !c.pilots.onTrial()
	if levelKnown && pilotsTrusted {
		return wire.LongestBurst
	}
	return min(trial+3*c.headerTime(w, r), wire.LongestBurst)
}

// Missed takes the level that the receiver gives after a burst which it never heard.
func (c *rateControl) Missed(level dsp.DB) {
	c.lost++
	c.headerMargin = min(c.headerMargin+perLostHeader, mostHeaderMargin)
	c.scatter = max(c.scatter, 1)
	c.snr = max(c.snr-dsp.DB(c.lost-1), wire.Rate(0).Needs(wire.Widths[0]))
	c.Doubt(level)
}

// Doubt takes a level that was measured on a control burst, if it is lower than a fade would explain.
func (c *rateControl) Doubt(level dsp.DB) {
	// Below the floor a control burst is as long as a short one of data, and as good a guide.
	const fade, floor = 6, -10 // dB
	if level < c.snr-fade || level < min(floor, c.snr) {
		c.snr = level
		c.reports = 0
		c.scatter = min(c.scatter, 1)
	}
}

// update takes the report of a burst.
// It says whether the probes have misled the receiver, so that what it holds of the burst would do harm.
func (c *rateControl) update(sent wire.Burst, heard wire.Status, decodedSome bool) (misled bool) {
	const worthy = 2 * time.Second // of body, for a report to count in full
	c.lost = 0
	c.headerMargin = max(c.headerMargin-perHeardHeader, 0)
	weight := min(sent.Width.Duration(sent.Layout().Length).Seconds()/worthy.Seconds(), 1)
	change := float64(heard.Level - c.snr)
	const surprise = 5 // dB
	farBelow := change < -surprise-float64(c.caution)-guessError*c.guesswork()
	falselySure := slices.Max(heard.Grades) == wire.GradeDecoded-1 // it holds far more than enough, yet fails
	probesFailed := c.pilots.review(sent.Rate, heard, !decodedSome && (farBelow || falselySure))
	tooCareful := isNearCeiling(sent.Rate, sent.Width, heard.Level)
	if change < 0 && tooCareful {
		c.climbing = false
		return false
	}
	if probesFailed { // so only some of a fall is the path's
		const mostFall = 3 // dB
		change = max(change, -mostFall)
	}
	c.follow(change, float64(heard.Scatter), weight, heard.AllDecoded(), decodedSome)
	return probesFailed && !decodedSome
}

// follow moves the level by some share of a change that has been reported. All are in dB.
func (c *rateControl) follow(change, scatter, weight float64, decodedAll, decodedSome bool) {
	const deepestFade = 13 // dB, over a whole burst
	gain := 1.0
	c.climbing = c.climbing && change > 1 && decodedAll
	if newPath := math.Abs(change) > max(7, 2.5*c.scatter)/math.Sqrt(weight); newPath {
		c.climbing = change > 0
		// It is tried with a short burst. It is believed at once, unless a slow fade could explain it.
		c.reports = 0.5
		if math.Abs(change) < deepestFade {
			gain = 0.65
		}
	} else {
		// A steady path is believed at once, and a fading one averaged. The first reports correct the first guess.
		variance := square(scatter)
		if c.reports >= 2 {
			variance += square(change)
		}
		c.reports += weight
		trust := weight * max(1/max(c.reports, 1), 0.3)
		c.scatter = math.Sqrt((1-trust)*square(c.scatter) + trust*variance)
		gain = max(trust, weight*0.7/(1+c.scatter))
		if change < -3 && !decodedSome {
			gain = max(gain, 0.6) // nothing came through, which a margin would not explain
		} else if c.climbing {
			gain = max(gain, 0.8*weight)
		}
	}
	const steepClimb = 3 // dB, after which there may be more, and a short burst will find it sooner
	if c.climbing && change > steepClimb {
		c.reports = min(c.reports, 0.5)
	}
	c.snr += dsp.DB(change * gain)
}

func square(x float64) float64 { return x * x }
