// Measurements around a preamble, each made of single bins of a DFT over one slot.
//
// The leader's length is a change point, found by a cumulative sum (CUSUM) backwards from the sync. The noise is the
// mean power before the leader, or the median change between its slots over ln 2. An energy detector tells whether a
// body is there at all.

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
	// Each slot adds a half to the sum if it is leader, and takes about a half off if it is not.
	const (
		giveUp     = 3 // how far the sum may fall below its peak
		gainMemory = 4 // slots
		longest    = int(ardop.LongestLeader / preambleSymbol)
	)
	leader := func(back int) complex128 { return s.toneBefore(p, back, 1) - s.toneBefore(p, back, 2) }
	gain := (leader(2) + leader(3) + leader(4) - leader(1)) / 4
	symbols := 1
	total := 0.0
	best := 0.0
	for back := 2; back <= longest && total > best-giveUp && gain != 0; back++ {
		z := leader(back)
		total += min(max(real(z/gain), -1), 1) - 0.5
		if total > best {
			symbols = back
			best = total
			gain += (z - gain) / gainMemory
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
	const mostExcess = 5 // as a ratio, beyond which another signal was there; found by trial
	quietBefore := within == 0 || before < mostExcess*within
	if before > 0 && quietBefore {
		return before
	}
	return within
}

// noiseWithin uses that a leader, however distorted, is the same in every slot away from its ends.
func (s *search) noiseWithin(p *preamble, symbols int) float64 {
	const (
		first    = 3                 // slots before the header
		most     = 16                // slots
		passband = 0.35 * narrowRate // hertz to each side
	)
	// These continue the tones' spacing, but skip those near the 200 Hz filter's edges, where it rings.
	values := [...]int{-3, -2, 1, 2, 5, 6}
	var room [most * len(values)]float64
	changes := room[:0]
	for back := first; back < min(symbols-1, first+most); back++ {
		for _, value := range values {
			if math.Abs(float64(p.offset+toneOffset(value))) < passband {
				change := s.toneBefore(p, back, value) - s.toneBefore(p, back+1, value)
				changes = append(changes, dsp.Power(change)/2)
			}
		}
	}
	if len(changes) == 0 {
		return 0
	}
	return dsp.Quantile(changes, 0.5) / math.Ln2
}

func (s *search) noiseBefore(p *preamble, symbols int) float64 {
	// All are in slots.
	const (
		guard = 2 // left out before the leader, whose start is uncertain
		most  = 32
		least = 4
	)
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
	const staleFloor = 3.5 // times the preamble's own noise; found by trial
	floor := a.floor
	otherSignalJustEnded := floor > staleFloor*a.noise
	if floor == 0 || otherSignalJustEnded {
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
