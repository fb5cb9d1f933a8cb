// The search for a header: a noncoherent correlation with its pilots, at every timing and frequency.
//
// The pilots p repeat after a unit of about 0.1 s. For each unit, timing and frequency f, the matched filter's z gives
//
//	score = |Σᵢ z[i] · conj(p[i]) · exp(−2πjf·tᵢ)|² / Σᵢ |z[i]|²
//
// which does not depend on the level. It assumes that the phase holds for one unit, and for no longer.

package modem

import (
	"math"
	"math/cmplx"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

// The search tries two timings in each symbol.
const searchPhases = 2

// The pilots' correlation with each unit is summed without phase, in two leaky sums:
// one for a short header, and one for a long.
// In noise a unit's normalised correlation is exponential with a mean of 1,
// and each threshold is passed about once in a million.
const (
	shortMemory, shortThreshold = 0.6, 15.8
	longMemory, longThreshold   = 0.94, 35.5
	// narrowThreshold serves the long sum at 500 Hz, whose few pilots give the noise a shorter tail,
	// in far fewer cells.
	narrowThreshold = 31
	// sureStrength is how far past a threshold noise all but never comes.
	sureStrength = 1.3
)

// search looks for the header's pilots at one width, at every timing and frequency.
type search struct {
	width  wire.Width
	filter *matchedFilter
	pilots []complex128 // of a unit, conjugated, in order of time
	fft    *paddedFFT
	bands  []searchBand
	bins   int // to each side of a band's centre
	units  int // that have been searched

	filtered, products []complex128
	powers, floors     []float32 // of the last unit: for each timing and bin, and for each bin
}

// searchBand is as much of the tuning range as the pilots' rate and the matched filter allow at once.
type searchBand struct {
	centre dsp.Hz
	sums   [][2]float32 // for each timing in a unit, and each bin
}

// candidate is where a header may have ended.
type candidate struct {
	synchronisation // of the symbol after it
	strength        float64
}

func newSearch(w wire.Width, centre, tuningRange dsp.Hz) *search {
	const span = 3 // symbols, which is enough for a correlation
	s := &search{
		width:    w,
		filter:   newMatchedFilter(w, span),
		filtered: make([]complex128, 2*searchPhases*w.PilotPeriod()),
	}
	s.filter.limiter.rest = 6 // since the search runs all the time
	for back := w.PilotPeriod() - wire.HeaderPilotEvery; back >= 0; back -= wire.HeaderPilotEvery {
		s.pilots = append(s.pilots, cmplx.Conj(w.HeaderPilot(back)))
	}
	s.products = make([]complex128, len(s.pilots))
	s.fft = newPaddedFFT(2 * dsp.PowerOfTwo(len(s.pilots)))
	const widest = 0.115 // to each side, as a share of the symbol rate
	count := max(int(math.Ceil(float64(tuningRange)/(widest*w.Baud()))), 1)
	half := tuningRange / dsp.Hz(count)
	s.bins = int(half/s.binWidth()) + 1
	s.floors = make([]float32, 2*s.bins+1)
	s.powers = make([]float32, searchPhases*w.PilotPeriod()*len(s.floors))
	for i := range count {
		middle := centre - tuningRange + half*dsp.Hz(2*i+1)
		s.bands = append(s.bands, searchBand{middle, make([][2]float32, len(s.powers))})
	}
	return s
}

func (s *search) retune(centre dsp.Hz) {
	by := centre - s.centre()
	for i := range s.bands {
		s.bands[i].centre += by
	}
}

func (s *search) centre() dsp.Hz { return (s.bands[0].centre + s.bands[len(s.bands)-1].centre) / 2 }

// covers reports whether a frequency is in the tuning range, or near enough to be found from it.
func (s *search) covers(offset dsp.Hz) bool {
	reach := s.bands[len(s.bands)-1].centre - s.centre() + dsp.Hz(s.bins+2)*s.binWidth()
	return math.Abs(float64(offset-s.centre())) <= float64(reach)
}

func (s *search) binWidth() dsp.Hz {
	return dsp.Hz(s.width.Baud()) / wire.HeaderPilotEvery / dsp.Hz(len(s.fft.out))
}

func (s *search) grid(offset dsp.Hz) synchronisation {
	return synchronisation{spacing: basebandRate / s.width.Baud(), offset: offset}
}

// due is the sample by which the next unit is in.
func (s *search) due() int64 {
	return int64(s.grid(0).sampleOf((s.units+1)*s.width.PilotPeriod())) + int64(s.filter.half) + 1
}

// skipTo forgets all before a sample.
func (s *search) skipTo(sample float64) {
	s.units = int(sample/s.grid(0).spacing) / s.width.PilotPeriod()
	for _, b := range s.bands {
		clear(b.sums)
	}
}

// step searches one more unit. The strength of its best candidate is above 1 if that has passed a threshold.
func (s *search) step(band *baseband) (best candidate) {
	unit := s.width.PilotPeriod()
	first := (s.units - 1) * unit
	s.units++
	for _, b := range s.bands {
		s.filter.sample(s.filtered, band, s.grid(b.centre), first, searchPhases)
		if strength, at := s.accumulate(b.sums); strength > best.strength {
			timing := at / len(s.floors)
			bin := at%len(s.floors) - s.bins
			grid := s.grid(b.centre + dsp.Hz(bin)*s.binWidth())
			grid.at = grid.sampleOf(first+unit+1) + float64(timing)/searchPhases*grid.spacing
			best = candidate{grid, strength}
		}
	}
	return best
}

// accumulate adds a unit to a band's sums, and returns the strongest and its place.
//
// A tone correlates with the pilots at some frequencies, but alike at every timing. So each bin is
// judged against its own mean over the timings (constant false alarm rate detection).
func (s *search) accumulate(sums [][2]float32) (strength float64, place int) {
	bins := len(s.floors)
	clear(s.floors)
	for timing := range len(sums) / bins {
		s.correlate(s.filtered[timing+searchPhases*wire.HeaderPilotEvery:], s.powers[timing*bins:][:bins])
	}
	for bin, total := range s.floors {
		const scatter = 1.2 // of that mean, in noise or with a header in it
		s.floors[bin] = min(scatter*float32(len(sums)/bins)/total, 1)
	}
	var best float32
	longThreshold := float32(longThreshold)
	if s.width == wire.Widths[0] {
		longThreshold = narrowThreshold
	}
	for first := 0; first < len(sums); first += bins {
		row := sums[first:][:bins]
		powers := s.powers[first:][:bins]
		for bin, scale := range s.floors {
			short := row[bin][0]*shortMemory + powers[bin]*scale
			long := row[bin][1]*longMemory + powers[bin]*scale
			row[bin] = [2]float32{short, long}
			if short > best*shortThreshold || long > best*longThreshold {
				best = max(short/shortThreshold, long/longThreshold)
				place = first + bin
			}
		}
	}
	return float64(best), place
}

// correlate takes the filter's output from a unit's first pilot on. One FFT across the pilots tries every frequency.
func (s *search) correlate(filtered []complex128, powers []float32) {
	var energy float64
	for i, p := range s.pilots {
		z := filtered[i*searchPhases*wire.HeaderPilotEvery]
		s.products[i] = z * p
		energy += dsp.Power(z)
	}
	spectrum := s.fft.transform(s.products)
	scale := 1 / (energy + 1e-30)
	for i := range powers {
		const least = 1e-6 // which keeps silence clear of denormal numbers
		bin := (i - s.bins) & (len(spectrum) - 1)
		powers[i] = float32(dsp.Power(spectrum[bin])*scale) + least
		s.floors[i] += powers[i]
	}
}
