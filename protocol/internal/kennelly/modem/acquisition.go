package modem

import (
	"math"
	"math/cmplx"
	"time"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/phy"
)

// acquire takes a candidate for the end of a header, and returns the burst if the header passes its check.
func (r *Receiver) acquire(s *search, c candidate) *incomingBurst {
	w, filter := s.width, r.filters[s.width]
	sync, length := measureHeader(s, filter, r.band, c.synchronisation, r.lastEnd)
	a := &incomingBurst{Header: wire.Header{Width: w}, headerLength: length, tracker: newTracker(w, sync), filter: filter}
	a.symbols = make([]wire.SoftSymbol, length+2*equaliser.Margin(w))
	for back := -equaliser.Margin(w); back < length+equaliser.Margin(w); back++ {
		*a.symbol(-1 - back) = equaliser.Unknown
		if back >= 0 && back < length && back%wire.HeaderPilotEvery == 0 {
			*a.symbol(-1 - back) = wire.SoftSymbol{Mean: w.HeaderPilot(back)}
		}
	}
	win := a.window(r.band, -length, 0)
	power := phy.MeanPower(win.Heard)
	if power == 0 {
		return nil
	}
	a.model = equaliser.Model{Rays: []equaliser.Ray{{Delay: 0, Power: power / 2}}, Noise: power / 2, Doppler: equaliser.UsualDoppler, Fastest: len(equaliser.DopplerSpreads) - 1}

	heard := make([]wire.SoftSymbol, length)
	eachDataSymbol := func(f func(symbol *wire.SoftSymbol, heard wire.SoftSymbol, n int)) {
		for back := range length {
			if back%wire.HeaderPilotEvery != 0 {
				f(a.symbol(-1-back), heard[length-1-back], wire.HeaderDataIndex(back))
			}
		}
		win.SymbolsChanged()
	}
	const passes = 2
	for range passes {
		h := r.Estimate(win, &a.model, firstRounds)
		r.Equalise(win, &h, 0, heard)
		var likeliest *headerTrial
		for i := range headerCodes {
			trial := newHeaderTrial(i, wire.HeaderDataIndex(length-1)+1)
			eachDataSymbol(func(_ *wire.SoftSymbol, heard wire.SoftSymbol, n int) { trial.AddLLRs(trial.llrs, heard, nil, n) })
			if raw, word := trial.decode(w); raw != nil {
				eachDataSymbol(func(symbol *wire.SoftSymbol, _ wire.SoftSymbol, n int) {
					*symbol = wire.SoftSymbol{Mean: trial.Symbol(word, n)}
				})
				return r.accept(a, win, raw)
			}
			if trial.errorRate < 1.0/6 && (likeliest == nil || trial.errorRate < likeliest.errorRate) {
				likeliest = trial
			}
		}
		if likeliest == nil {
			break
		}
		eachDataSymbol(func(symbol *wire.SoftSymbol, _ wire.SoftSymbol, n int) {
			*symbol = likeliest.Expected(likeliest.odds, n)
		})
	}
	return nil
}

// accept measures the channel again, now that all of the header's symbols are known.
func (r *Receiver) accept(a *incomingBurst, win *equaliser.Window, raw []byte) *incomingBurst {
	header, more, _ := wire.ParseHeader(a.Width, raw)
	if r.wanted != nil && !r.wanted(header.Link) {
		return nil // its body would keep us from hearing our own link
	}
	h := r.Estimate(win, &a.model, firstRounds)
	a.follow(win, &h, equaliser.DopplerSpreads[a.model.Doppler])
	if last := r.last; last.link == header.Link && last.width == a.Width && a.at-last.at < 30*basebandRate {
		a.synchronisation = a.about(0)
		a.resume(last.tracker)
		a.model.Doppler = last.doppler
	}
	return a.begin(header, raw, more, &h)
}

// firstRounds is the estimator's, when it starts from nothing.
const firstRounds = 6

