// A window of samples, and the two views of the channel in it.
//
// To the estimator the channel is a few rays, and ray r contributes gᵣ[n]·uᵣ[n], where its regressor is
//
//	uᵣ[n] = Σₖ mean(x[k]) · p(n − k − τᵣ)
//
// To the equaliser it is a tapped delay line at the symbol rate, with h[n][l] = Σᵣ gᵣ[n] · p(l − τᵣ).

package equaliser

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

const (
	// StepsPerSymbol is the grid on which delays are counted.
	StepsPerSymbol = 4
	// longestEcho is how far to either side of the synchronism a ray may lie.
	longestEcho = 8500 * time.Microsecond
	// PulseTail is the symbols to each side of a ray at which its pulse has died away.
	PulseTail = 12
)

// pulseTaps has the pulse at each quarter's delay, from pulseTail symbols before it.
var pulseTaps = func() (taps [StepsPerSymbol][2*PulseTail + 1]float64) {
	for q := range taps {
		for i := range taps[q] {
			taps[q][i] = raisedCosine(float64(i-PulseTail) - float64(q)/StepsPerSymbol)
		}
	}
	return taps
}()

// PulseAt is what a ray of some delay gives at a tap.
func PulseAt(delay, tap int) float64 {
	if i := tap - delay>>2 + PulseTail; i >= 0 && i <= 2*PulseTail {
		return pulseTaps[delay&3][i]
	}
	return 0
}

// echoSymbols is the farthest ray.
func echoSymbols(w wire.Width) int { return w.SymbolsIn(longestEcho) + 1 }

// Margin is the symbols beyond a window's ends that can be heard within it.
func Margin(w wire.Width) int { return echoSymbols(w) + PulseTail + 1 }

// Window is a stretch of the matched filter's output, at one sample a symbol, and what is known of the symbols.
type Window struct {
	Width      wire.Width
	From       int // the symbol of its first sample
	Heard      []complex128
	symbols    []wire.SoftSymbol // from a margin before the first sample to a margin after the last
	SlotLength int               // the samples in a slot, over which the channel is taken as constant
	Turns      []float64         // the radians taken out from each sample to the next; nil unless Derotated
	Holes      Holes
	filtered   [StepsPerSymbol][]complex128
	last       *Channel // that was estimated in it
}

// slotTime makes the error of a constant channel 37 dB down on the poor path.
const slotTime = 15 * time.Millisecond

// NewWindow keeps the slice of symbols, and so sees what is later learned of them.
func NewWindow(w wire.Width, from int, heard []complex128, symbols []wire.SoftSymbol) *Window {
	return &Window{Width: w, From: from, Heard: heard, symbols: symbols, SlotLength: w.SymbolsIn(slotTime)}
}

func (w *Window) slots() int { return wire.DivideUp(len(w.Heard), w.SlotLength) }

// slot is the range of its samples.
func (w *Window) slot(s int) (from, to int) {
	return s * w.SlotLength, min((s+1)*w.SlotLength, len(w.Heard))
}

// regressor is what a ray of unit gain would give at each sample, by the symbols' means.
func (w *Window) regressor(delay int) []complex128 {
	q := delay & 3
	if w.filtered[q] == nil {
		w.filtered[q] = make([]complex128, len(w.symbols)+2*PulseTail)
		for k, symbol := range w.symbols {
			if symbol.Mean != 0 {
				out := w.filtered[q][k:][:len(pulseTaps[q])]
				for i, tap := range &pulseTaps[q] {
					out[i] += dsp.Scale(symbol.Mean, tap)
				}
			}
		}
	}
	return w.filtered[q][Margin(w.Width)+PulseTail-delay>>2:][:len(w.Heard)]
}

// SymbolsChanged is for when the symbols have changed.
func (w *Window) SymbolsChanged() { w.filtered = [StepsPerSymbol][]complex128{} }

// Ray is one term of the channel. A real one that lies between two delays, or that a filter has smeared, takes several.
type Ray struct {
	Delay int
	Power float64 // the prior variance of its gain
}

// response is the channel as a filter at the symbol rate, for each slot.
type response struct {
	first, Length int // of its taps
	Taps          []complex128
	cut           float64 // the power of those that were left out
}

func (r *response) At(slot int) []complex128 { return r.Taps[slot*r.Length:][:r.Length] }

// mostTaps bounds the work, which goes by their square.
const mostTaps = 40

// newResponse keeps the fewest taps that leave out little of the signal, and add little to the noise.
func newResponse(w *Window, rays []Ray, gains [][]complex128, noise float64) response {
	margin := Margin(w.Width) - 1
	slots := w.slots()
	whole := make([]complex128, slots*(2*margin+1))
	powers := make([]float64, 2*margin+1)
	for s := range slots {
		taps := whole[s*len(powers):][:len(powers)]
		for i, r := range rays {
			for n, tap := range &pulseTaps[r.Delay&3] {
				taps[margin+r.Delay>>2-PulseTail+n] += dsp.Scale(gains[i][s], tap)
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
	r.first = low - margin
	r.Length = high - low + 1
	for taps := range slices.Chunk(whole, len(powers)) {
		r.Taps = append(r.Taps, taps[low:high+1]...)
	}
	return r
}

// Power is the mean over the slots.
func (r *response) Power() (power float64) {
	for _, z := range r.Taps {
		power += dsp.Power(z)
	}
	return math.Max(power*float64(r.Length)/float64(len(r.Taps)), 1e-30)
}

// raisedCosine is the pulse after the matched filter.
func raisedCosine(t float64) float64 {
	const nudge = 1e-7
	t += nudge
	x := 2 * wire.RollOff * t
	return math.Sin(math.Pi*t) / (math.Pi * t) * math.Cos(math.Pi*x/2) / (1 - x*x)
}
