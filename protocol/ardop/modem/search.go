// Acquisition in two stages, on a decimated complex baseband: a periodogram finds pairs of tones (phy.PairScan), and a
// matched filter tests each (probe.go).
//
// The noise floor is an exponential average, taken while no frame is arriving.

package modem

import (
	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/noise"
	"heaviside/protocol/internal/phy"
)

// The search runs on a narrow baseband with slot samples in each preamble symbol.
const (
	narrowing  = 15
	narrowRate = dsp.SampleRate / narrowing
	slot       = narrowRate / preambleBaud

	// The window holds a preamble, with a slot to spare at each end.
	windowSize   = (preambleSlots + 2) * slot
	windowHeader = (syncSlot + 2) * slot

	// floorMemory is the scans over which the noise floor is averaged.
	floorMemory = 200
	// plainLeader is a strength that noise does not reach.
	plainLeader = 20
	// sidelobe is the share of the strongest pair's strength below which another is only its leakage.
	sidelobe = 0.02
)

// search looks for preambles, one slot at a time. It does not allocate.
type search struct {
	converter *dsp.Downconverter
	narrow    *dsp.History[complex128]
	fresh     []complex128

	window      [windowSize]complex128
	pairs       phy.PairScan
	tones       noise.ToneCanceller
	probe       probe
	leaderBegan int64 // the samples at which the last run of what looked like a leader began and ended
	leaderSeen  int64
	floor       float64 // the noise in one slot, over the last seconds
	scans       int
}

func newSearch() *search {
	return &search{
		converter: dsp.NewDownconverter(narrowing),
		narrow:    dsp.NewHistory[complex128](historySamples / narrowing),
		pairs:     phy.PairScan{Rate: narrowRate, Apart: preambleBaud},
		fresh:     make([]complex128, 0, 2*slot),
	}
}

// step takes one slot of audio and returns the best preamble that has just ended, if any,
// and the best under interference.
// idle says that no frame is arriving, so that the band holds only noise.
func (s *search) step(audio []float32, idle bool, options Options) (best, interfered preamble) {
	s.narrow.Write(s.converter.Process(s.fresh, audio))
	origin := s.narrow.End() - windowSize
	s.narrow.Read(s.window[:], origin)
	if s.window[0] == 0 && s.window[windowHeader] == 0 {
		return best, interfered // we were transmitting
	}
	dsp.Blank(s.window[:], windowSize/dsp.BlankerSpan)
	leaderEnd := s.window[windowHeader-slot-phy.ScanSize:][:phy.ScanSize]
	peaks, noise := s.scan(leaderEnd, options)
	windowFull := origin >= 0
	if idle && windowFull && noise > 0 {
		s.scans = min(s.scans+1, floorMemory)
		s.floor += (noise - s.floor) / float64(s.scans)
	}
	if isPlainLeader(peaks[0]) {
		if !s.leaderJustSeen() {
			s.leaderBegan = s.narrow.End()
		}
		s.leaderSeen = s.narrow.End()
	}
	best, interfered = s.examine(peaks, noise, options)
	// A drifting tone escapes the notch. What is taken for one may be part of a preamble, so both readings compete.
	if peaks[0].Strength > plainLeader && best.purity < pureLeader && !options.SlowCPU {
		cancelled := s.tones.Cancel(s.window[:])
		if cancelled {
			peaks, noise = s.scan(leaderEnd, options)
			cleaner, _ := s.examine(peaks, noise, options)
			if cleaner.beats(&best) {
				best = cleaner
			}
		}
	}
	best.header = (best.header + float64(origin)) * narrowing
	interfered.header = (interfered.header + float64(origin)) * narrowing
	return best, interfered
}

// examine probes the window at each of the scan's peaks.
func (s *search) examine(peaks [4]phy.Pair, noise float64, options Options) (best, interfered preamble) {
	for _, peak := range peaks {
		if peak.Strength <= peaks[0].Strength*sidelobe {
			break
		}
		found := s.probe.examine(&s.window, peak.Offset, noise)
		if found.beats(&best) {
			best = found
		}
		maybeInterfered := peak.Strength > plainLeader && found.purity < pureLeader
		if maybeInterfered && !options.SlowCPU {
			if other := s.probe.examineInterfered(noise); other.score > interfered.score {
				interfered = other
				interfered.offset += peak.Offset
			}
		}
	}
	return best, interfered
}

// isPlainLeader refuses one strong tone, whose keying, or a little noise beside it, would make a pair.
func isPlainLeader(p phy.Pair) bool {
	const leastBalance = 0.35
	return p.Strength > plainLeader && p.Balance > leastBalance
}

func (s *search) leaderJustSeen() bool {
	return s.leaderSeen > 0 && s.narrow.End()-s.leaderSeen < (settleSlots+2)*slot
}

// inPreamble reports whether the newest audio is plainly a leader, or a header's length after one.
// Two tones that outlast any leader are something else.
func (s *search) inPreamble(options Options) bool {
	if s.leaderJustSeen() {
		return dsp.Duration((s.leaderSeen-s.leaderBegan)*narrowing) < ardop.LongestLeader
	}
	var newest [phy.ScanSize]complex128
	s.narrow.Read(newest[:], s.narrow.End()-phy.ScanSize)
	peaks, _ := s.scan(newest[:], options)
	return isPlainLeader(peaks[0])
}

// scan returns the likeliest leaders, strongest first, and the noise power in one slot.
func (s *search) scan(signal []complex128, options Options) ([4]phy.Pair, float64) {
	pairs, noise := s.pairs.Scan(signal, options.TuningRange, options.scanThreshold())
	return pairs, noise / slot
}
