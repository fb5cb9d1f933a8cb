package modem

import (
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/trace"
)

// acquire takes a candidate for the end of a header, and returns the burst if the header passes its check.
func (r *Receiver) acquire(s *search, c candidate) (_ *incomingBurst, whyNot trace.Reason) {
	w, filter := s.width, r.filters[s.width]
	meter := headerMeter{search: s, filter: filter, band: r.band}
	sync, length := meter.measure(c.synchronisation, r.lastEnd)
	b := &incomingBurst{
		Header:       wire.Header{Width: w},
		headerLength: length,
		tracker:      newTracker(w, sync),
		filter:       filter,
	}
	b.symbols = make([]wire.SoftSymbol, length+2*equaliser.Margin(w))
	for back := -equaliser.Margin(w); back < length+equaliser.Margin(w); back++ {
		*b.symbol(-1 - back) = equaliser.Unknown
		if back >= 0 && back < length && back%wire.HeaderPilotEvery == 0 {
			*b.symbol(-1 - back) = wire.SoftSymbol{Mean: w.HeaderPilot(back)}
		}
	}
	win := b.window(r.band, -length, 0)
	power := phy.MeanPower(win.Heard)
	if power == 0 {
		return nil, trace.NoSignal
	}
	b.model = equaliser.Model{
		Rays:    []equaliser.Ray{{Delay: 0, Power: power / 2}},
		Noise:   power / 2,
		Doppler: equaliser.UsualDoppler,
		Fastest: len(equaliser.DopplerSpreads) - 1,
	}

	heard := make([]wire.SoftSymbol, length)
	eachDataSymbol := func(f func(symbol *wire.SoftSymbol, heard wire.SoftSymbol, n int)) {
		for back := range length {
			if back%wire.HeaderPilotEvery != 0 {
				f(b.symbol(-1-back), heard[length-1-back], wire.HeaderDataIndex(back))
			}
		}
		win.SymbolsChanged()
	}
	const passes = 2
	for range passes {
		h := r.Estimate(win, &b.model, firstRounds)
		r.Equalise(win, &h, 0, heard)
		var likeliest *headerTrial
		for i := range headerCodes {
			trial := newHeaderTrial(i, wire.HeaderDataIndex(length-1)+1)
			eachDataSymbol(func(_ *wire.SoftSymbol, heard wire.SoftSymbol, n int) {
				trial.AddLLRs(trial.llrs, heard, nil, n)
			})
			if raw, word := trial.decode(w); raw != nil {
				eachDataSymbol(func(symbol *wire.SoftSymbol, _ wire.SoftSymbol, n int) {
					*symbol = wire.SoftSymbol{Mean: trial.Symbol(word, n)}
				})
				return r.accept(b, win, raw)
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
	return nil, trace.CheckFailed
}

// accept measures the channel again, now that all of the header's symbols are known.
func (r *Receiver) accept(b *incomingBurst, win *equaliser.Window, raw []byte) (_ *incomingBurst, whyNot trace.Reason) {
	header, more, _ := wire.ParseHeader(b.Width, raw)
	if r.wanted != nil && !r.wanted(header.Link) {
		return nil, trace.OtherLink // its body would keep us from hearing our own link
	}
	h := r.Estimate(win, &b.model, firstRounds)
	b.follow(win, &h, equaliser.DopplerSpreads[b.model.Doppler])
	const memory = 30 * basebandRate // samples for which a clock and a drift stay true
	last := r.last
	sameLink := last.link == header.Link && last.width == b.Width
	if sameLink && b.at-last.at < memory {
		b.synchronisation = b.about(0)
		b.resume(last.tracker)
		b.model.Doppler = last.doppler
	}
	withinLimit := b.begin(header, raw, more, &h)
	if !withinLimit {
		return nil, trace.TooLong
	}
	return b, ""
}

// firstRounds is the estimator's, when it starts from nothing.
const firstRounds = 6
