// Acquisition in two stages, on a decimated complex baseband.
//
// A periodogram finds pairs of tones (phy.PairScan). Matched filters then measure each tone of the pilot and each
// symbol of the type, and their energies are added (non-coherent combining), so each may have a phase of its own:
//
//	score = (pilot's energy + best type's energy) / (mean energy in the cells of the grid that are left)
//
// Other signals thus count as noise (a constant false alarm rate).

package modem

import (
	"math"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/winmor"
)

// The search runs on a narrow baseband with slot samples in each FSK symbol.
const (
	narrowing  = 16
	narrowRate = dsp.SampleRate / narrowing
	slot       = winmor.ToneSamples / narrowing

	pilotSize = winmor.PilotSymbols * slot / 2
	typeSize  = winmor.TypeSymbols * slot
	// The window holds a pilot and a type, with a slot to spare at each end.
	windowSize = pilotSize + typeSize + 2*slot
	windowType = slot + pilotSize

	// Both lie on a grid of tones from -gridRange to gridRange.
	gridRange = 3
	gridSize  = 2*gridRange + 1

	// widestRange is how far off frequency the grid still fits in the baseband. The specification asks for 100 Hz.
	widestRange dsp.Hz = 125
	// scanThreshold is the strength, as energy over noise density, at which a pair of tones is worth probing.
	scanThreshold = 7
	// plainPilot is a strength that noise does not reach.
	plainPilot = 20
	// floorMemory is the scans over which the noise floor is averaged.
	floorMemory = 100
)

// preamble is a pilot and a type that the search has found.
type preamble struct {
	body        float64 // the sample at which the body starts
	offset      dsp.Hz
	score       float64 // energy over noise density; zero for no preamble
	best, rival winmor.Type
	margin      float64 // by which the one type scores above the other
	// lopsided says that one of the pilot's tones is missing, as it would be in Morse. Only a good body can prove it.
	lopsided bool
}

// search looks for preambles, one slot at a time. It does not allocate.
type search struct {
	converter *dsp.Downconverter
	narrow    *dsp.History[complex128]
	fresh     []complex128
	pairs     phy.PairScan
	// A pilot in an echo's null makes its type look like a static crash, so the window is tried both ways.
	window, blanked [windowSize]complex128
	// sums runs on for each tone, so that a matched filter at any timing costs one subtraction.
	sums [windowSize + 1][gridSize]complex128

	pilotSeen int64
	floor     float64 // the noise in each hertz, over the last seconds
	scans     int
}

func newSearch() *search {
	return &search{
		converter: dsp.NewDownconverter(narrowing),
		narrow:    dsp.NewHistory[complex128](windowSize),
		fresh:     make([]complex128, 0, 2*slot),
		pairs:     phy.PairScan{Rate: narrowRate, Apart: 2 * winmor.ToneSpacing},
	}
}

// step takes one slot of audio and returns the best preamble that has just ended, if any.
// idle says that no frame is arriving, so that the band holds only noise.
func (s *search) step(audio []float32, idle bool, limit dsp.Hz) (best preamble) {
	s.narrow.Write(s.converter.Process(s.fresh, audio))
	origin := s.narrow.End() - windowSize
	s.narrow.Read(s.window[:], origin)
	s.blanked = s.window
	dsp.Blank(s.blanked[:], slot/2)
	scanned := s.blanked[windowType-slot-phy.ScanSize:][:phy.ScanSize]
	pairs, noise := s.pairs.Scan(scanned, min(limit, widestRange), scanThreshold)
	muted := s.window[0] == 0 || s.window[windowType] == 0
	onlyNoise := idle && pairs[0].Strength < plainPilot
	if onlyNoise && !muted {
		s.scans = min(s.scans+1, floorMemory)
		s.floor += (noise/2/narrowRate - s.floor) / float64(s.scans)
	}
	if pairs[0].Strength > plainPilot {
		s.pilotSeen = s.narrow.End()
	}
	for _, pair := range pairs {
		if pair.Strength == 0 {
			break
		}
		best = better(best, s.examine(&s.window, pair.Offset))
		if s.blanked != s.window {
			best = better(best, s.examine(&s.blanked, pair.Offset))
		}
	}
	best.body = (best.body + float64(origin)) * narrowing
	return best
}

func better(a, b preamble) preamble {
	if b.score > a.score {
		return b
	}
	return a
}

