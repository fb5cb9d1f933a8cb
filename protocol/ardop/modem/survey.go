package modem

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

// toneBefore is the amplitude of a tone in the slot that lies so many before a header.
func (s *search) toneBefore(p *preamble, back, value int) (amplitude complex128) {
	var samples [slot]complex128
	start := int64(math.Round(p.header/narrowing)) - int64(back*slot)
	s.narrow.Read(samples[:], start)
	step := -(p.offset + toneOffset(value)).Step()
	mixer := dsp.Scale(dsp.Phasor(step*(float64(start*narrowing)-p.header)), 1.0/slot)
	turn := dsp.Phasor(step * narrowing)
	for _, z := range samples {
		amplitude += z * mixer
		mixer *= turn
	}
	return amplitude
}

// measureLeader follows the leader back from the sync for as long as it lasts.
func (s *search) measureLeader(p *preamble) time.Duration {
	leader := func(back int) complex128 { return s.toneBefore(p, back, 1) - s.toneBefore(p, back, 2) }
	gain := (leader(2) + leader(3) + leader(4) - leader(1)) / 4
	symbols := 1
	total := 0.0
	best := 0.0
	for back := 2; back <= int(ardop.LongestLeader/preambleSymbol) && total > best-3 && gain != 0; back++ {
		z := leader(back)
		total += min(max(real(z/gain), -1), 1) - 0.5
		if total > best {
			symbols, best = back, total
			gain += (z - gain) / 4
		}
	}
	return time.Duration(symbols) * preambleSymbol
}

// bandNoise is the noise without the signal's own distortion, on the scale of preamble.noise; zero if unknown.
// The time before the leader gives the better figure, unless another signal or our own was there.
func (s *search) bandNoise(p *preamble, leader time.Duration) float64 {
	symbols := int(leader / preambleSymbol)
	within := s.noiseWithin(p, symbols)
	before := s.noiseBefore(p, symbols)
	if before > 0 && (within == 0 || before < 5*within) {
		return before
	}
	return within
}

// noiseWithin uses that a leader, however distorted, is the same in every slot away from its ends.
func (s *search) noiseWithin(p *preamble, symbols int) float64 {
	const first, most = 3, 16
	// These continue the tones' spacing, but skip those near the 200 Hz filter's edges, where it rings.
	values := [...]int{-3, -2, 1, 2, 5, 6}
	var room [most * len(values)]float64
	changes := room[:0]
	for back := first; back < min(symbols-1, first+most); back++ {
		for _, value := range values {
			if math.Abs(float64(p.offset+toneOffset(value))) < 0.35*narrowRate {
				changes = append(changes, dsp.Power(s.toneBefore(p, back, value)-s.toneBefore(p, back+1, value))/2)
			}
		}
	}
	if len(changes) == 0 {
		return 0
	}
	return dsp.Quantile(changes, 0.5) / math.Ln2
}

func (s *search) noiseBefore(p *preamble, symbols int) float64 {
	const guard, most, least = 2, 32, 4
	first := symbols + guard + 1
	var total float64
	count := 0
	// Silence is our own transmission. The slot at its edge is partly silent too.
	for ; count < most && s.toneBefore(p, first+count+1, 0) != 0; count++ {
		total += s.slotPower(p, first+count)
	}
	if count < least {
		return 0
	}
	return total / float64(count)
}

// holdsSignal reports whether there is more than noise where a body should be. It is far cheaper than decoding one.
func (s *search) holdsSignal(a *incomingFrame) bool {
	// The weakest body that two copies can save has 1.6 times the power of the noise.
	const least = 1.3
	floor := a.floor
	if floor == 0 || floor > 3.5*a.noise { // another signal has just ended
		floor = a.noise
	}
	count := int(a.Type.Layout().Duration() / preambleSymbol)
	var power float64
	for i := range count {
		power += s.slotPower(&a.preamble, -ardop.HeaderSymbols-i)
	}
	return power > least*floor*float64(count)
}

// slotPower is the mean power of the four tones in a slot.
func (s *search) slotPower(p *preamble, back int) (power float64) {
	for value := range tones {
		power += dsp.Power(s.toneBefore(p, back, value)) / tones
	}
	return power
}
