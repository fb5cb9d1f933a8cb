// The power of pulses, by a hidden Markov model (Markov-Middleton noise).
//
// Each whitened sample is complex Gaussian, with a variance of one of a few multiples of the background's. The multiple
// is a Markov chain, whose transitions are learnt from the samples by the Baum-Welch algorithm. So rare clicks must be
// strong to be believed, while the pulses of a steady buzz are followed right to their edges.

package noise

import (
	"math"
	"slices"
)

// multiples are the chain's states. The first is the background alone.
var multiples = [...]float64{1, 4, 14, 60, 400}

const states = len(multiples)

type (
	distribution [states]float64
	transitions  [states]distribution // from one state to another
)

// priorTransitions are counts, which stand for a click of a millisecond or so in each second.
func priorTransitions() (t transitions) {
	t[0][0] = Rate
	for from := 1; from < states; from++ {
		t[0][from] = 0.25
		t[from][0] = 0.3
		for to := 1; to < states; to++ {
			t[from][to] = 0.1
		}
		t[from][from] = 1.5
	}
	return t
}

// pulseExcess takes powers over the background's, and the share of them that are independent.
// It returns the pulses' expected power on the same scale,
// or zero where there is unlikely to be one. It is nil if there are none.
func pulseExcess(ratios []float64, independent float64) []float64 {
	// Two moving means find a click or an arc in a small part of the time that the chain takes.
	click := Scale{Span: 3, Independent: max(3*independent, 1)}
	arc := Scale{Span: 16, Independent: 14 * independent}
	if slices.Max(Excess(ratios, click, arc)) == 0 {
		return nil
	}
	likelihoods := make([]distribution, len(ratios))
	const (
		rounds      = 3    // of Baum-Welch
		leastChance = 0.25 // of a pulse, for it to count
		mostRatio   = 160  // beyond which only the last state is possible, and the others would underflow
	)
	var logs, inverses distribution
	for s, multiple := range multiples {
		logs[s] = math.Log(multiple)
		inverses[s] = 1 / multiple
	}
	for n, ratio := range ratios {
		ratio = min(ratio, mostRatio)
		for s := range multiples {
			likelihoods[n][s] = math.Exp(-independent * (logs[s] + ratio*inverses[s]))
		}
	}
	posteriors := make([]distribution, len(ratios))
	counts := priorTransitions()
	for range rounds {
		counts = forwardBackward(likelihoods, counts, posteriors)
	}
	excess := make([]float64, len(ratios))
	for n, posterior := range posteriors {
		if 1-posterior[0] > leastChance {
			for s, probability := range posterior {
				excess[n] += probability * (multiples[s] - 1)
			}
			excess[n] = max(excess[n], ratios[n]/2-1) // it may be far above the last state
		}
	}
	return excess
}

// forwardBackward fills in the posteriors, and returns the expected counts of the transitions with the prior's added.
func forwardBackward(likelihoods []distribution, counts transitions, posteriors []distribution) transitions {
	for from := range counts {
		counts[from].normalise()
	}
	chain := &counts
	belief := distribution{1}
	for n := range likelihoods {
		var next distribution
		for from, probability := range &belief {
			for to, step := range &chain[from] {
				next[to] += probability * step
			}
		}
		for s := range next {
			next[s] *= likelihoods[n][s]
		}
		next.normalise()
		belief = next
		posteriors[n] = next
	}
	var pairs transitions // the expected counts, over the chain's probabilities
	future := distribution{1, 1, 1, 1, 1}
	for n := len(likelihoods) - 1; n > 0; n-- {
		for s := range future {
			future[s] *= likelihoods[n][s]
		}
		var before distribution
		var total float64
		forward := &posteriors[n-1]
		for from := range before {
			for to, step := range &chain[from] {
				before[from] += step * future[to]
			}
			total += forward[from] * before[from]
		}
		for from := range before {
			share := forward[from] / total
			for to, weight := range &future {
				pairs[from][to] += share * weight
			}
			forward[from] = share * before[from]
			before[from] /= total
		}
		future = before
	}
	expected := priorTransitions()
	for from := range expected {
		for to := range expected {
			expected[from][to] += pairs[from][to] * chain[from][to]
		}
	}
	return expected
}

func (d *distribution) normalise() {
	var total float64
	for _, probability := range d {
		total += probability
	}
	scale := 1 / total
	for s := range d {
		d[s] *= scale
	}
}
