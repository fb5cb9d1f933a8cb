package modem

import (
	"slices"

	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/trace"
)

// acquire takes a candidate for the end of a header, and returns the burst if the header passes its check.
func (r *Receiver) acquire(s *search, c candidate) (_ *incomingBurst, whyNot trace.Reason) {
	filter := r.filters[s.width]
	meter := headerMeter{search: s, filter: filter, band: r.band}
	sync, length := meter.measure(c.synchronisation, r.lastEnd)
	// The front end can take the start of a strong burst for a pulse. If it has acted, the check gets both readings.
	for _, conditioned := range [...]bool{true, false} {
		b := newIncomingBurst(s.width, filter, sync, length)
		f := b.newFit(r, equaliser.Model{}, -length, 0, conditioned)
		if phy.MeanPower(f.window.Heard) == 0 {
			return nil, trace.NoSignal
		}
		if raw := b.readHeader(r, f.window); raw != nil {
			return r.accept(b, raw)
		}
		if f.front.isUntouched() || c.strength < 1 {
			break
		}
	}
	return nil, trace.CheckFailed
}

// newIncomingBurst knows only the pilots of a header of so many symbols.
func newIncomingBurst(w wire.Width, filter *matchedFilter, sync synchronisation, length int) *incomingBurst {
	b := &incomingBurst{
		Header:       wire.Header{Width: w},
		headerLength: length,
		tracker:      newTracker(w, sync),
		filter:       filter,
	}
	b.symbols = slices.Repeat([]wire.SoftSymbol{equaliser.Unknown}, length+2*equaliser.Margin(w))
	for back := 0; back < length; back += wire.HeaderPilotEvery {
		*b.symbol(-1 - back) = wire.SoftSymbol{Mean: w.HeaderPilot(back)}
	}
	return b
}

// readHeader returns the header's bytes, and makes its symbols known; or else nil.
func (b *incomingBurst) readHeader(r *Receiver, win *equaliser.Window) []byte {
	const (
		passes = 2
		// hopefulErrors is the share of its bits that a trial may have wrong, and yet help the next pass.
		hopefulErrors = 1.0 / 6
	)
	power := phy.MeanPower(win.Heard)
	b.model = equaliser.Model{
		Rays:    []equaliser.Ray{{Delay: 0, Power: power / 2}},
		Noise:   power / 2,
		Doppler: equaliser.UsualDoppler,
		Fastest: len(equaliser.DopplerSpreads) - 1,
	}
	length := b.headerLength
	heard := make([]wire.SoftSymbol, length)
	eachDataSymbol := func(f func(symbol *wire.SoftSymbol, heard wire.SoftSymbol, n int)) {
		for back := range length {
			if back%wire.HeaderPilotEvery != 0 {
				f(b.symbol(-1-back), heard[length-1-back], wire.HeaderDataIndex(back))
			}
		}
		win.SymbolsChanged()
	}
	for range passes {
		h := r.Estimate(win, &b.model, firstRounds)
		r.Equalise(win, &h, 0, heard)
		var likeliest *headerTrial
		for i := range headerCodes {
			trial := newHeaderTrial(i, wire.HeaderDataIndex(length-1)+1)
			eachDataSymbol(func(_ *wire.SoftSymbol, heard wire.SoftSymbol, n int) {
				trial.AddLLRs(trial.llrs, heard, nil, n)
			})
			if raw, word := trial.decode(b.Width); raw != nil {
				eachDataSymbol(func(symbol *wire.SoftSymbol, _ wire.SoftSymbol, n int) {
					*symbol = wire.SoftSymbol{Mean: trial.Symbol(word, n)}
				})
				return raw
			}
			likelier := likeliest == nil || trial.errorRate < likeliest.errorRate
			if trial.errorRate < hopefulErrors && likelier {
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
func (r *Receiver) accept(b *incomingBurst, raw []byte) (_ *incomingBurst, whyNot trace.Reason) {
	header, more, _ := wire.ParseHeader(b.Width, raw)
	if r.wanted != nil && !r.wanted(header.Link) {
		return nil, trace.OtherLink // its body would keep us from hearing our own link
	}
	// The header's length is known only to a unit, and what came before it would pass for noise and fading.
	unit := b.Width.PilotPeriod()
	b.sinceSlip = -max(b.headerLength-unit, unit)
	f := b.newFit(r, b.model, b.sinceSlip, 0, true)
	win := f.window
	b.background = f.front.background
	b.model.Doppler = equaliser.UsualDoppler
	h := r.Estimate(win, &b.model, firstRounds)
	b.follow(win, &h, equaliser.DopplerSpreads[b.model.Doppler])
	const memory = 30 * basebandRate // samples for which a clock and a drift stay true
	last := r.last
	sameLink := last.link == header.Link && last.width == b.Width
	if sameLink && b.at-last.at < memory {
		b.synchronisation = b.about(0)
		b.resume(last.tracker)
		b.model.Doppler = last.doppler
		b.wander = last.wander
	}
	withinLimit := b.begin(header, raw, more, &h)
	if !withinLimit {
		return nil, trace.TooLong
	}
	return b, ""
}

// firstRounds is the estimator's, when it starts from nothing.
const firstRounds = 6
