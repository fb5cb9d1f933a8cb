// Robust detection of a preamble under another signal.
//
// The noise is complex Student's t with two degrees of freedom, so the likelihood ratio that a filter's output z holds
// a tone of gain g, against none, is
//
//	((N + |z|²) / (N + |z − g|²))²
//
// This tends to 1 where interference makes z large, so the clear tones decide. The gain is taken as steady.

package modem

import (
	"math"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
)

const (
	// leastBalance is the weaker of a leader's tones against the stronger, in power; found by trial.
	leastBalance = 0.2
	// interferedScore is the log-likelihood ratio at which a body is worth decoding. A clean preamble has about 100.
	interferedScore = 28
)

// examineInterfered reads the preamble at the probe's tuning as if another signal lay over some of its tones, some of
// the time. The gain comes from the leader alone, whose two steady tones stand out from most things. The noise is taken
// to have a heavy tail (Student's t), so that the tones which are clear decide. Only a good body can prove such a
// preamble.
func (p *probe) examineInterfered(floor float64) preamble {
	a := alignment{first: syncSlot - roughLeader}
	strongest := 0.0
	balanced := false
	for at := firstStart; at < firstStart+slot; at++ {
		low, high := p.leaderTones(at)
		if energy := dsp.Power(low - high); energy > strongest {
			a.header = float64(at) - 0.5
			strongest = energy
			weaker := min(dsp.Power(low), dsp.Power(high))
			stronger := max(dsp.Power(low), dsp.Power(high))
			balanced = weaker > leastBalance*stronger
		}
	}
	if !balanced || strongest < tiltScore*floor*roughLeader {
		return preamble{}
	}
	best := p.scoreInterfered(a, floor)
	const worthAligning = interferedScore / 3 // rounded down
	if best.score < worthAligning {
		return preamble{}
	}
	// The steps are in hertz and in samples.
	for _, move := range [...]alignment{{offset: 0.6}, {header: 0.4}, {offset: 0.3}} {
		scoreAt := func(steps float64) float64 { return p.scoreInterfered(a.moved(move, steps), floor).score }
		a = a.moved(move, phy.Climb(scoreAt, climbSteps))
	}
	best = p.scoreInterfered(a, floor)
	for i := range best.likelihood {
		for v, ratio := range best.likelihood[i] {
			best.likelihood[i][v] = 2 * math.Log(ratio)
		}
	}
	return best
}

// scoreInterfered leaves plain ratios in place of the likelihoods, since most of its results are thrown away.
func (p *probe) scoreInterfered(a alignment, floor float64) preamble {
	s := p.slotsAt(a)
	gain := dsp.Scale(s.leaderSum(a.first, headerSlot), 1/float64(headerSlot-a.first))
	found := preamble{
		header:     a.header,
		offset:     a.offset,
		power:      dsp.Power(gain),
		suspect:    true,
		interfered: true,
		balance:    1,
	}
	// The scale of the noise was found by trial.
	const (
		signalShare = 0.08
		floorFactor = 2
	)
	found.noise = signalShare*found.power + floorFactor*floor
	// The square of this is the likelihood ratio of a tone against none, with two degrees of freedom.
	ratio := func(z, sent complex128) float64 {
		return (found.noise + dsp.Power(z)) / (found.noise + dsp.Power(z-sent))
	}
	leader := 1.0
	for i := a.first; i < headerSlot; i++ {
		half := dsp.Scale(gain, 0.5)
		if i == syncSlot {
			// Only the sync tells this slot from those before it.
			asSync := ratio(s[i][1], -half) * ratio(s[i][2], half)
			found.score += 2 * math.Log(asSync/ratio(s[i][1], half)/ratio(s[i][2], -half))
			half = -half
		}
		leader *= ratio(s[i][1], half) * ratio(s[i][2], -half)
	}
	header := 1.0
	for i := range found.tones {
		found.tones[i] = s[headerSlot+i]
		for v, z := range found.tones[i] {
			found.likelihood[i][v] = ratio(z, gain)
		}
		header *= found.likelihood[i][phy.ArgMax(found.likelihood[i][:])]
	}
	// The gain was fitted to the leader, so that counts for less.
	found.score += math.Log(leader) + 2*math.Log(header)
	return found
}
