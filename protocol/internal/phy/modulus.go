// Detection under one constant-envelope interferer, by the constant modulus criterion.
//
// With r the signal less the other carriers' pulses, and P the interferer's local power, a symbol x with gain g and
// pulse h costs
//
//	Σn (|r[n] − g·x·h[n]|² − P)²
//
// The symbols are decided one at a time (iterated conditional modes), in turn with a least-squares fit of the gains. It
// assumes that the interferer is well above the noise, and lies wholly within the band that is kept.

package phy

import (
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
)

const (
	// modulusMargin holds all of a packet or RTTY signal that overlaps ours, since a filter would ripple its envelope.
	modulusMargin dsp.Hz = 450
	// mostRipple is the variance of the interference's power, over its mean squared, for it to be worth a try.
	// Noise has 1.
	mostRipple = 0.72
	// modulusSpan is the symbols to each side over which the gain and the interference's power are averaged.
	modulusSpan   = 24
	modulusRounds = 3
)

// modulusBody has been read through one FSK signal, such as packet or RTTY, which is too wide to filter out. Its
// envelope is constant, so the right symbols are those that leave a constant envelope (the constant modulus criterion).
type modulusBody struct {
	Body // as first read
	oversampled
	values        int            // of a carrier's symbol
	gains         [][]complex128 // for each tone or carrier, with the advance of its phase
	points        [][]int        // as decided so far, for each carrier
	residual      []complex128   // the signal less those
	probabilities []Soft
}

// readByModulus returns nil unless what the first demodulation leaves has a nearly constant envelope.
func readByModulus(bank *filterBank, first fittedBody) Body {
	if bank.Length < shortestOversampled {
		return nil
	}
	b := &modulusBody{
		Body:        first,
		oversampled: oversample(bank, first.symbolTiming(), modulusMargin),
		values:      bank.Tones,
	}
	if b.Alphabet != nil {
		b.values = len(b.Alphabet.points)
	}
	b.gains = b.newRows()
	first.copyGains(b.gains)
	for _, row := range b.gains {
		for k := range row {
			row[k] *= dsp.Phasor(b.advance * float64(k))
		}
	}
	b.residual = slices.Clone(b.signal)
	for c := range b.Carriers {
		b.points = append(b.points, make([]int, b.Symbols))
		b.probabilities = append(b.probabilities, NewSoft(b.Symbols, b.values))
		for k := range b.Symbols {
			b.points[c][k] = b.nearest(c, k)
			b.addPulse(c, k, -1)
		}
	}
	powers, ripple := b.envelope()
	if ripple > mostRipple {
		return nil
	}
	for round := range modulusRounds {
		b.decide(powers, ripple)
		if round < modulusRounds-1 {
			b.refitGains()
			powers, ripple = b.envelope()
		}
	}
	return b
}

// pulse is the row and the amplitude of a carrier's point at a symbol.
func (b *modulusBody) pulse(c, k, point int) (row int, amplitude complex128) {
	if b.Alphabet == nil {
		return c*b.Tones + point, b.gains[c*b.Tones+point][k]
	}
	return c, b.gains[c][k] * b.Alphabet.points[point]
}

func (b *modulusBody) symbol(k int) []complex128 { return b.residual[k*b.perSymbol:][:b.perSymbol] }

// addPulse puts a decided pulse into the residual, or takes it out.
func (b *modulusBody) addPulse(c, k int, sign float64) {
	row, amplitude := b.pulse(c, k, b.points[c][k])
	symbol := b.symbol(k)
	for n, unit := range b.forms[row] {
		symbol[n] += dsp.Scale(amplitude, sign) * unit
	}
}

// match is the matched filter's output for the residual.
func (b *modulusBody) match(row, k int) (sum complex128) {
	for n, z := range b.symbol(k) {
		sum += z * cmplx.Conj(b.forms[row][n])
	}
	return dsp.Scale(sum, 1/(MeanPower(b.forms[row])*float64(b.perSymbol)))
}

func (b *modulusBody) nearest(c, k int) (best int) {
	matched := -1
	z := complex(0, 0)
	most := math.Inf(-1)
	for point := range b.values {
		row, amplitude := b.pulse(c, k, point)
		if row != matched {
			matched = row
			z = b.match(row, k)
		}
		if nearness := dsp.Power(z) - dsp.Power(z-amplitude); nearness > most {
			best = point
			most = nearness
		}
	}
	return best
}

// envelope returns the residual's power around each symbol, and its ripple.
func (b *modulusBody) envelope() (powers []float64, ripple float64) {
	own := make([]complex128, b.Symbols)
	for k := range own {
		own[k] = complex(MeanPower(b.symbol(k)), 0)
	}
	for k, mean := range movingMean(own, modulusSpan) {
		powers = append(powers, max(real(mean), Tiniest))
		for _, z := range b.symbol(k) {
			ripple += square(dsp.Power(z)/powers[k]-1) / float64(len(b.residual))
		}
	}
	return powers, ripple
}

// decide takes each carrier's symbol in turn, with the others as they stand (iterated conditional modes).
func (b *modulusBody) decide(powers []float64, ripple float64) {
	// What is left ripples with other carriers' errors, and so not independently from sample to sample.
	const independentShare = 0.25 // found by trial
	const leastRipple = 0.02      // keeps the likelihoods from growing without bound
	weight := independentShare / max(ripple, leastRipple)
	for k, power := range powers {
		for c := range b.Carriers {
			b.addPulse(c, k, 1)
			likelihoods := b.probabilities[c].Symbol(k)
			for point := range likelihoods {
				row, amplitude := b.pulse(c, k, point)
				var cost float64
				for n, z := range b.symbol(k) {
					cost += square(dsp.Power(z-amplitude*b.forms[row][n]) - power)
				}
				likelihoods[point] = -weight * cost / square(power)
			}
			b.points[c][k] = ArgMax(likelihoods)
			Normalise(likelihoods)
			b.addPulse(c, k, -1)
		}
	}
}

// refitGains corrects each carrier's gain by least squares, now that more of its symbols are right.
func (b *modulusBody) refitGains() {
	perCarrier := len(b.forms) / len(b.Carriers)
	for c := range b.Carriers {
		correlations := make([]complex128, b.Symbols)
		weights := make([]complex128, b.Symbols)
		for k := range correlations {
			row, amplitude := b.pulse(c, k, b.points[c][k])
			correlations[k] = b.match(row, k) * cmplx.Conj(amplitude)
			weights[k] = complex(dsp.Power(amplitude)+Tiniest, 0)
		}
		correlations = movingMean(correlations, modulusSpan)
		weights = movingMean(weights, modulusSpan)
		for k := range correlations {
			b.addPulse(c, k, 1)
			for _, row := range b.gains[c*perCarrier:][:perCarrier] {
				row[k] *= 1 + correlations[k]/weights[k]
			}
			b.addPulse(c, k, -1)
		}
	}
}

func movingMean(values []complex128, side int) []complex128 {
	running := make([]complex128, len(values)+1)
	means := make([]complex128, len(values))
	for k, z := range values {
		running[k+1] = running[k] + z
	}
	for k := range means {
		from := max(k-side, 0)
		to := min(k+side+1, len(values))
		means[k] = dsp.Scale(running[to]-running[from], 1/float64(to-from))
	}
	return means
}

func (*modulusBody) Hypotheses() int { return 1 }

func (b *modulusBody) Read(carrier, _ int) SoftRow {
	if b.Alphabet == nil {
		return SoftRow{Values: b.probabilities[carrier]}
	}
	return b.Alphabet.differences(b.probabilities[carrier])
}
