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
	// roughThreshold stops most of the scan's false alarms.
	roughThreshold = 37
	// roughScore is about a third of what a preamble needs once it is aligned.
	roughScore = 9
	// A tilt is tried above tiltScore, and must explain tiltPrice more than a steady gain to be taken.
	tiltScore = 100
	tiltPrice = 8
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
}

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
	if rough := residualNoise(&aligned, fit); syncOdds(&aligned, fit, rough) > -4*hopeless && fit.explained(&aligned) > roughScore*rough {
		for _, step := range [...]float64{1, 0.4} {
			p.refine(&fit, step)
			aligned = p.slotsAt(fit)
			fit.choose(&aligned, fit.sum(&aligned))
		}
		found = newPreamble(&aligned, fit, tilt{dsp.Scale(fit.sum(&aligned), 1/fit.weight())}, fit.explained(&aligned), noise)
	}
	if energy > tiltScore*noise {
		// In a fade the phases lead the timing astray, so a strong preamble is also read without them.
		blind := alignment{header: blindAt, offset: fit.offset, first: syncSlot - shortestLeader}
		tilted := p.slotsAt(blind)
		gain, explained := fitTilt(&tilted, &blind)
		fit.first = blind.first
		if explained > 1.08*fit.explained(&aligned)+tiltPrice*residualNoise(&tilted, blind) {
			if other := newPreamble(&tilted, blind, gain, explained, noise); other.score > 0 {
				found = other
				found.tilted = true
			}
		}
	}
	found.offset += offset
	return found
}

func (p *probe) tune(window *[windowSize]complex128, offset dsp.Hz) {
	turn, mixer := dsp.Phasor(-offset.Step()*narrowing), complex(1.0/slot, 0)
	for n, z := range window {
		z *= mixer
		mixer *= turn
		for v, tone := range &toneCycle[n%len(toneCycle)] {
			p.sums[n+1][v] = p.sums[n][v] + z*tone
		}
	}
}

// roughTiming needs no phase in the header. It returns the best start, the best if the phase between
// the leader's tones is not trusted either, and the energy found.
func (p *probe) roughTiming() (header, blind, best float64) {
	var bestBlind float64
	for at := windowHeader - slot/2; at < windowHeader+slot/2; at++ {
		first, sync, end := &p.sums[at-(roughLeader+1)*slot], &p.sums[at-slot], &p.sums[at]
		part := func(v int) complex128 {
			return (2*sync[v] - first[v] - end[v]) * cmplx.Conj(toneCycle[at%len(toneCycle)][v])
		}
		var energy float64
		for n := at; n < at+ardop.HeaderSymbols*slot; n += slot {
			var strongest float64
			for v := range tones {
				strongest = max(strongest, dsp.Power(p.sums[n+slot][v]-p.sums[n][v]))
			}
			energy += strongest
		}
		low, high := part(1), part(2)
		if total := energy + dsp.Power(low-high)/(2*(roughLeader+1)); total > best {
			header, best = float64(at)-0.5, total
		}
		if total := energy + (dsp.Power(low)+dsp.Power(high))/(roughLeader+1); total > bestBlind {
			blind, bestBlind = float64(at)-0.5, total
		}
	}
	return header, blind, best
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
	trial, best := *a, 0.0
	for sum = trial.sum(s); trial.first > 0; {
		trial.first--
		sum += dsp.Scale(s.leaderPart(trial.first), 0.5)
		if energy := dsp.Power(sum) / trial.weight(); energy > best {
			a.first, best = trial.first, energy
		}
	}
}

// refine climbs to the best timing and then the best tuning, in steps of so many samples and hertz.
func (p *probe) refine(a *alignment, step float64) {
	for _, move := range [...]alignment{{header: step}, {offset: dsp.Hz(step)}} {
		strength := func(steps float64) float64 {
			trial := *a
			trial.header += steps * move.header
			trial.offset += dsp.Hz(steps) * move.offset
			aligned := p.slotsAt(trial)
			return dsp.Power(trial.sum(&aligned))
		}
		at := phy.Climb(strength, 3)
		a.header += at * move.header
		a.offset += dsp.Hz(at) * move.offset
	}
}

func (p *probe) slotsAt(a alignment) (s slots) {
	// A sample stands for the half period to each side of it.
	whole, fraction := math.Modf(a.header + 0.5)
	n := int(whole) - headerSlot*slot
	turn := dsp.Phasor(-a.offset.Step() * slotSamples)
	for v := range tones {
		at := func(n int) complex128 { return p.sums[n][v] + dsp.Scale(p.sums[n+1][v]-p.sums[n][v], fraction) }
		phase := dsp.Phasor(toneOffset(v).Step() * narrowing * a.header)
		for i, start := 0, at(n); i < preambleSlots; i++ {
			end := at(n + (i+1)*slot)
			s[i][v] = (end - start) * phase
			start, phase = end, phase*turn
		}
	}
	return s
}
