package modem

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"heaviside/dsp"
)

// The search runs on a narrow baseband with slot samples in each preamble symbol.
const (
	narrowing  = 15
	narrowRate = dsp.SampleRate / narrowing
	slot       = narrowRate / preambleBaud

	// The window holds a preamble, with a slot to spare at each end.
	windowSize   = (preambleSlots + 2) * slot
	windowHeader = (syncSlot + 2) * slot

	scanSize   = 8 * slot // the part of the leader that the scan looks at
	scanBins   = 256
	scanBinHz  = dsp.Hz(narrowRate) / scanBins
	leaderTone = int(25 / scanBinHz) // bins from the leader's centre to each of its tones
	noiseBins  = int(200 / scanBinHz)
	scanPeaks  = 4
	// floorMemory is the scans over which the noise floor is averaged.
	floorMemory = 200
	// plainLeader is a strength that noise does not reach.
	plainLeader = 20
)

// search looks for preambles, one slot at a time. It does not allocate.
type search struct {
	converter *dsp.Downconverter
	narrow    *dsp.History[complex128]
	fresh     []complex128

	window     [windowSize]complex128
	spectrum   [scanBins]complex128
	scratch    [scanBins]float64
	probe      probe
	leaderSeen int64
	floor      float64 // the noise in one slot, over the last seconds
	scans      int
}

func newSearch() *search {
	return &search{
		converter: dsp.NewDownconverter(narrowing),
		narrow:    dsp.NewHistory[complex128](historySamples / narrowing),
		fresh:     make([]complex128, 0, 2*slot),
	}
}

// step takes one slot of audio and returns the best preamble that has just ended, if any.
// idle says that no frame is arriving, so that the band holds only noise.
func (s *search) step(audio []float32, idle bool, options Options) (best preamble) {
	s.narrow.Write(s.converter.Process(s.fresh, audio))
	origin := s.narrow.End() - windowSize
	s.narrow.Read(s.window[:], origin)
	if s.window[0] == 0 && s.window[windowHeader] == 0 {
		return best // we were transmitting
	}
	dsp.Blank(s.window[:], windowSize/dsp.BlankerSpan)
	peaks, noise := s.scan(s.window[windowHeader-slot-scanSize:][:scanSize], options)
	if idle && noise > 0 && origin >= 0 {
		s.scans = min(s.scans+1, floorMemory)
		s.floor += (noise - s.floor) / float64(s.scans)
	}
	if peaks[0].strength > plainLeader {
		s.leaderSeen = s.narrow.End()
	}
	for _, peak := range peaks {
		if peak.strength == 0 {
			break
		}
		if found := s.probe.examine(&s.window, peak.offset, noise); found.score > best.score {
			best = found
		}
	}
	best.header = (best.header + float64(origin)) * narrowing
	return best
}

// inPreamble reports whether the newest audio is plainly a leader, or a header's length after one.
func (s *search) inPreamble(options Options) bool {
	if s.leaderSeen > 0 && s.narrow.End()-s.leaderSeen < (settleSlots+2)*slot {
		return true
	}
	var newest [scanSize]complex128
	s.narrow.Read(newest[:], s.narrow.End()-scanSize)
	peaks, _ := s.scan(newest[:], options)
	return peaks[0].strength > plainLeader
}

// leaderPeak is a pair of tones 50 Hz apart.
type leaderPeak struct {
	offset   dsp.Hz
	strength float64 // energy over noise density
}

// scan returns the likeliest leaders, strongest first, and the noise power in one slot.
func (s *search) scan(signal []complex128, options Options) (peaks [scanPeaks]leaderPeak, noise float64) {
	clear(s.spectrum[copy(s.spectrum[:], signal):])
	fourier.CoefficientsRadix4(s.spectrum[:])
	at := func(bin int) complex128 { return s.spectrum[bin&(scanBins-1)] }
	for i := range noiseBins {
		// Neighbouring bins are not independent. Mixing in the next but one is a Hann window, which keeps strong signals out.
		bin := 2*i - noiseBins
		s.scratch[i] = dsp.Power(at(bin)-dsp.Scale(at(bin-2)+at(bin+2), 0.5)) / 1.5
	}
	floor := dsp.Quantile(s.scratch[:noiseBins], 0.5) / math.Ln2
	if floor == 0 {
		return peaks, 0
	}
	reach := int(options.TuningRange/scanBinHz) + 3
	strengths := s.scratch[:2*reach+1]
	for i := range strengths {
		low, high := dsp.Power(at(i-reach-leaderTone)), dsp.Power(at(i-reach+leaderTone))
		// The tones' relative phase is unknown until the timing is. One tone alone must not do.
		strengths[i] = min((low+high)/2+math.Sqrt(low*high), 6*min(low, high)) / floor
	}
	threshold := options.scanThreshold()
	for i := 1; i < 2*reach; i++ {
		before, here, after := strengths[i-1], strengths[i], strengths[i+1]
		if here < threshold || here <= before || here < after {
			continue
		}
		peak := leaderPeak{dsp.Hz(float64(i-reach)+vertex(before, here, after)) * scanBinHz, here}
		for rank := range peaks {
			if peak.strength > peaks[rank].strength {
				peaks[rank], peak = peak, peaks[rank]
			}
		}
	}
	return peaks, floor / (scanSize * slot)
}

// vertex is where a parabola through three evenly spaced values peaks, in steps from the middle one.
func vertex(before, here, after float64) float64 {
	if bend := before - 2*here + after; bend < 0 {
		return min(max((before-after)/bend/2, -1), 1)
	}
	return 0
}