// measureHeader finds by the pilots alone how far back the header goes, and its frequency and timing more exactly.
// It began since a sample: the pilots of a control burst just before it could pass for its own.
func measureHeader(search *search, filter *matchedFilter, band *dsp.History[complex128], sync synchronisation, since float64) (_ synchronisation, length int) {
	// Pilots are summed in groups, which are short enough for any error in the frequency, and then in units.
	const groupsInUnit = 4
	w := search.width
	group, units := w.PilotPeriod()/groupsInUnit, w.SymbolsIn(wire.LongestHeader)/w.PilotPeriod()
	groupsAt := func(s synchronisation, count int) (sums []complex128, energies []float64) {
		heard := make([]complex128, count*group)
		filter.sample(heard, band, s, -len(heard), 1)
		sums, energies = make([]complex128, count), make([]float64, count)
		for back := 0; back < len(heard); back += wire.HeaderPilotEvery {
			z := heard[len(heard)-1-back]
			sums[back/group] += z * cmplx.Conj(w.HeaderPilot(back))
			energies[back/group] += dsp.Power(z)
		}
		return sums, energies
	}
	// The pilots cannot tell frequencies apart that differ by their own rate, but the matched filter passes most at the right one.
	// A selective fade can mislead that, so only those within the tuning range are tried.
	found, most := sync, 0.0
	for _, aliases := range [...]float64{0, -1, 1, -2, 2} {
		trial, power := found, 0.0
		trial.offset += dsp.Hz(aliases * w.Baud() / wire.HeaderPilotEvery)
		if aliases != 0 && !search.covers(trial.offset) {
			continue
		}
		sums, energies := groupsAt(trial, units/3*groupsInUnit)
		for g := 0; g < len(sums); g += groupsInUnit {
			// Weighting by the normalised correlation keeps out the noise before a short header, and a strong signal beside it.
			correlation := dsp.Power(cmplxs.Sum(sums[g:][:groupsInUnit]))
			power += correlation * square(correlation/(floats.Sum(energies[g:][:groupsInUnit])+1e-30))
		}
		if power > most {
			sync, most = trial, power
		}
	}

	// The header begins where a cumulative sum of the units' correlation peaks (CUSUM).
	const noiseLimit = 1.45
	units = min(units, max(int((sync.at-since)/sync.spacing)/w.PilotPeriod(), 1))
	sums, energies := groupsAt(sync, units*groupsInUnit)
	var count int
	for unit, total, best := 0, 0.0, math.Inf(-1); unit < units; unit++ {
		sum, energy := complex(0, 0), 1e-30
		for g := unit * groupsInUnit; g < (unit+1)*groupsInUnit; g++ {
			sum, energy = sum+sums[g], energy+energies[g]
		}
		total += dsp.Power(sum)/energy - max(noiseLimit, total/float64(unit+1)/6)
		if total > best {
			count, best = (unit+1)*groupsInUnit, total
		}
	}
	sums = sums[:count]

	// The spectrum is of pieces that are short enough for any drift, and its peak is the frequency.
	const searchRange, longestPiece = 6, 700 * time.Millisecond
	groupTime, piece := float64(group)/w.Baud(), w.SymbolsIn(longestPiece)/group
	powerAt := func(sums []complex128, offset float64) (power float64) {
		turn, phase, sum := dsp.Phasor(2*math.Pi*offset*groupTime), complex(1, 0), complex(0, 0)
		for g, z := range sums {
			sum, phase = sum+z*phase, phase*turn
			if (g+1)%piece == 0 {
				power, sum = power+dsp.Power(sum), 0
			}
		}
		return power + dsp.Power(sum)
	}
	const step = 0.15
	powers := make([]float64, int(2*searchRange/step))
	for i := range powers {
		powers[i] = powerAt(sums, float64(i)*step-searchRange)
	}
	sync.offset += dsp.Hz(float64(phy.ArgMax(powers))*step - searchRange)
	sync.at += sync.spacing / equaliser.StepsPerSymbol * phy.Climb(func(steps float64) float64 {
		trial := sync
		trial.at += steps * sync.spacing / equaliser.StepsPerSymbol
		sums, _ := groupsAt(trial, count)
		return powerAt(sums, 0)
	}, 2)
	return sync, count * group
}
