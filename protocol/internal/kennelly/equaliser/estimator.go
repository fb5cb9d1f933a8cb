// Channel estimation by sparse Bayesian learning.
//
// The Model is the prior: the rays' delays and powers, the Doppler spread and the noise. Each round
//   1. whitens the window, counting unknown data as noise (whitener.go);
//   2. fits the rays' gains under the prior (gains.go);
//   3. improves the prior from the fit (empirical Bayes). The Doppler spread goes by the marginal likelihood, and the
//      noise by the residual. Rays are dropped by automatic relevance determination, and added by matching pursuit.
//
// It assumes that the prior changes slowly, so each window starts from the last one's.

package equaliser

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
	"heaviside/protocol/internal/banded"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/phy"
)

// Model is what lasts from one window to the next:
// the prior of the channel, which is learned as it goes (empirical Bayes).
type Model struct {
	Rays    []Ray
	Noise   float64
	Doppler int        // a place in DopplerSpreads
	Fastest int        // that the pilots allow
	white   bool       // the last window had no coloured interference
	support [2]float64 // the evidence so far for a slower spread, and for a faster one
}

// Clone returns a copy that shares nothing.
func (m Model) Clone() Model {
	m.Rays = slices.Clone(m.Rays)
	return m
}

// Channel is the channel in one window.
type Channel struct {
	response
	Gains   [][]complex128 // of each of rays
	Rays    []Ray
	Noise   float64 // the white part, with the error of the estimate
	Energy  float64 // E/N0 of all that was known in the window
	Excised bool    // coloured interference was cut out

	samples []complex128 // cleaned
	extra   []float64    // the noise in each, beyond Noise
}

// EffectiveNoise is the white noise that would leave the same capacity.
func (h *Channel) EffectiveNoise() float64 {
	const stride = 3 // samples, to save logarithms
	power := h.Power()
	var nats, count float64
	for n := 0; n < len(h.extra); n += stride {
		nats += math.Log1p(power / (h.Noise + h.extra[n]))
		count++
	}
	return power / math.Expm1(nats/count)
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
	const (
		leastSNR     = 2   // as a ratio; below it noise rules the covariance, and the cheap whitener will do
		settledNoise = 0.3 // the change in its logarithm at which another round gains little
	)
	heard, extra := e.firstCleaning(w, m)
	for round := 0; ; round++ {
		hasEchoes := round > 0 && result.Length > 1
		if hasEchoes && result.Power() > leastSNR*m.Noise {
			e.whitener.byResponse(w, &result.response, m.Noise, extra)
		} else {
			e.whitener.byPower(w, m.Rays, m.Noise, extra)
		}

		m.limitRays(w)
		r := newRegression(w, slices.Clone(m.Rays), &e.whitener, heard.samples)
		fit := r.fit(DopplerSpreads[m.Doppler], &e.normal)
		if round%2 == 1 {
			fit = m.chooseDoppler(r, fit, &e.normal)
		}
		result = Channel{Gains: fit.gains(), Rays: r.rays}
		result.response = newResponse(w, r.rays, result.Gains, m.Noise)
		p := w.predict(&result, m.Noise)

		residual := e.whitener.whiten(cmplxs.SubTo(make([]complex128, len(p.means)), heard.samples, p.means))
		noiseBefore := m.Noise
		m.Noise = max(e.whitener.updateNoise(residual, m.Noise, fit.freedom), result.Power()*cleanest)
		m.updatePowers(r, result.Gains)
		e.whitener.Backward(residual)
		settled := false
		if round > 0 {
			added := m.addRays(w, residual, r.precision())
			settled = !added && math.Abs(math.Log(m.Noise/noiseBefore)) < settledNoise
		}

		fitError := min(fit.freedom/(r.precision()+1e-30), result.Power())
		p.noise = m.Noise + fitError
		disturbed := heard.excised || w.Holes != nil
		if disturbed || round == 0 && w.last == nil {
			heard = e.clean(w, p, true)
		}
		extra = heard.outliers(p)
		if settled || round+1 >= rounds {
			result.samples = heard.samples
			result.extra = extra
			result.Excised = heard.excised
			result.Energy = r.precision() * result.Power()
			result.Noise = m.Noise + result.cut + fitError
			w.last = &result
			m.white = !heard.excised
			return result
		}
	}
}

