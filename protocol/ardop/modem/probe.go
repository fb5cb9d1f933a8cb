// A matched filter for leader, sync and header together.
//
// With z the tone filters' outputs and a the amplitudes sent, a steady gain of unknown phase explains the energy
//
//	|Σ a·z|² / Σ a²
//
// which is maximised over timing, frequency, the leader's length and the header's values by coordinate ascent (a
// generalised likelihood ratio test). A strong preamble is also fitted as fading: see tilt.go and flutter.go.

package modem

import (
	"math"
	"math/cmplx"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

// A probe looks at this much of a preamble: the end of the leader, the sync and the header.
const (
	syncSlot      = 11
	headerSlot    = syncSlot + 1
	preambleSlots = headerSlot + ardop.HeaderSymbols

	// roughLeader is the part of the leader that the first, rough test counts on.
	roughLeader = 8
	// The thresholds are energy over noise density, as ratios, set on `bench control` and `bench false-frames`.
	// roughThreshold stops most of the scan's false alarms.
	roughThreshold = 37
	// roughScore is about a third of what a preamble needs once it is aligned.
	roughScore = 9
	// A tilt is tried above tiltScore, and must explain tiltPrice more than a steady gain to be taken.
	tiltScore = 100
	tiltPrice = 8
	// tiltGain is the factor by which it must also beat the energy that has been explained; found by trial.
	tiltGain = 1.08
	// climbSteps is how far one climb may move the timing or the tuning, in its own steps.
	climbSteps = 3
	// tiltSpread is how far a fade that tilts a preamble may move its frequency.
	tiltSpread dsp.Hz = 1.5
)

// slots holds the amplitude of each tone in each symbol of a preamble.
type slots [preambleSlots][tones]complex128

// leaderPart is the amplitude of the leader in slot i. The sync's sign is undone.
func (s *slots) leaderPart(i int) complex128 {
	if i == syncSlot {
		return s[i][2] - s[i][1]
	}
	return s[i][1] - s[i][2]
}

// probe finds the exact timing and tuning of a preamble. It keeps a running sum for each tone,
// so that a matched filter at any timing costs one subtraction.
type probe struct {
	sums [windowSize + 1][tones]complex128
	// headerEnergies has that of the strongest tone in each slot of a header, for each start that is tried.
	headerEnergies [slot]float64
}

// firstStart is the earliest of those.
const firstStart = windowHeader - slot/2

// toneCycle undoes each tone's rotation. Every tone repeats after two slots.
var toneCycle = func() (cycle [2 * slot][tones]complex128) {
	for n := range cycle {
		for v := range tones {
			cycle[n][v] = dsp.Phasor(-toneOffset(v).Step() * narrowing * float64(n))
		}
	}
	return cycle
}()

// examine returns the preamble near offset whose header starts within half a slot of
// windowHeader. Its score is zero if there is none.
func (p *probe) examine(window *[windowSize]complex128, offset dsp.Hz, noise float64) preamble {
	p.tune(window, offset)
	at, blindAt, energy := p.roughTiming()
	if energy < roughThreshold*noise {
		return preamble{}
	}
	fit := alignment{header: at}
	aligned := p.slotsAt(fit)
	fit.choose(&aligned, 0)
	var found preamble
	roughNoise := residualNoise(&aligned, fit)
	const leastRoughSync = -4 * hopeless // nats; lenient, since it has yet to be aligned
	maybeSync := syncLLR(&aligned, fit, roughNoise) > leastRoughSync
	if maybeSync && fit.explained(&aligned) > roughScore*roughNoise {
		for _, step := range [...]float64{1, 0.4} {
			p.refine(&fit, step)
			aligned = p.slotsAt(fit)
			fit.choose(&aligned, fit.sum(&aligned))
		}
		steady := tilt{dsp.Scale(fit.sum(&aligned), 1/fit.weight())}
		gain := steady.fit(fit.explained(&aligned))
		found = newPreamble(&aligned, fit, &gain, noise)
	}
	if energy > tiltScore*noise {
		// In a fade the phases lead the timing astray, so a strong preamble is also read without them.
		fit.first = syncSlot - shortestLeader
		best := fit.explained(&aligned)
		takeIfBetter := func(s *slots, a alignment, gain *gainFit, spread dsp.Hz) {
			if gain.explained < tiltGain*best+tiltPrice*residualNoise(s, a) {
				return
			}
			if other := newPreamble(s, a, gain, noise); other.score > 0 {
				found = other
				found.spread = spread
				best = gain.explained
			}
		}
		blind := alignment{header: blindAt, offset: fit.offset, first: fit.first}
		tilted := p.slotsAt(blind)
		gain, explained := fitTilt(&tilted, &blind)
		takeIfBetter(&tilted, blind, new(gain.fit(explained)), tiltSpread)
		if loose, worthwhile := p.looseTiming(best); worthwhile {
			a, s, gain := p.fitFlutter(alignment{header: loose, first: fit.first})
			takeIfBetter(&s, a, &gain, flutterSpread)
		}
	}
	found.offset += offset
	return found
}

func (p *probe) tune(window *[windowSize]complex128, offset dsp.Hz) {
	turn := dsp.Phasor(-offset.Step() * narrowing)
	mixer := complex(1.0/slot, 0)
	for n, z := range window {
		z *= mixer
		mixer *= turn
		for v, tone := range &toneCycle[n%len(toneCycle)] {
			p.sums[n+1][v] = p.sums[n][v] + z*tone
		}
	}
	clear(p.headerEnergies[:])
	for n := range ardop.HeaderSymbols * slot {
		from := &p.sums[firstStart+n]
		to := &p.sums[firstStart+n+slot]
		p.headerEnergies[n%slot] += max(
			dsp.Power(to[0]-from[0]),
			dsp.Power(to[1]-from[1]),
			dsp.Power(to[2]-from[2]),
			dsp.Power(to[3]-from[3]),
		)
	}
}

// roughTiming needs no phase in the header. It returns the best start, the best if the phase between
// the leader's tones is not trusted either, and the energy found.
func (p *probe) roughTiming() (header, blind, best float64) {
	var bestBlind float64
	for i, energy := range &p.headerEnergies {
		at := firstStart + i
		low, high := p.leaderTones(at)
		if total := energy + dsp.Power(low-high)/(2*(roughLeader+1)); total > best {
			header = float64(at) - 0.5
			best = total
		}
		if total := energy + (dsp.Power(low)+dsp.Power(high))/(roughLeader+1); total > bestBlind {
			blind = float64(at) - 0.5
			bestBlind = total
		}
	}
	return header, blind, best
}

// leaderTones is the sum of each of the leader's tones over its end and the sync, for a header that starts at a sample.
func (p *probe) leaderTones(at int) (low, high complex128) {
	first := &p.sums[at-(roughLeader+1)*slot]
	sync := &p.sums[at-slot]
	end := &p.sums[at]
	phase := &toneCycle[at%len(toneCycle)]
	low = (2*sync[1] - first[1] - end[1]) * cmplx.Conj(phase[1])
	high = (2*sync[2] - first[2] - end[2]) * cmplx.Conj(phase[2])
	return low, high
}

// alignment is a guess at a preamble.
type alignment struct {
	header float64 // where it starts in the window
	offset dsp.Hz  // from the probe's tuning
	first  int     // the first slot that holds leader
	values [ardop.HeaderSymbols]int
}

// weight is the preamble's energy in header symbols. A leader symbol has half as much.
func (a *alignment) weight() float64 { return float64(headerSlot-a.first)/2 + ardop.HeaderSymbols }

// sum is the matched filter for the whole preamble.
func (a *alignment) sum(s *slots) complex128 {
	sum := dsp.Scale(s.leaderSum(a.first, headerSlot), 0.5)
	for i, v := range a.values {
		sum += s[headerSlot+i][v]
	}
	return sum
}

// explained is the energy that the preamble accounts for, under a steady gain.
func (a *alignment) explained(s *slots) float64 { return dsp.Power(a.sum(s)) / a.weight() }

// choose decides the header's values and the leader's length, given the last sum if there is one.
func (a *alignment) choose(s *slots, sum complex128) {
	// Amplitude counts as well as phase, since fading may have turned the phase.
	expected := dsp.Scale(sum, 1/a.weight())
	for i := range a.values {
		for v, z := range s[headerSlot+i] {
			if dsp.Power(z+expected) > dsp.Power(s[headerSlot+i][a.values[i]]+expected) {
				a.values[i] = v
			}
		}
	}
	if sum == 0 {
		a.first = syncSlot - roughLeader
		return
	}
	a.first = syncSlot - 1
	trial := *a
	best := 0.0
	sum = trial.sum(s)
	for trial.first > 0 {
		trial.first--
		sum += dsp.Scale(s.leaderPart(trial.first), 0.5)
		if energy := dsp.Power(sum) / trial.weight(); energy > best {
			a.first = trial.first
			best = energy
		}
	}
}

// refine climbs to the best timing and then the best tuning, in steps of so many samples and hertz.
func (p *probe) refine(a *alignment, step float64) {
	for _, move := range [...]alignment{{header: step}, {offset: dsp.Hz(step)}} {
		strength := func(steps float64) float64 {
			trial := a.moved(move, steps)
			aligned := p.slotsAt(trial)
			return dsp.Power(trial.sum(&aligned))
		}
		*a = a.moved(move, phy.Climb(strength, climbSteps))
	}
}

func (a alignment) moved(by alignment, steps float64) alignment {
	a.header += steps * by.header
	a.offset += dsp.Hz(steps) * by.offset
	return a
}

func (p *probe) slotsAt(a alignment) (s slots) {
	// A sample stands for the half period to each side of it.
	whole, fraction := math.Modf(a.header + 0.5)
	n := int(whole) - headerSlot*slot
	turn := dsp.Phasor(-a.offset.Step() * slotSamples)
	for v := range tones {
		at := func(n int) complex128 { return p.sums[n][v] + dsp.Scale(p.sums[n+1][v]-p.sums[n][v], fraction) }
		phase := dsp.Phasor(toneOffset(v).Step() * narrowing * a.header)
		start := at(n)
		for i := range preambleSlots {
			end := at(n + (i+1)*slot)
			s[i][v] = (end - start) * phase
			start = end
			phase *= turn
		}
	}
	return s
}
