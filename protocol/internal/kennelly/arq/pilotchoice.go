package arq

import (
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

// suspected is how much of a fall is laid on the probes, until dense pilots have been tried.
const suspected dsp.DB = 4

// reviewProbes bans probes that have failed far below the level expected, or have failed again on their return.
func (c *rateControl) reviewProbes(heard wire.Status, change dsp.DB, unknown float64, decodedSome bool) (misled bool) {
	const surprise = 5 // dB
	farBelow := change < -surprise-c.caution-dsp.DB(guessError*unknown)
	falselySure := slices.Max(heard.Grades) == wire.GradeDecoded-1 // it holds far more than enough, yet fails
	misled = !decodedSome && (farBelow || heard.Flutter || falselySure)
	failed := !heard.AllDecoded()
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

// densePilotsDidWorse reports whether they were tried in place of probes, found no flutter and did worse,
// as they do in long echoes.
func (c *rateControl) densePilotsDidWorse(r wire.Rate, heard wire.Status) bool {
	const (
		worse     = 1 // dB
		firstBans = 4 // bursts; a longer ban means that the probes have failed again and again
	)
	inPlaceOfProbes := r > wire.Fastest && !c.hadDensePilots && c.shortfall > 0 && c.ban <= firstBans
	weaker := heard.Level < c.snr-c.shortfall-worse && !isNearCeiling(r, c.width, heard.Level)
	return inPlaceOfProbes && weaker && !heard.Flutter
}

// move lays a fall on the probes as far as it takes to have dense pilots tried,
// which then show whether the path itself is worse.
func (c *rateControl) move(r wire.Rate, step dsp.DB) {
	const forgiven = 0.7 // dB after each burst with dense pilots
	switch probes := c.snr - c.shortfall + step; {
	case !r.HasDensePilots():
		c.shortfall = max(min(c.shortfall-step, max(c.shortfall, suspected)), 0)
		c.snr = probes + c.shortfall
	case c.shortfall > 0 && !c.hadDensePilots:
		c.snr += step
		c.shortfall = max(c.shortfall+step, 0)
		if !c.doubted {
			c.shortfall = min(c.shortfall, suspected) // the probes did not fail, so it is the path that has risen
		}
	default:
		c.snr += step
		c.shortfall = max(c.shortfall-forgiven, 0)
	}
}
