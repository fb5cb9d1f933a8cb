package kennelly

import (
	"fmt"
	"math"
	"time"

	"heaviside/dsp"
)

// Rate is a row of the table, which serves every width.
type Rate uint8

// rateRow is a constellation, a code rate and a pattern of pilots.
type rateRow struct {
	order      int // coded bits in a symbol
	hundredths int // of a message bit in a symbol, at a first transmission
	pilotEvery int // symbols; zero for probes

	// The rest is not on the air.
	clip    dsp.DB // the envelope's limit, over the mean power before clipping
	penalty dsp.DB // see PeakPenalty
	needs   dsp.DB // the equaliser's SINR at which nine long blocks in ten are decoded
}

var rates = [...]rateRow{
	{2, 12, 3, -1.5, 1.8, -9.1},
	{2, 16, 4, -1.5, 1.8, -7.9},
	{2, 22, 4, -1.5, 1.8, -6.6},
	{2, 30, 5, -1.5, 1.8, -5.0},
	{2, 41, 6, -1.0, 1.9, -3.9},
	{2, 55, 8, -1.0, 1.8, -2.5},
	{2, 72, 8, -0.5, 1.9, -1.0},
	{2, 93, 0, -0.5, 2.0, 0.4},
	{2, 115, 0, 0.0, 2.0, 1.9},
	{2, 135, 0, 0.0, 2.1, 3.4},
	{2, 153, 0, 0.5, 2.2, 4.3},
	{4, 170, 0, 0.5, 3.0, 4.9},
	{4, 205, 0, 1.0, 3.2, 6.6},
	{4, 240, 0, 1.0, 3.3, 8.0},
	{4, 275, 0, 1.5, 3.4, 9.3},
	{4, 305, 0, 2.0, 3.7, 10.5},
	{6, 335, 0, 2.5, 4.0, 11.9},
	{6, 370, 0, 3.0, 4.2, 12.9},
	{6, 410, 0, 3.5, 4.5, 14.1},
	{6, 450, 0, 3.5, 4.6, 15.6},
	{6, 480, 0, 4.0, 4.7, 16.7},
	{8, 500, 0, 4.0, 5.1, 18.1},
	{8, 550, 0, 4.5, 5.3, 19.4},
	{8, 590, 0, 4.5, 5.5, 20.4},
	{8, 630, 0, 4.5, 5.5, 22.0},
	{8, 660, 0, 5.0, 5.6, 22.8},
	{10, 680, 0, 5.0, 5.8, 24.0},
	{10, 730, 0, 5.5, 6.2, 25.1},
	{10, 770, 0, 5.5, 6.4, 26.4},
	{10, 810, 0, 5.5, 6.3, 27.7},
	{10, 845, 0, 5.5, 6.4, 28.5},
	{12, 875, 0, 6.0, 6.5, 30.3},
	{12, 915, 0, 6.5, 7.0, 31.6},
	{12, 950, 0, 6.0, 6.7, 32.4},
	// These keep dense pilots at higher rates, for flutter and for a frequency that jumps.
	{2, 93, 5, -0.5, 1.9, 0.4},
	{2, 125, 5, 0.0, 2.0, 2.5},
	{4, 170, 5, 0.5, 2.8, 4.9},
	{4, 220, 5, 1.0, 3.0, 7.0},
	{4, 275, 5, 1.5, 3.4, 9.3},
}

// Fastest is the top of the ladder that starts at 0. The rates above it are agile.
const Fastest Rate = 33

// Rates is how many there are.
const Rates = len(rates)

func (r Rate) check() error {
	if int(r) >= Rates {
		return fmt.Errorf("the rates are 0 to %d, not %d", Rates-1, r)
	}
	return nil
}

// Agile reports whether the rate's pilots are dense enough to follow flutter.
func (r Rate) Agile() bool { return rates[r].pilotEvery > 0 }

// Modulation names the constellation.
func (r Rate) Modulation() string {
	if rates[r].order == 2 {
		return "QPSK"
	}
	return fmt.Sprint(1<<rates[r].order, "QAM")
}

// BitsPerSymbol counts message bits in the symbols that are not pilots.
func (r Rate) BitsPerSymbol() float64 { return float64(rates[r].hundredths) / 100 }

// BitsPerSecond is after pilots, and before headers and checks.
func (r Rate) BitsPerSecond(w Width) float64 {
	p := r.pattern(w)
	return r.BitsPerSymbol() * w.Baud() * float64(p.data()) / float64(p.period)
}

// PeakPenalty is what the limit on peak power costs at this rate: its PAPR, and the distortion of lowering that.
func (r Rate) PeakPenalty() dsp.DB { return rates[r].penalty }

// Needs is the peak SNR at which the rate works in steady noise, given a perfect estimate of the channel.
func (r Rate) Needs(w Width) dsp.DB {
	return rates[r].needs + rates[r].penalty + dsp.Decibels(w.Baud()/float64(dsp.NoiseBandwidth))
}

// pattern is the body's symbols: periods that each end in some pilots.
type pattern struct{ period, pilots int }

// probeInterval samples the poor path's fading with room to spare.
const probeInterval = 200 * time.Millisecond

func (r Rate) pattern(w Width) pattern {
	if every := rates[r].pilotEvery; every > 0 {
		return pattern{every, 1}
	}
	// A probe must outlast an echo, and the pulse's own tails.
	return pattern{w.symbolsIn(probeInterval), 5 + int(math.Round(float64(w)/90))}
}

func (p pattern) data() int { return p.period - p.pilots }

// place is where the nth data symbol lies.
func (p pattern) place(n int) int { return n + n/p.data()*p.pilots }

func (p pattern) isPilot(place int) bool { return place%p.period >= p.data() }
