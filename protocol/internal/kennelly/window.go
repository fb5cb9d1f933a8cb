package kennelly

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"heaviside/dsp"
)

// Delays are counted in quarters of a symbol.
const (
	quarters = 4
	// longestEcho is how far to either side of the synchronism a ray may lie.
	longestEcho = 8500 * time.Microsecond
	// pulseTail is the symbols to each side of a ray at which its pulse has died away.
	pulseTail = 12
)

// pulseTaps has the pulse at each quarter's delay, from pulseTail symbols before it.
var pulseTaps = func() (taps [quarters][2*pulseTail + 1]float64) {
	for q := range taps {
		for i := range taps[q] {
			taps[q][i] = raisedCosine(float64(i-pulseTail) - float64(q)/quarters)
		}
	}
	return taps
}()

// pulseAt is what a ray of some delay gives at a tap.
func pulseAt(delay, tap int) float64 {
	if i := tap - delay>>2 + pulseTail; i >= 0 && i <= 2*pulseTail {
		return pulseTaps[delay&3][i]
	}
	return 0
}

// echoSymbols is the farthest ray.
func (w Width) echoSymbols() int { return w.symbolsIn(longestEcho) + 1 }

// margin is the symbols beyond a window's ends that can be heard within it.
func (w Width) margin() int { return w.echoSymbols() + pulseTail + 1 }

// window is a stretch of the matched filter's output, at one sample a symbol, and what is known of the symbols.
type window struct {
	width    Width
	from     int // the symbol of its first sample
	heard    []complex128
	symbols  []softSymbol // from a margin before the first sample to a margin after the last
	hold     int          // the samples in a slot, over which the channel is taken as constant
	filtered [quarters][]complex128
}

// slotTime makes the error of a constant channel 37 dB down on the poor path.
const slotTime = 15 * time.Millisecond

func newWindow(w Width, from int, heard []complex128, symbols []softSymbol) *window {
	return &window{width: w, from: from, heard: heard, symbols: symbols, hold: w.symbolsIn(slotTime)}
}

func (w *window) slots() int { return divideUp(len(w.heard), w.hold) }

// slot is the range of its samples.
func (w *window) slot(s int) (from, to int) { return s * w.hold, min((s+1)*w.hold, len(w.heard)) }

// regressor is what a ray of unit gain would give at each sample, by the symbols' means.
func (w *window) regressor(delay int) []complex128 {
	q := delay & 3
	if w.filtered[q] == nil {
		w.filtered[q] = make([]complex128, len(w.symbols)+2*pulseTail)
		for k, symbol := range w.symbols {
			if symbol.mean != 0 {
				out := w.filtered[q][k:][:len(pulseTaps[q])]
				for i, tap := range &pulseTaps[q] {
					out[i] += dsp.Scale(symbol.mean, tap)
				}
			}
		}
	}
	return w.filtered[q][w.width.margin()+pulseTail-delay>>2:][:len(w.heard)]
}

// forget is for when the symbols have changed.
func (w *window) forget() { w.filtered = [quarters][]complex128{} }

// ray is one term of the channel. A real one that lies between two delays, or that a filter has smeared, takes several.
type ray struct {
	delay int
	power float64 // the prior variance of its gain
}

// response is the channel as a filter at the symbol rate, for each slot.
type response struct {
	first, length int // of its taps
	taps          []complex128
	cut           float64 // the power of those that were left out
}

func (r *response) at(slot int) []complex128 { return r.taps[slot*r.length:][:r.length] }

// mostTaps bounds the work, which goes by their square.
const mostTaps = 40

// newResponse keeps the fewest taps that leave out little of the signal, and add little to the noise.
func newResponse(w *window, rays []ray, gains [][]complex128, noise float64) response {
	margin, slots := w.width.margin()-1, w.slots()
	whole, powers := make([]complex128, slots*(2*margin+1)), make([]float64, 2*margin+1)
	for s := range slots {
		taps := whole[s*len(powers):][:len(powers)]
		for i, r := range rays {
			for n, tap := range &pulseTaps[r.delay&3] {
				taps[margin+r.delay>>2-pulseTail+n] += dsp.Scale(gains[i][s], tap)
			}
		}
		for n, z := range taps {
			powers[n] += dsp.Power(z) / float64(slots)
		}
	}
	var r response
	negligible := min(noise, floats.Sum(powers)) / 30
	low, high := 0, len(powers)-1
	for low < high && (r.cut+min(powers[low], powers[high]) < negligible || high-low >= mostTaps) {
		r.cut += min(powers[low], powers[high])
		if powers[low] < powers[high] {
			low++
		} else {
			high--
		}
	}
	r.first, r.length = low-margin, high-low+1
	for taps := range slices.Chunk(whole, len(powers)) {
		r.taps = append(r.taps, taps[low:high+1]...)
	}
	return r
}

// power is the mean over the slots.
func (r *response) power() (power float64) {
	for _, z := range r.taps {
		power += dsp.Power(z)
	}
	return math.Max(power*float64(r.length)/float64(len(r.taps)), 1e-30)
}
