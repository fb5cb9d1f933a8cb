package equaliser

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/banded"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/phy"
)

// Model is what lasts from one window to the next: the prior of the channel, which is learned as it goes (empirical Bayes).
type Model struct {
	Rays    []Ray
	Noise   float64
	Doppler int        // among dopplers
	Fastest int        // that the pilots allow
	support [2]float64 // the evidence so far for a slower spread, and for a faster one
}

func (m Model) Clone() Model {
	m.Rays = slices.Clone(m.Rays)
	return m
}

// Channel is the channel in one window.
type Channel struct {
	response
	cleaned []complex128   // the samples without interference
	Gains   [][]complex128 // of each of rays
	Rays    []Ray
	Noise   float64 // with the error of the estimate
	Energy  float64 // E/N0 of all that was known in the window
}

// Estimator is the working memory of channel estimation and equalisation.
type Estimator struct {
	whitener whitener
	normal   banded.Matrix
}

const (
	// cleanest is the least noise that any signal is taken to have, as a share of its power.
	cleanest = 1e-4
	// mostUnknowns bounds the work of a fit, which goes by their cube.
	mostUnknowns = 130
	mostRays     = 36
)

// Estimate fits the channel, and improves the model between fits, for at most so many rounds.
func (e *Estimator) Estimate(w *Window, m *Model, rounds int) (result Channel) {
	cleaned, jammed := excise(w.Width, w.Heard, nil)
	for round := 0; ; round++ {
		if round > 0 && result.Length > 1 && result.Power() > 2*m.Noise {
			e.whitener.byResponse(w, &result.response, m.Noise)
		} else {
			e.whitener.byPower(w, m.Rays, m.Noise)
		}
		m.limitRays(w)
		r := newRegression(w, slices.Clone(m.Rays), &e.whitener, cleaned)
		fit := r.fit(DopplerSpreads[m.Doppler], &e.normal)
		if round%2 == 1 {
			fit = m.chooseDoppler(r, fit, &e.normal)
		}
		result = Channel{Gains: fit.gains(), Rays: r.rays}
		result.response = newResponse(w, r.rays, result.Gains, m.Noise)
		expected := w.explained(r.rays, result.Gains)
		if jammed || round == 0 {
			cleaned, jammed = excise(w.Width, w.Heard, expected)
		}
		for n, z := range cleaned {
			expected[n] = z - expected[n]
		}
		residual, before := e.whitener.whiten(expected), m.Noise
		m.Noise = max(e.whitener.updateNoise(residual, m.Noise, fit.freedom), result.Power()*cleanest)
		m.updatePowers(r, result.Gains)
		result.cleaned, result.Energy = cleaned, r.precision()*result.Power()
		result.Noise = m.Noise + result.cut + min(fit.freedom/(r.precision()+1e-30), result.Power())
		e.whitener.Backward(residual)
		grown := round != 0 && m.addRays(w, residual, r.precision())
		if settled := !grown && math.Abs(math.Log(m.Noise/before)) < 0.3; round+1 >= rounds || round > 0 && settled {
			return result
		}
	}
}

// explained is what the symbols' means give through the channel.
func (w *Window) explained(rays []Ray, gains [][]complex128) []complex128 {
	sum := make([]complex128, len(w.Heard))
	for i, r := range rays {
		regressor := w.regressor(r.Delay)
		for s, gain := range gains[i] {
			for n, end := w.slot(s); n < end; n++ {
				sum[n] += gain * regressor[n]
			}
		}
	}
	return sum
}

// chooseDoppler sums the evidence for the neighbouring spreads over the windows, and moves once one is clearly ahead.
func (m *Model) chooseDoppler(r *regression, fit gainFit, normal *banded.Matrix) gainFit {
	const ahead, memory = 1.5, 0.8
	for _, side := range [...]int{1, 0} {
		moved := false
		for next := m.Doppler + 2*side - 1; next >= 0 && next <= m.Fastest; next += 2*side - 1 {
			if side == 1 && newBasis(r.Window, DopplerSpreads[next]).terms*len(r.rays) > 2*mostUnknowns {
				break
			}
			other := r.fit(DopplerSpreads[next], normal)
			m.support[side] = max(memory*m.support[side]+other.evidence-fit.evidence, -2*ahead)
			if m.support[side] < ahead {
				break
			}
			m.Doppler, m.support, fit, moved = next, [2]float64{}, other, true
		}
		if moved {
			break
		}
	}
	return fit
}

