package modem

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

// preamble is a leader and header that the search has found.
type preamble struct {
	header float64 // the sample at which the header starts
	offset dsp.Hz
	score  float64 // energy over noise density; zero for no preamble
	power  float64 // of one header tone
	noise  float64 // in the matched filter of one symbol
	purity float64 // the share of the leader's end that is leader

	tones      [ardop.HeaderSymbols][tones]complex128
	likelihood [ardop.HeaderSymbols][tones]float64 // logarithms
}

// wander is how far the gain may stray within a preamble, as a share of its power.
const wander = 0.05

func newPreamble(s *slots, fit alignment) preamble {
	sum := fit.sum(s)
	gain := dsp.Scale(sum, 1/fit.weight())
	p := preamble{header: fit.header, offset: fit.offset, power: dsp.Power(gain), noise: residualNoise(s, fit)}
	copy(p.tones[:], s[headerSlot:])
	if p.noise == 0 || isLookalike(s, fit, p.power, p.noise) {
		return preamble{}
	}
	p.purity = s.leaderPurity()
	p.score = dsp.Power(sum) / fit.weight() / p.noise
	doubt := wander*p.power + p.noise/fit.weight()
	for i := range p.tones {
		for v, z := range p.tones[i] {
			// A deep fade can turn the phase right round, so leave a small chance that it says nothing.
			const phaseLost = -5
			p.likelihood[i][v] = logAdd(
				toneLikelihood(z, estimate{gain, doubt}, p.noise),
				toneLikelihood(z, estimate{0, p.power}, p.noise)+phaseLost)
		}
	}
	return p
}

// residualNoise is the mean power in everything that the preamble leaves empty.
// Other signals count as noise, which is what keeps them from scoring as frames.
func residualNoise(s *slots, fit alignment) float64 {
	var power float64
	for _, z := range s[fit.first:headerSlot] {
		power += dsp.Power(z[0]) + dsp.Power(z[3]) + dsp.Power(z[1]+z[2])/2
	}
	for i, chosen := range fit.values {
		for v, z := range s[headerSlot+i] {
			if v != chosen {
				power += dsp.Power(z)
			}
		}
	}
	return power / float64((tones-1)*(preambleSlots-fit.first))
}

// toneLikelihood is the log of the odds that z holds a tone with the given gain, against noise alone.
func toneLikelihood(z complex128, gain estimate, noise float64) float64 {
	return dsp.Power(z)/noise - dsp.Power(z-gain.mean)/(noise+gain.variance) - math.Log1p(gain.variance/noise)
}

// logAdd is log(exp(a) + exp(b)).
func logAdd(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }

// measureLeader follows the leader back from the sync for as long as it lasts.
// It also returns the power of the noise just before it, on the scale of preamble.noise.
func (s *search) measureLeader(p *preamble) (leader time.Duration, noise float64) {
	var samples [slot]complex128
	amplitudes := func(back int) (part [tones]complex128) {
		start := int64(math.Round(p.header/narrowing)) - int64(back*slot)
		s.narrow.Read(samples[:], start)
		for v := range part {
			step := -(p.offset + toneOffset(v, preambleBaud)).Step()
			mixer := dsp.Scale(dsp.Phasor(step*(float64(start*narrowing)-p.header)), 1.0/slot)
			turn := dsp.Phasor(step * narrowing)
			for _, z := range samples {
				part[v] += z * mixer
				mixer *= turn
			}
		}
		return part
	}
	leaderPart := func(back int) complex128 { part := amplitudes(back); return part[1] - part[2] }

	gain := (leaderPart(2) + leaderPart(3) + leaderPart(4) - leaderPart(1)) / 4
	symbols, total, best := 1, 0.0, 0.0
	for back := 2; back <= int(ardop.LongestLeader/preambleSymbol) && total > best-3 && gain != 0; back++ {
		z := leaderPart(back)
		if total += min(max(real(z/gain), -1), 1) - 0.5; total > best {
			symbols, best = back, total
			gain += (z - gain) / 4
		}
	}
	const guard, span = 3, 16
	for back := range span {
		part := amplitudes(symbols + guard + back)
		var power float64
		for _, z := range part {
			power += dsp.Power(z)
		}
		if power == 0 {
			return time.Duration(symbols) * preambleSymbol, 0 // we were transmitting
		}
		noise += power / (span * tones)
	}
	return time.Duration(symbols) * preambleSymbol, noise
}
