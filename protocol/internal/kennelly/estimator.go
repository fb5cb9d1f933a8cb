package kennelly

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/banded"
	"heaviside/protocol/internal/phy"
)

// channelModel is what lasts from one window to the next: the prior of the channel, which is learned as it goes (empirical Bayes).
type channelModel struct {
	rays    []ray
	noise   float64
	doppler int        // among dopplers
	fastest int        // that the pilots allow
	support [2]float64 // the evidence so far for a slower spread, and for a faster one
}

func (m channelModel) clone() channelModel {
	m.rays = slices.Clone(m.rays)
	return m
}

// estimate is the channel in one window.
type estimate struct {
	response
	cleaned []complex128   // the samples without interference
	gains   [][]complex128 // of each of rays
	rays    []ray
	noise   float64 // with the error of the estimate
	energy  float64 // E/N0 of all that was known in the window
}

// estimator is the working memory of channel estimation and equalisation.
type estimator struct {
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

// estimate fits the channel, and improves the model between fits, for at most so many rounds.
func (e *estimator) estimate(w *window, m *channelModel, rounds int) (result estimate) {
	cleaned, jammed := excise(w.width, w.heard, nil)
	for round := 0; ; round++ {
		if round > 0 && result.length > 1 && result.power() > 2*m.noise {
			e.whitener.byResponse(w, &result.response, m.noise)
		} else {
			e.whitener.byPower(w, m.rays, m.noise)
		}
		m.limitRays(w)
		r := newRegression(w, slices.Clone(m.rays), &e.whitener, cleaned)
		fit := r.fit(dopplers[m.doppler], &e.normal)
		if round%2 == 1 {
			fit = m.chooseDoppler(r, fit, &e.normal)
		}
		result = estimate{gains: fit.gains(), rays: r.rays}
		result.response = newResponse(w, r.rays, result.gains, m.noise)
		expected := w.explained(r.rays, result.gains)
		if jammed || round == 0 {
			cleaned, jammed = excise(w.width, w.heard, expected)
		}
		for n, z := range cleaned {
			expected[n] = z - expected[n]
		}
		residual, before := e.whitener.whiten(expected), m.noise
		m.noise = max(e.whitener.updateNoise(residual, m.noise, fit.freedom), result.power()*cleanest)
		m.updatePowers(r, result.gains)
		result.cleaned, result.energy = cleaned, r.information()*result.power()
		result.noise = m.noise + result.cut + min(fit.freedom/(r.information()+1e-30), result.power())
		e.whitener.Backward(residual)
		grown := round != 0 && m.addRays(w, residual, r.information())
		if settled := !grown && math.Abs(math.Log(m.noise/before)) < 0.3; round+1 >= rounds || round > 0 && settled {
			return result
		}
	}
}

// explained is what the symbols' means give through the channel.
func (w *window) explained(rays []ray, gains [][]complex128) []complex128 {
	sum := make([]complex128, len(w.heard))
	for i, r := range rays {
		regressor := w.regressor(r.delay)
		for s, gain := range gains[i] {
			for n, end := w.slot(s); n < end; n++ {
				sum[n] += gain * regressor[n]
			}
		}
	}
	return sum
}

// chooseDoppler sums the evidence for the neighbouring spreads over the windows, and moves once one is clearly ahead.
func (m *channelModel) chooseDoppler(r *regression, fit gainFit, normal *banded.Matrix) gainFit {
	const ahead, memory = 1.5, 0.8
	for _, side := range [...]int{1, 0} {
		moved := false
		for next := m.doppler + 2*side - 1; next >= 0 && next <= m.fastest; next += 2*side - 1 {
			if side == 1 && newBasis(r.window, dopplers[next]).terms*len(r.rays) > 2*mostUnknowns {
				break
			}
			other := r.fit(dopplers[next], normal)
			m.support[side] = max(memory*m.support[side]+other.evidence-fit.evidence, -2*ahead)
			if m.support[side] < ahead {
				break
			}
			m.doppler, m.support, fit, moved = next, [2]float64{}, other, true
		}
		if moved {
			break
		}
	}
	return fit
}

// updatePowers moves each ray's prior towards what it has shown. One that only fitted noise shrinks, and is dropped
// (automatic relevance determination).
func (m *channelModel) updatePowers(r *regression, gains [][]complex128) {
	const memory = 0.6
	for i := range m.rays {
		m.rays[i].power = memory*m.rays[i].power + (1-memory)*phy.MeanPower(gains[i])
	}
	m.spread(r.width, r.information())
	slices.SortStableFunc(m.rays, func(a, b ray) int { return cmp.Compare(b.power, a.power) })
	for len(m.rays) > 1 && m.rays[len(m.rays)-1].power*r.information() < 1 {
		m.rays = m.rays[:len(m.rays)-1]
	}
	m.rays[0].power = max(m.rays[0].power, 3/(r.information()+1e-30))
}

// spread gives each ray's neighbours some of its power, since a real ray lies between two delays and moves with the clock.
func (m *channelModel) spread(w Width, information float64) {
	const share, leastEnergy = 0.12, 8 // the second as E/N0
	for _, r := range slices.Clone(m.rays) {
		for _, delay := range [...]int{r.delay - 1, r.delay + 1} {
			if at := slices.IndexFunc(m.rays, func(other ray) bool { return other.delay == delay }); at >= 0 {
				m.rays[at].power = max(m.rays[at].power, share*r.power)
			} else if share*r.power*information > leastEnergy && max(delay, -delay) < w.echoSymbols()*quarters {
				m.rays = append(m.rays, ray{delay, share * r.power})
			}
		}
	}
}

func (m *channelModel) room(w *window) int {
	return min(max(mostUnknowns/newBasis(w, dopplers[m.doppler]).terms, 2), mostRays)
}

func (m *channelModel) limitRays(w *window) { m.rays = m.rays[:min(len(m.rays), m.room(w))] }

// addRays is a step of matching pursuit: it adds the few delays at which the residual still correlates with the symbols, if any do.
// The residual has been weighted by the inverse of its covariance.
func (m *channelModel) addRays(w *window, residual []complex128, information float64) bool {
	if len(m.rays) >= m.room(w) {
		return false
	}
	const span = 3 // of a pulse, in symbols to each side
	echo, margin := w.width.echoSymbols(), w.width.margin()
	// The correlation is coherent for as long as the gain holds.
	groups := min(max(int(float64(len(residual))/w.width.Baud()*5*float64(dopplers[m.doppler])), 1), w.slots())
	scores, taps, variances := make([]float64, 2*echo*quarters), make([]complex128, 2*(echo+span)+1), make([]float64, 2*(echo+span)+1)
	for g := range groups {
		clear(taps)
		clear(variances)
		for k := max(g*len(residual)/groups, echo+span); k < min((g+1)*len(residual)/groups, len(residual)-echo-span); k++ {
			if mean := cmplx.Conj(w.symbols[margin+k].mean); mean != 0 {
				for l, z := range residual[k-echo-span:][:len(taps)] {
					z *= mean
					taps[l], variances[l] = taps[l]+z, variances[l]+dsp.Power(z)
				}
			}
		}
		for i := range scores {
			sum, variance := complex(0, 0), 1e-300
			for l, tap := range pulseTaps[i&3][pulseTail-span : pulseTail+span+1] {
				sum, variance = sum+dsp.Scale(taps[i>>2+l], tap), variance+variances[i>>2+l]*tap*tap
			}
			scores[i] += dsp.Power(sum) / variance
		}
	}
	for _, r := range m.rays {
		scores[r.delay+echo*quarters] = 0
	}
	const mostAdded = 4
	before, count := len(m.rays), float64(groups)
	for len(m.rays) < min(before+mostAdded, m.room(w)) {
		best := phy.ArgMax(scores)
		if scores[best] < count+3.2*math.Sqrt(count)+2.5 { // in noise each group adds about 1
			break
		}
		m.rays = append(m.rays, ray{best - echo*quarters, 2 * (scores[best] - count) / information})
		clear(scores[max(best-quarters, 0):min(best+quarters+1, len(scores))]) // the same ray shows there
	}
	return len(m.rays) > before
}