// updatePowers moves each ray's prior towards what it has shown. One that only fitted noise shrinks, and is dropped
// (automatic relevance determination).
func (m *Model) updatePowers(r *regression, gains [][]complex128) {
	const memory = 0.6
	for i := range m.Rays {
		m.Rays[i].Power = memory*m.Rays[i].Power + (1-memory)*phy.MeanPower(gains[i])
	}
	m.spreadToNeighbours(r.Width, r.precision())
	slices.SortStableFunc(m.Rays, func(a, b Ray) int { return cmp.Compare(b.Power, a.Power) })
	for len(m.Rays) > 1 && m.Rays[len(m.Rays)-1].Power*r.precision() < 1 {
		m.Rays = m.Rays[:len(m.Rays)-1]
	}
	m.Rays[0].Power = max(m.Rays[0].Power, 3/(r.precision()+1e-30))
}

// spreadToNeighbours gives each ray's neighbours some of its power, since a real ray lies between two delays and moves with the clock.
func (m *Model) spreadToNeighbours(w wire.Width, information float64) {
	const share, leastEnergy = 0.12, 8 // the second as E/N0
	for _, r := range slices.Clone(m.Rays) {
		for _, delay := range [...]int{r.Delay - 1, r.Delay + 1} {
			if at := slices.IndexFunc(m.Rays, func(other Ray) bool { return other.Delay == delay }); at >= 0 {
				m.Rays[at].Power = max(m.Rays[at].Power, share*r.Power)
			} else if share*r.Power*information > leastEnergy && max(delay, -delay) < echoSymbols(w)*StepsPerSymbol {
				m.Rays = append(m.Rays, Ray{delay, share * r.Power})
			}
		}
	}
}

func (m *Model) mostRaysIn(w *Window) int {
	return min(max(mostUnknowns/newBasis(w, DopplerSpreads[m.Doppler]).terms, 2), mostRays)
}

func (m *Model) limitRays(w *Window) { m.Rays = m.Rays[:min(len(m.Rays), m.mostRaysIn(w))] }

// addRays is a step of matching pursuit: it adds the few delays at which the residual still correlates with the symbols, if any do.
// The residual has been weighted by the inverse of its covariance.
func (m *Model) addRays(w *Window, residual []complex128, information float64) bool {
	if len(m.Rays) >= m.mostRaysIn(w) {
		return false
	}
	const span = 3 // of a pulse, in symbols to each side
	echo, margin := echoSymbols(w.Width), Margin(w.Width)
	// The correlation is coherent for as long as the gain holds.
	groups := min(max(int(float64(len(residual))/w.Width.Baud()*5*float64(DopplerSpreads[m.Doppler])), 1), w.slots())
	scores, taps, variances := make([]float64, 2*echo*StepsPerSymbol), make([]complex128, 2*(echo+span)+1), make([]float64, 2*(echo+span)+1)
	for g := range groups {
		clear(taps)
		clear(variances)
		for k := max(g*len(residual)/groups, echo+span); k < min((g+1)*len(residual)/groups, len(residual)-echo-span); k++ {
			if mean := cmplx.Conj(w.symbols[margin+k].Mean); mean != 0 {
				for l, z := range residual[k-echo-span:][:len(taps)] {
					z *= mean
					taps[l], variances[l] = taps[l]+z, variances[l]+dsp.Power(z)
				}
			}
		}
		for i := range scores {
			sum, variance := complex(0, 0), 1e-300
			for l, tap := range pulseTaps[i&3][PulseTail-span : PulseTail+span+1] {
				sum, variance = sum+dsp.Scale(taps[i>>2+l], tap), variance+variances[i>>2+l]*tap*tap
			}
			scores[i] += dsp.Power(sum) / variance
		}
	}
	for _, r := range m.Rays {
		scores[r.Delay+echo*StepsPerSymbol] = 0
	}
	const mostAdded = 4
	before, count := len(m.Rays), float64(groups)
	for len(m.Rays) < min(before+mostAdded, m.mostRaysIn(w)) {
		best := phy.ArgMax(scores)
		if scores[best] < count+3.2*math.Sqrt(count)+2.5 { // in noise each group adds about 1
			break
		}
		m.Rays = append(m.Rays, Ray{best - echo*StepsPerSymbol, 2 * (scores[best] - count) / information})
		clear(scores[max(best-StepsPerSymbol, 0):min(best+StepsPerSymbol+1, len(scores))]) // the same ray shows there
	}
	return len(m.Rays) > before
}
