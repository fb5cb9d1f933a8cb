// Feedforward estimation of symbol timing, after Oerder and Meyr.
//
// The matched filters' strength s, sampled L times a symbol, has a spectral line at the symbol rate, whose phase gives
// the delay τ in symbols:
//
//	u = Σn s[n]·exp(−j2πn/L),   τ = −arg(u)/2π
//
// A clock error moves that line in frequency, so a periodogram of u finds delay and clock together. They are weighed
// against the preamble's timing and a prior on the clock (maximum a posteriori). The clock error is taken as constant.

package phy

import (
	"math"
	"math/cmplx"

	"heaviside/dsp"
)

const (
	// clockRange is the greatest clock error that we look for: five times the specification's limit.
	clockRange = 5000e-6
	// usualClock is the standard deviation between ordinary sound cards.
	usualClock = 150e-6
	// preambleCentre is the time before the body at which the preamble's timing and frequency offset hold, in seconds.
	preambleCentre = 0.14
)

// timing places a body's symbols.
type timing struct {
	delay float64 // of the first one, in symbols
	clock float64 // how much faster than ours the sender's clock runs
}

func (t timing) startOf(symbol int) float64 { return t.delay + float64(symbol)*(1-t.clock) }

func (t timing) ppm() dsp.PPM { return dsp.PPM(t.clock * 1e6) }

// timingGroup is the symbols in each value of the timing tone: fast ones are summed 20 ms at a time.
func (w Waveform) timingGroup() int {
	const twentyMilliseconds = dsp.SampleRate / 50
	return max(twentyMilliseconds/w.Length, 1)
}

// timingTone is Oerder and Meyr's estimator. The filters' output is strongest when they line up
// with a symbol, so it holds a tone at the symbol rate whose phase gives the timing.
func (b *filterBank) timingTone() []complex128 {
	if b.symbolTone != nil {
		return b.symbolTone
	}
	group := b.timingGroup()
	length := float64(b.Length)
	origin := math.Round(b.start)
	tone := make([]complex128, b.Symbols/group)
	observations := 4 // at each symbol
	if b.Prefix > 0 {
		observations = 8 // the peak is narrow
	}
	for look := -observations / 4; look < observations*3/4; look++ {
		turn := dsp.Phasor(-2 * math.Pi * float64(look) / float64(observations))
		for k := range len(tone) * group {
			at := int(origin + length*float64(observations*k+look)/float64(observations))
			tone[k/group] += dsp.Scale(turn, b.strength(at))
		}
	}
	b.symbolTone = tone
	return tone
}

// findTiming fits a straight line through the whole body.
func (b *filterBank) findTiming() timing {
	baud := b.baud()
	length := float64(b.Length)
	origin := math.Round(b.start)
	tone := b.timingTone()
	group := b.timingGroup()
	const stepsPerSymbol = 64 // each step of the clock error moves the body's end by one of these
	step := 1 / (stepsPerSymbol * float64(b.Symbols))
	steps := int(clockRange / step)
	lines := make([]complex128, 2*steps+1)
	strongest := 0.0
	for i := range lines {
		turn := dsp.Phasor(-2 * math.Pi * float64((i-steps)*group) * step)
		phase := complex(1, 0)
		for _, z := range tone {
			lines[i] += z * phase
			phase *= turn
		}
		strongest = max(strongest, cmplx.Abs(lines[i]))
	}
	if strongest == 0 {
		return timing{}
	}
	amplitude := strongest / float64(len(tone))
	power := MeanPower(tone)
	const mostSNR = 100 // of the tone, as a ratio
	noise := max(power-amplitude*amplitude, power/mostSNR)
	toMetric := 2 * amplitude / noise

	var best timing
	bestMetric := math.Inf(-1)
	for i, line := range lines {
		t := timing{clock: float64(i-steps) * step}
		predicted := (b.start-origin)/length - t.clock*preambleCentre*baud
		discrepancy := math.Remainder(-cmplx.Phase(line)/(2*math.Pi)-predicted, 1)
		// Weigh the body's likelihood against the preamble's.
		llr := toMetric * cmplx.Abs(line)
		prior := 1 / square(b.timingError*baud)
		curvature := llr * square(2*math.Pi)
		correction := discrepancy * curvature / (curvature + prior)
		t.delay = predicted + correction - (b.start-origin)/length
		likelihood := llr * math.Cos(2*math.Pi*(discrepancy-correction))
		metric := likelihood - prior*square(correction)/2 + mostlyWithin(t.clock, usualClock)
		if metric > bestMetric {
			best = t
			bestMetric = metric
		}
	}
	return best
}

// mostlyWithin is the log of a prior for something that is nearly always small, but can be anything.
func mostlyWithin(x, usual float64) float64 {
	const mostCost = 7 // nats, or odds of about a thousand to one
	return -min(square(x/usual)/2, mostCost)
}

func square(x float64) float64 { return x * x }

// MeanPower is the mean of the squared magnitudes.
func MeanPower(values []complex128) (mean float64) {
	for _, z := range values {
		mean += dsp.Power(z) / float64(len(values))
	}
	return mean
}