// firstCleaning is blind, unless the window has been estimated before. It also returns the extra noise.
// To save time, it looks for coloured interference only where there has been some.
func (e *Estimator) firstCleaning(w *Window, m *Model) (cleaned, []float64) {
	if w.last == nil {
		heard := e.clean(w, blindPrediction(w, m.Noise), !m.white)
		return heard, heard.extra
	}
	p := w.predict(w.last, w.last.Noise)
	heard := e.clean(w, p, w.last.Excised)
	return heard, heard.outliers(p)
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
	const (
		slower, faster = 0, 1 // places in support
		clearLead      = 1.5  // in the log of the marginal likelihood
		memory         = 0.8  // the share of the evidence that lasts to the next window
	)
	before := m.Doppler
	for _, side := range [...]int{faster, slower} {
		step := 2*side - 1
		for next := m.Doppler + step; next >= 0 && next <= m.Fastest; next += step {
			if side == faster && newBasis(r.Window, DopplerSpreads[next]).terms*len(r.rays) > 2*mostUnknowns {
				break
			}
			other := r.fit(DopplerSpreads[next], normal)
			m.support[side] = max(memory*m.support[side]+other.evidence-fit.evidence, -2*clearLead)
			if m.support[side] < clearLead {
				break
			}
			m.Doppler = next
			m.support = [2]float64{}
			fit = other
		}
		if m.Doppler != before {
			break
		}
	}
	return fit
}

// updatePowers moves each ray's prior towards what it has shown. One that only fitted noise shrinks, and is dropped
// (automatic relevance determination).
func (m *Model) updatePowers(r *regression, gains [][]complex128) {
	const memory = 0.6 // the share of the prior that each fit leaves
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

// spreadToNeighbours gives each ray's neighbours some of its power,
// since a real ray lies between two delays and moves with the clock.
func (m *Model) spreadToNeighbours(w wire.Width, precision float64) {
	const share, leastEnergy = 0.12, 8 // the second as E/N0
	for _, r := range slices.Clone(m.Rays) {
		for _, delay := range [...]int{r.Delay - 1, r.Delay + 1} {
			if at := slices.IndexFunc(m.Rays, func(other Ray) bool { return other.Delay == delay }); at >= 0 {
				m.Rays[at].Power = max(m.Rays[at].Power, share*r.Power)
			} else if share*r.Power*precision > leastEnergy && max(delay, -delay) < echoSymbols(w)*StepsPerSymbol {
				m.Rays = append(m.Rays, Ray{delay, share * r.Power})
			}
		}
	}
}

func (m *Model) mostRaysIn(w *Window) int {
	return min(max(mostUnknowns/newBasis(w, DopplerSpreads[m.Doppler]).terms, 2), mostRays)
}

func (m *Model) limitRays(w *Window) { m.Rays = m.Rays[:min(len(m.Rays), m.mostRaysIn(w))] }

// addRays is a step of matching pursuit:
// it adds the few delays at which the residual still correlates with the symbols, if any do.
// The residual has been weighted by the inverse of its covariance.
func (m *Model) addRays(w *Window, residual []complex128, precision float64) bool {
	if len(m.Rays) >= m.mostRaysIn(w) {
		return false
	}
	const span = 3 // of a pulse, in symbols to each side
	echo := echoSymbols(w.Width)
	margin := Margin(w.Width)
	// The correlation is coherent for as long as the gain holds.
	groups := min(max(int(float64(len(residual))/w.Width.Baud()*5*float64(DopplerSpreads[m.Doppler])), 1), w.slots())
	scores := make([]float64, 2*echo*StepsPerSymbol)
	taps := make([]complex128, 2*(echo+span)+1)
	variances := make([]float64, 2*(echo+span)+1)
	for g := range groups {
		clear(taps)
		clear(variances)
		for k := max(g*len(residual)/groups, echo+span); k < min((g+1)*len(residual)/groups, len(residual)-echo-span); k++ {
			if mean := cmplx.Conj(w.symbols[margin+k].Mean); mean != 0 {
				for l, z := range residual[k-echo-span:][:len(taps)] {
					z *= mean
					taps[l] += z
					variances[l] += dsp.Power(z)
				}
			}
		}
		for i := range scores {
			sum, variance := complex(0, 0), 1e-300
			for l, tap := range pulseTaps[i&3][PulseTail-span : PulseTail+span+1] {
				sum += dsp.Scale(taps[i>>2+l], tap)
				variance += variances[i>>2+l] * tap * tap
			}
			scores[i] += dsp.Power(sum) / variance
		}
	}
	for _, r := range m.Rays {
		scores[r.Delay+echo*StepsPerSymbol] = 0
	}
	const mostAdded = 4
	before := len(m.Rays)
	count := float64(groups)
	for len(m.Rays) < min(before+mostAdded, m.mostRaysIn(w)) {
		best := phy.ArgMax(scores)
		if scores[best] < count+3.2*math.Sqrt(count)+2.5 { // in noise each group adds about 1
			break
		}
		m.Rays = append(m.Rays, Ray{best - echo*StepsPerSymbol, 2 * (scores[best] - count) / precision})
		clear(scores[max(best-StepsPerSymbol, 0):min(best+StepsPerSymbol+1, len(scores))]) // the same ray shows there
	}
	return len(m.Rays) > before
}
