package kennelly

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
)

// rateControl follows the equaliser's SINR, as the receiver reports it. The choice need not be exact,
// since a block that fails costs only the redundancy that it lacks.
type rateControl struct {
	width   Width
	snr     dsp.DB  // the peak SNR that would give that SINR in steady noise
	scatter float64 // its standard deviation from block to block, in dB
	// shortfall is by how much probes do worse than dense pilots, as in flutter or when the frequency jumps.
	shortfall dsp.DB
	spread    dsp.Hz // Doppler
	reports   int
	lost      int  // bursts in a row
	fixed     bool // at rate
	rate      Rate
}

func newRateControl(w Width, snr dsp.DB) rateControl { return rateControl{width: w, snr: snr} }

// Fix keeps to one rate, at the full width.
func (c *rateControl) Fix(r Rate) { c.fixed, c.rate = true, r }

func (c *rateControl) snrFor(r Rate) dsp.DB {
	if r.Agile() {
		return c.snr
	}
	return c.snr - c.shortfall
}

// sinr is what a rate should give.
func (c *rateControl) sinr(w Width, r Rate) dsp.DB {
	return c.snrFor(r) - r.Needs(w) + rates[r].needs
}

// choose aims above the mean in fading. What a block gets beyond its need is wasted, and what it lacks is not.
func (c *rateControl) choose() (best Width, rate Rate) {
	if c.fixed {
		return c.width, c.rate
	}
	const (
		tolerance = 0.6 // dB: half of what firstShare can make up
		flutter   = 2.2 // Hz of spread, beyond which probes come too seldom
	)
	above, most := dsp.DB(tolerance+c.boldness()), 0.0
	best = Widths[0] // whose lowest rate is the most robust of all
	for _, w := range Widths {
		for r := range Rate(Rates) {
			// Below a width's lowest rate, the narrowest takes over.
			usable := w == c.width || w == Widths[0] && c.snr+above < Rate(0).Needs(c.width)
			if usable && r.Needs(w) <= c.snrFor(r)+above && r.BitsPerSecond(w) > most && (r.Agile() || c.spread < flutter) {
				best, rate, most = w, r, r.BitsPerSecond(w)
			}
		}
	}
	return best, rate
}

// boldness is in dB. On a steady path it is a margin instead.
func (c *rateControl) boldness() float64 { return min(0.8*max(c.scatter-0.8, 0)-0.45, 3) }

// firstShare trims a first transmission to the SINR, between the steps of the table.
func (c *rateControl) firstShare(r Rate) int {
	if c.fixed {
		return FullShare
	}
	w, _ := c.choose()
	ratio := capacity(rates[r].needs) / capacity(c.sinr(w, r)+dsp.DB(c.boldness()))
	// A code rate near 1 wastes what the constellation cannot carry.
	least := FullShare * r.BitsPerSymbol() / (0.87 * float64(rates[r].order))
	return int(math.Ceil(min(max(FullShare*ratio, least, 13), 22) - 0.15))
}

// expectedGain is the information that a symbol should bring, in bits. It errs low in fading.
func (c *rateControl) expectedGain(r Rate) float64 {
	w, _ := c.choose()
	sinr := c.sinr(w, r) - dsp.DB(0.2*c.scatter)
	return min(1.13*r.BitsPerSymbol()*capacity(sinr)/capacity(rates[r].needs), float64(rates[r].order))
}

func capacity(sinr dsp.DB) float64 { return math.Log2(1 + sinr.Ratio()) }

// headerTime allows for fades while that is cheap. A lost header loses the whole burst, but a long one loses part of each.
func (c *rateControl) headerTime(w Width, r Rate) time.Duration {
	const cheap = 1200 * time.Millisecond
	sinr := c.sinr(w, r) - dsp.DB(2*c.lost)
	return max(w.headerTime(sinr-1), min(w.headerTime(sinr-dsp.DB(3+min(2.5*c.scatter, 9))), cheap))
}

func (c *rateControl) update(sent Burst, heard *Report) {
	if heard == nil || len(heard.Verdicts) == 0 {
		c.lost++
		c.snr, c.scatter = max(c.snr-dsp.DB(c.lost-1), Rate(0).Needs(Widths[0])), max(c.scatter, 1)
		return
	}
	var levels, capacities, weights []float64
	for i, s := range sent.layout().blocks[:min(len(heard.Verdicts), len(sent.Blocks))] {
		v := heard.Verdicts[i]
		if !v.OK && v.Held > 1.07*enough(s.bits, s.order) { // the equaliser was sure, and wrong
			v.SINR = min(v.SINR, rates[sent.Rate].needs) / 2
		}
		levels, capacities = append(levels, float64(max(v.SINR, -15))), append(capacities, capacity(v.SINR))
		weights = append(weights, float64(s.symbols))
	}
	mean, variance := dsp.Decibels(math.Exp2(stat.Mean(capacities, weights))-1), stat.PopVariance(levels, weights)
	change := float64(max(mean, -15) - c.sinr(sent.Width, sent.Rate))
	// A steady path is believed at once, and a fading one averaged. The first reports correct the first guess.
	if c.reports++; c.reports > 2 {
		variance += square(change)
	}
	trust := max(1/float64(c.reports), 0.3)
	c.scatter = math.Sqrt((1-trust)*square(c.scatter) + trust*variance)
	step := dsp.DB(change * max(trust, 0.7/(1+c.scatter)))
	if step < 0 && c.reports == 1 && sent.Rate.Agile() {
		step /= 2 // one deep fade can last a whole burst
	}
	switch {
	case sent.Rate.Agile() && c.shortfall > 0: // what the agile rates gain or lose says nothing of the probes
		c.snr, c.shortfall = c.snr+step, max(c.shortfall+step-probeAgain, 0)
	case sent.Rate.Agile():
		c.snr += step
	default: // a fall is laid on the probes, until an agile rate has shown otherwise
		c.snr, c.shortfall = c.snr+max(step-c.shortfall, 0), max(c.shortfall-step, 0)
	}
	c.spread, c.lost = heard.Spread, 0
}

// probeAgain is the dB by which the probes are forgiven after each agile burst.
const probeAgain = 0.4
