// The front of the receiver: derotation and the matched filter.
//
//	z(t) = Σₙ b[n] · exp(−2πj·(f·tₙ + ḟ·tₙ²/2)) · q(t − tₙ)
//
// b is the baseband, f the offset, ḟ its drift, and q the root-raised-cosine pulse.

package modem

import (
	"math"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
)

// The receiver keeps the band at complex baseband, at a third of the audio rate.
const (
	decimation   = 3
	basebandRate = dsp.SampleRate / decimation
)

type baseband = dsp.History[complex128]

// synchronisation says where symbols lie in the baseband, and on what frequency.
type synchronisation struct {
	origin  int     // the one that the rest is said of
	at      float64 // its sample
	spacing float64 // samples in a symbol
	offset  dsp.Hz
	drift   dsp.Hz // each second
}

func (s synchronisation) sampleOf(symbol int) float64 {
	return s.at + float64(symbol-s.origin)*s.spacing
}

// about is the same, said of another symbol.
func (s synchronisation) about(symbol int) synchronisation {
	at := s.sampleOf(symbol)
	return synchronisation{symbol, at, s.spacing, s.offset + s.drift*dsp.Hz((at-s.at)/basebandRate), s.drift}
}

// matchedFilter is a polyphase root-raised-cosine filter, which can be sampled at any instant.
type matchedFilter struct {
	phases  [filterPhases][]float64
	half    int // samples to each side
	limiter toneLimiter
	tuned   []complex128
	heard   int // how many of those have arrived; the rest are zero
}

// filterPhases puts the error from rounding an instant 45 dB down.
const filterPhases = 128

// newMatchedFilter spans so many symbols to each side.
func newMatchedFilter(w wire.Width, span float64) *matchedFilter {
	period := basebandRate / w.Baud()
	f := &matchedFilter{half: int(span * period), limiter: toneLimiter{symbols: 2 * w.PilotPeriod()}}
	for p := range f.phases {
		for n := -f.half; n <= f.half; n++ {
			t := (float64(n) - float64(p)/filterPhases) / period
			taper := min(3*(1-math.Abs(t)/(span+1)), 1)
			f.phases[p] = append(f.phases[p], rootRaisedCosine(t)*taper/period)
		}
	}
	return f
}

// sample fills out with the filter's output from a symbol on, at so many instants a symbol.
// It is for correlations, and scales down any 10 ms that is far stronger than its neighbours, and any tone.
func (f *matchedFilter) sample(out []complex128, band *baseband, s synchronisation, from, perSymbol int) {
	const crashBlock = basebandRate / 100
	at := f.tune(band, s, from, len(out), perSymbol)
	dsp.Blank(f.tuned, crashBlock)
	f.filter(out, at)
	f.limiter.limit(out, perSymbol)
}

// instants are evenly spaced among the tuned samples, and counted from the middle of the filter's first span.
type instants struct{ first, step float64 }

// tune reads and derotates the baseband for so many instants from a symbol on.
func (f *matchedFilter) tune(band *baseband, s synchronisation, from, count, perSymbol int) instants {
	start := s.sampleOf(from)
	step := s.spacing / float64(perSymbol)
	first := int64(math.Floor(start)) - int64(f.half)
	f.tuned = append(f.tuned[:0], make([]complex128, int(step*float64(count))+2*f.half+3)...)
	band.Read(f.tuned, first)
	f.heard = int(min(max(band.End()-first, 0), int64(len(f.tuned))))
	t := (float64(first) - s.at) / basebandRate
	mixer := dsp.Phasor(-2 * math.Pi * t * (float64(s.offset) + float64(s.drift)*t/2))
	turn := dsp.Phasor(-(s.offset + s.drift*dsp.Hz(t)).Step() * decimation)
	bend := dsp.Phasor(-s.drift.Step() * decimation / basebandRate)
	for n := range f.tuned {
		f.tuned[n] *= mixer
		mixer *= turn
		turn *= bend
	}
	return instants{start - math.Floor(start), step}
}

// tapsAt returns those for one of some instants, and the tuned sample that the first of them meets.
func (f *matchedFilter) tapsAt(at instants, i int) (taps []float64, first int) {
	phase := int((at.first+float64(i)*at.step)*filterPhases + 0.5)
	return f.phases[phase%filterPhases], phase / filterPhases
}

func (f *matchedFilter) filter(out []complex128, at instants) {
	for i := range out {
		taps, first := f.tapsAt(at, i)
		var re, im float64
		for n, z := range f.tuned[first:][:len(taps)] {
			re += real(z) * taps[n]
			im += imag(z) * taps[n]
		}
		out[i] = complex(re, im)
	}
}

// rootRaisedCosine is the pulse at t symbols from its middle. It has unit energy.
func rootRaisedCosine(t float64) float64 {
	const nudge = 1e-6 // off the points where the formula is 0/0
	t += nudge
	x := 4 * wire.RollOff * t
	return (math.Sin(math.Pi*t*(1-wire.RollOff)) + x*math.Cos(math.Pi*t*(1+wire.RollOff))) / (math.Pi * t * (1 - x*x))
}
