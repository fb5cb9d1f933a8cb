package kennelly

import (
	"math"
	"math/cmplx"
	"time"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/internal/turbo"
)

// acquire takes a candidate for the end of a header, and returns the burst if the header passes its check.
func (r *Receiver) acquire(s *search, c candidate) *arrival {
	w, filter := s.width, r.filters[s.width]
	sync, length := measureHeader(s, filter, r.band, c.synchronism, r.lastEnd)
	a := &arrival{Header: Header{Width: w}, lead: length, tracker: newTracker(w, sync), filter: filter}
	a.symbols = make([]softSymbol, length+2*w.margin())
	for back := -w.margin(); back < length+w.margin(); back++ {
		*a.symbol(-1 - back) = unknown
		if back >= 0 && back < length && back%headerPilotEvery == 0 {
			*a.symbol(-1 - back) = softSymbol{mean: w.headerPilot(back)}
		}
	}
	win := a.window(r.band, -length, 0)
	power := phy.MeanPower(win.heard)
	if power == 0 {
		return nil
	}
	a.model = channelModel{rays: []ray{{0, power / 2}}, noise: power / 2, doppler: usualDoppler, fastest: len(dopplers) - 1}

	heard := make([]softSymbol, length)
	eachDataSymbol := func(f func(symbol *softSymbol, heard softSymbol, n int)) {
		for back := range length {
			if back%headerPilotEvery != 0 {
				f(a.symbol(-1-back), heard[length-1-back], headerData(back))
			}
		}
		win.forget()
	}
	const passes = 2
	for range passes {
		h := r.estimate(win, &a.model, firstRounds)
		r.equalise(win, &h, 0, heard)
		var likeliest *headerTrial
		for i := range headerCodes {
			trial := newHeaderTrial(i, headerData(length-1)+1)
			eachDataSymbol(func(_ *softSymbol, heard softSymbol, n int) { trial.add(trial.llrs, heard, nil, n) })
			if raw, word := trial.decode(w); raw != nil {
				eachDataSymbol(func(symbol *softSymbol, _ softSymbol, n int) { *symbol = softSymbol{mean: trial.symbol(word, n)} })
				return r.accept(a, win, raw)
			}
			if trial.errorRate < 1.0/6 && (likeliest == nil || trial.errorRate < likeliest.errorRate) {
				likeliest = trial
			}
		}
		if likeliest == nil {
			break
		}
		eachDataSymbol(func(symbol *softSymbol, _ softSymbol, n int) { *symbol = likeliest.expect(likeliest.odds, n) })
	}
	return nil
}

// accept measures the channel again, now that all of the header's symbols are known.
func (r *Receiver) accept(a *arrival, win *window, raw []byte) *arrival {
	header, more, _ := parseHeader(a.Width, raw)
	if r.wanted != nil && !r.wanted(header.Link) {
		return nil // its body would keep us from hearing our own link
	}
	h := r.estimate(win, &a.model, firstRounds)
	a.follow(win, &h, dopplers[a.model.doppler])
	if last := r.last; last.link == header.Link && last.width == a.Width && a.at-last.at < 30*basebandRate {
		a.synchronism = a.about(0)
		a.resume(last.tracker)
		a.model.doppler = last.doppler
	}
	return a.begin(header, raw, more, &h)
}

// firstRounds is the estimator's, when it starts from nothing.
const firstRounds = 6

// measureHeader finds by the pilots alone how far back the header goes, and its frequency and timing more exactly.
// It began since a sample: the pilots of a control burst just before it could pass for its own.
func measureHeader(search *search, filter *matchedFilter, band *dsp.History[complex128], sync synchronism, since float64) (_ synchronism, length int) {
	// Pilots are summed in groups, which are short enough for any error in the frequency, and then in units.
	const groupsInUnit = 4
	w := search.width
	group, units := w.unit()/groupsInUnit, w.symbolsIn(LongestHeader)/w.unit()
	groupsAt := func(s synchronism, count int) (sums []complex128, energies []float64) {
		heard := make([]complex128, count*group)
		filter.sample(heard, band, s, -len(heard), 1)
		sums, energies = make([]complex128, count), make([]float64, count)
		for back := 0; back < len(heard); back += headerPilotEvery {
			z := heard[len(heard)-1-back]
			sums[back/group] += z * cmplx.Conj(w.headerPilot(back))
			energies[back/group] += dsp.Power(z)
		}
		return sums, energies
	}
	// The pilots cannot tell frequencies apart that differ by their own rate, but the matched filter passes most at the right one.
	// A selective fade can mislead that, so only those within the tuning range are tried.
	found, most := sync, 0.0
	for _, aliases := range [...]float64{0, -1, 1, -2, 2} {
		trial, power := found, 0.0
		trial.offset += dsp.Hz(aliases * w.Baud() / headerPilotEvery)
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
	units = min(units, max(int((sync.at-since)/sync.spacing)/w.unit(), 1))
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
	groupTime, piece := float64(group)/w.Baud(), w.symbolsIn(longestPiece)/group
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
	sync.at += sync.spacing / quarters * phy.Climb(func(steps float64) float64 {
		trial := sync
		trial.at += steps * sync.spacing / quarters
		sums, _ := groupsAt(trial, count)
		return powerAt(sums, 0)
	}, 2)
	return sync, count * group
}

// information is the bits that some LLRs are worth, by their own account.
func information(llrs []turbo.LLR) (bits float64) {
	for _, llr := range llrs {
		if size := math.Abs(float64(llr)); size > 12 {
			bits++
		} else if size > 0 {
			odds := math.Exp(-size)
			bits += 1 - (math.Log1p(odds)+size*odds/(1+odds))/math.Ln2
		}
	}
	return bits
}
