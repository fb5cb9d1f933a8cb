package link

import (
	"math"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

// hypothesis is one guess at what lies between our transmitter and the peer's decoder.
type hypothesis struct {
	legacy bool    // the peer's receiver is like ardopcf's, not like ours
	fading float64 // from 0 for a steady path to 1 for a poor one
}

var hypotheses = [...]hypothesis{{false, 0}, {false, 0.45}, {false, 1}, {true, 0}, {true, 0.45}, {true, 1}}

// fadingCost is what a poor path takes from a frame. Our receiver's reports have it taken off already.
const fadingCost dsp.DB = 5.5

// levelFrom is the level in this hypothesis, given the mean level on the path.
func (s hypothesis) levelFrom(mean dsp.DB) dsp.DB {
	if s.legacy {
		return mean
	}
	return mean - fadingCost*dsp.DB(math.Sqrt(s.fading))
}

// repeatGain is what the receiver's memory adds to each further copy.
func (s hypothesis) repeatGain() dsp.DB {
	if s.legacy {
		return 1.8 + 1.5*dsp.DB(s.fading) // it keeps the carriers that it has
	}
	return 2.5 + 2*dsp.DB(s.fading)
}

// probability is that of a frame being copied: a logistic curve in the SNR, whose softness is in dB.
// The figures are fits to `bench sensitivity`.
func (s hypothesis) probability(r requiredSNR, level dsp.DB) float64 {
	threshold := r.ours
	softness := 0.3 + 0.9*s.fading
	ceiling := 0.995
	if s.legacy {
		threshold = r.legacy + dsp.DB(s.fading)*(r.legacyFading-r.legacy)
		softness = 0.5 + 2.2*s.fading
		ceiling = 0.97 - 0.1*s.fading
	}
	return 0.002 + (ceiling-0.002)/(1+math.Exp(float64(threshold-level)/softness))
}

// reliability is how far probability can be held to.
// A legacy receiver's failures in fading come in runs, and prove no ceiling.
func (s hypothesis) reliability() float64 {
	if s.legacy {
		return 1 - 0.6*s.fading
	}
	return 1
}

// legacyQuality is what ardopcf reports, by modulation: at its threshold, and at best. It rises
// from the one to the other over some decibels, and strays from that curve by its scatter.
var legacyQuality = [...]struct{ atThreshold, best, rise, scatter float64 }{
	ardop.FSK4:  {45, 104, 6.5, 4},
	ardop.PSK4:  {63, 90, 7, 3},
	ardop.PSK8:  {63, 81, 8, 5},
	ardop.QAM16: {48, 68, 8, 8},
}

// quality is what the peer would report, and the standard deviation of that.
func (s hypothesis) quality(scale qualityScale, mode *ardop.Mode, level dsp.DB) (mean, deviation float64) {
	if !s.legacy {
		return scale.at(mode, level), 1.3 + 3*s.fading
	}
	q := legacyQuality[mode.Modulation]
	above := float64(level-requirements[mode.Even].legacy) - 4*s.fading
	mean = q.best - (q.best-q.atThreshold)*math.Exp(-max(above, -4)/q.rise) - 5*s.fading
	if mode.Modulation == ardop.QAM16 {
		mean -= 30 * s.fading // it does not follow the fading's amplitude
	}
	return mean, q.scatter + 4*s.fading
}
