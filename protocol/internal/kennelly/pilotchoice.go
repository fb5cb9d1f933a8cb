package kennelly

import (
	"slices"

	"heaviside/dsp"
)

// suspected is how much of a fall is laid on the probes, until an agile rate has been tried.
const suspected dsp.DB = 4

// judgeProbes bans probes that have failed far below the level expected, or have failed again on their return.
func (c *rateControl) judgeProbes(heard Status, change dsp.DB, unknown float64, decodedSome bool) (misled bool) {
	const surprise = 5 // dB
	misled = !decodedSome && (change < -surprise-c.caution-dsp.DB(guessed*unknown) || heard.Flutter || slices.Max(heard.Grades) == decoded-1)
	failed := !heard.allDecoded()
	relapsed := failed && c.ban > 0 && c.shortfall > suspected
	c.doubted = misled || relapsed || failed && heard.Flutter
	if misled || relapsed {
		c.ban = max(4*c.ban, 1)
		if heard.Flutter {
			c.ban = max(c.ban, 3)
		}
		c.banned = c.ban
	} else if decodedSome {
		c.ban = 0
	}
	return misled
}

// isNoBetterAgile reports whether dense pilots, tried in place of probes, have found no flutter and done worse, as they do in long echoes.
func (c *rateControl) isNoBetterAgile(r Rate, heard Status) bool {
	const worse, firstBans = 1, 4
	return r > Fastest && !c.wasAgile && !heard.Flutter && c.shortfall > 0 && c.ban <= firstBans && heard.Level < c.snr-c.shortfall-worse &&
		!r.isNearCeiling(c.width, heard.Level)
}

// move lays a fall on the probes as far as it takes to have an agile rate tried, which then shows whether the path itself is worse.
func (c *rateControl) move(r Rate, step dsp.DB) {
	const forgiven = 0.7 // dB after each agile burst
	switch probes := c.snr - c.shortfall + step; {
	case !r.Agile():
		c.shortfall = max(min(c.shortfall-step, max(c.shortfall, suspected)), 0)
		c.snr = probes + c.shortfall
	case c.shortfall > 0 && !c.wasAgile:
		c.snr, c.shortfall = c.snr+step, max(c.shortfall+step, 0)
		if !c.doubted {
			c.shortfall = min(c.shortfall, suspected) // the probes did not fail, so it is the path that has risen
		}
	default:
		c.snr, c.shortfall = c.snr+step, max(c.shortfall-forgiven, 0)
	}
}
