package wire

import (
	"fmt"
	"math"
	"time"

	"heaviside/dsp"
)

// Rate is a row of the table, which serves every width.
type Rate uint8

// RateRow is a constellation, a code rate and a pattern of pilots.
type RateRow struct {
	Order      int // coded bits in a symbol
	hundredths int // of a message bit in a symbol, at a first transmission
	pilotEvery int // symbols; zero for probes

	// The rest is not on the air.
	Clip        dsp.DB // the envelope's limit, over the mean power before clipping
	penalty     dsp.DB // see PeakPenalty
	NeededSINR  dsp.DB // the equaliser's SINR at which nine long blocks in ten are decoded
	CeilingSINR dsp.DB // the SINR with no noise, which the clipping sets
}

// RateTable has a row for each Rate.
var RateTable = [...]RateRow{
	{2, 12, 3, -1.0, 1.6, -9.1, 17.2},
	{2, 16, 4, -1.0, 1.6, -7.9, 17.2},
	{2, 22, 4, -1.0, 1.5, -6.6, 17.2},
	{2, 30, 5, -1.0, 1.5, -5.0, 17.2},
	{2, 41, 6, -1.0, 1.6, -3.9, 17.2},
	{2, 55, 8, -1.0, 1.6, -2.5, 17.2},
	{2, 72, 8, -0.5, 1.7, -1.0, 18.3},
	{2, 93, 0, -0.5, 1.6, 0.4, 17.5},
	{2, 115, 0, 0.0, 1.7, 1.9, 18.2},
	{2, 135, 0, 0.0, 1.8, 3.3, 18.2},
	{2, 153, 0, 0.5, 1.9, 4.3, 19.3},
	{4, 170, 0, 0.5, 2.6, 5.0, 16.6},
	{4, 205, 0, 0.5, 2.8, 6.4, 16.6},
	{4, 240, 0, 1.0, 3.0, 8.0, 17.7},
	{4, 275, 0, 1.5, 3.1, 9.2, 19.3},
	{4, 305, 0, 1.5, 3.3, 10.4, 19.6},
	{6, 335, 0, 2.5, 3.8, 11.6, 22.7},
	{6, 370, 0, 2.5, 4.0, 12.7, 22.7},
	{6, 410, 0, 3.0, 4.2, 13.9, 25.5},
	{6, 450, 0, 3.0, 4.4, 15.3, 25.5},
	{6, 480, 0, 3.5, 4.5, 16.4, 30.0},
	{8, 500, 0, 4.0, 4.9, 17.4, 33.0},
	{8, 550, 0, 4.0, 5.2, 18.8, 36.0},
	{8, 590, 0, 4.5, 5.4, 19.9, 40.0},
	{8, 630, 0, 4.5, 5.4, 21.3, 41.0},
	{8, 660, 0, 5.0, 5.6, 22.5, 41.0},
	{10, 680, 0, 5.0, 6.0, 23.4, 45.0},
	{10, 730, 0, 5.0, 6.0, 24.5, 45.0},
	{10, 770, 0, 5.5, 6.1, 25.7, 46.0},
	{10, 810, 0, 5.5, 6.4, 27.0, 46.0},
	{10, 845, 0, 5.5, 6.4, 27.9, 46.0},
	{12, 875, 0, 6.0, 6.5, 29.4, 47.0},
	{12, 915, 0, 6.5, 6.9, 30.9, 47.0},
	{12, 950, 0, 6.0, 6.7, 31.8, 47.0},
	// These keep dense pilots at higher rates, for flutter and for a frequency that jumps.
	{2, 93, 5, -0.5, 1.6, 0.4, 17.5},
	{2, 125, 5, 0.0, 1.7, 2.5, 18.6},
	{4, 170, 5, 0.5, 2.6, 5.0, 16.6},
	{4, 220, 5, 1.0, 2.8, 7.0, 17.2},
	{4, 275, 5, 1.5, 3.1, 9.2, 18.6},
}

// Fastest is the top of the ladder that starts at 0. The rates above it have dense pilots.
const Fastest Rate = 33

// Rates is how many there are.
const Rates = len(RateTable)

func (r Rate) check() error {
	if int(r) >= Rates {
		return fmt.Errorf("the rates are 0 to %d, not %d", Rates-1, r)
	}
	return nil
}

// HasDensePilots reports whether single pilots lie among the data, close enough to follow flutter.
// The other rates have probes.
func (r Rate) HasDensePilots() bool { return RateTable[r].pilotEvery > 0 }

// Agile is the released name of HasDensePilots.
func (r Rate) Agile() bool { return r.HasDensePilots() }

// Modulation names the constellation.
func (r Rate) Modulation() string {
	if RateTable[r].Order == 2 {
		return "QPSK"
	}
	return fmt.Sprint(1<<RateTable[r].Order, "QAM")
}

// BitsPerSymbol counts message bits in the symbols that are not pilots.
func (r Rate) BitsPerSymbol() float64 { return float64(RateTable[r].hundredths) / 100 }

// BitsPerSecond is after pilots, and before headers and checks.
func (r Rate) BitsPerSecond(w Width) float64 {
	p := r.pattern(w)
	return r.BitsPerSymbol() * w.Baud() * float64(p.DataSymbols()) / float64(p.Period)
}

// PeakPenalty is what the limit on peak power costs at this rate: its PAPR, and the distortion of lowering that.
func (r Rate) PeakPenalty() dsp.DB { return RateTable[r].penalty }

// Needs is the peak SNR at which the rate works in steady noise, given a perfect estimate of the channel.
func (r Rate) Needs(w Width) dsp.DB {
	return RateTable[r].NeededSINR + RateTable[r].penalty - w.SNRGain()
}

// Pattern is the body's symbols: periods that each end in some pilots.
type Pattern struct{ Period, Pilots int }

// ProbeInterval samples the poor path's fading with room to spare.
const ProbeInterval = 200 * time.Millisecond

func (r Rate) pattern(w Width) Pattern {
	if every := RateTable[r].pilotEvery; every > 0 {
		return Pattern{every, 1}
	}
	// A probe must outlast an echo, and the pulse's own tails.
	return Pattern{w.SymbolsIn(ProbeInterval), 5 + int(math.Round(float64(w)/90))}
}

// DataSymbols is how many of a period are not pilots.
func (p Pattern) DataSymbols() int { return p.Period - p.Pilots }

// Place is where the nth data symbol lies.
func (p Pattern) Place(n int) int { return n + n/p.DataSymbols()*p.Pilots }

// IsPilot reports whether a place in the body has a pilot.
func (p Pattern) IsPilot(place int) bool { return place%p.Period >= p.DataSymbols() }