// inPilot reports whether the newest audio is plainly a pilot, or has just been one.
func (s *search) inPilot(limit dsp.Hz) bool {
	var newest [phy.ScanSize]complex128
	s.narrow.Read(newest[:], s.narrow.End()-phy.ScanSize)
	pairs, _ := s.pairs.Scan(newest[:], min(limit, widestRange), plainPilot)
	justSeen := s.pilotSeen > 0 && s.narrow.End()-s.pilotSeen < typeSize
	return pairs[0].Strength > 0 || justSeen
}

// toneCycle undoes each tone's rotation.
var toneCycle = func() (cycle [slot][gridSize]complex128) {
	for n := range cycle {
		for tone := range gridSize {
			cycle[n][tone] = dsp.Phasor(-2 * math.Pi * float64((tone-gridRange)*n) / slot)
		}
	}
	return cycle
}()

// typeTones is where on the grid each type's symbols lie.
var typeTones = func() (tones [winmor.Types][winmor.TypeSymbols]int) {
	for t := range winmor.Types {
		for i, value := range t.Symbols() {
			tones[t][i] = gridRange + winmor.TypeTones[value]
		}
	}
	return tones
}()

// examine returns the preamble at offset whose type starts within half a slot of windowType.
// Echoes give each tone a gain of its own, so no phase between tones is counted on.
func (s *search) examine(window *[windowSize]complex128, offset dsp.Hz) preamble {
	turn := dsp.Phasor(-offset.Step() * narrowing)
	mixer := complex(1, 0)
	for n, z := range window {
		z *= mixer
		mixer *= turn
		for tone, undo := range &toneCycle[n%slot] {
			s.sums[n+1][tone] = s.sums[n][tone] + z*undo
		}
	}
	const first = windowType - slot/2
	var energies [slot + 2]float64
	for i := range energies {
		_, types := s.typeEnergies(first - 1 + i)
		low, high := s.pilotEnergies(first - 1 + i)
		energies[i] = low + high + types
	}
	i := 1 + phy.ArgMax(energies[1:][:slot])
	at := first - 1 + i
	p := preamble{
		body:   float64(at+typeSize) - 0.5 + phy.Vertex(energies[i-1], energies[i], energies[i+1]),
		offset: offset,
	}

	// Whatever the preamble leaves unexplained counts as noise, which keeps other signals from scoring.
	var total float64
	for n := at - pilotSize; n < at+typeSize; n += slot {
		for tone := range gridSize {
			total += s.slotEnergy(n, tone)
		}
	}
	const unexplained = gridSize*(pilotSize+typeSize)/slot - 2 - winmor.TypeSymbols
	// All are ratios of energy, and were found by trial.
	const (
		mostSNR         = 1e4
		lopsidedTones   = 50 // the pilot's stronger tone over its weaker
		leastPartSNR    = 10 // of the pilot, and of the type
		mostWholeToPart = 10 // the two should be about equal
	)
	noise := max(total-energies[i], total/mostSNR) / unexplained
	types, ofType := s.typeEnergies(at)
	low, high := s.pilotEnergies(at)
	p.lopsided = min(low, high) < max(low, high)/lopsidedTones
	weakerPart := min(low+high, ofType)
	if weakerPart < max(leastPartSNR*noise, energies[i]/mostWholeToPart) {
		return preamble{}
	}
	p.score = energies[i] / noise
	p.best = winmor.Type(phy.ArgMax(types[:]))
	types[p.best] = 0
	p.rival = winmor.Type(phy.ArgMax(types[:]))
	p.margin = (ofType - types[p.rival]) / noise
	return p
}

func (s *search) slotEnergy(at, tone int) float64 {
	return dsp.Power(s.sums[at+slot][tone]-s.sums[at][tone]) / slot
}

// pilotEnergies is that of each tone of a pilot whose sync ends at a sample.
func (s *search) pilotEnergies(end int) (low, high float64) {
	energy := func(tone int) float64 {
		// The sum up to the sync, less the sum over it.
		matched := 2*s.sums[end-slot/2][tone] - s.sums[end-pilotSize][tone] - s.sums[end][tone]
		return dsp.Power(matched) / pilotSize
	}
	return energy(gridRange - 1), energy(gridRange + 1)
}

// typeEnergies is that of each type from a sample on, and the greatest of them.
func (s *search) typeEnergies(at int) (energies [winmor.Types]float64, most float64) {
	for t := range winmor.Types {
		if t.Known() {
			for i, tone := range &typeTones[t] {
				energies[t] += s.slotEnergy(at+i*slot, tone)
			}
			most = max(most, energies[t])
		}
	}
	return energies, most
}
