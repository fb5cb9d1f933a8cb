package kennelly

import (
	"slices"

	"heaviside/dsp"
)

// The body is equalised in steps. Each step's window also holds some of what came before, and after.
const (
	stepTime    = 3 * probeInterval
	pastTime    = 3 * probeInterval
	aheadTime   = 2 * probeInterval
	usualRounds = 3
)

// arrival is a burst whose header has been decoded. Its body's first symbol is number 0.
type arrival struct {
	Header
	layout
	tracker
	filter     *matchedFilter
	model      channelModel
	leastNoise float64 // that any window has shown
	raw        []byte  // the header
	unread     int     // the runs in the directory, until that has been decoded

	lead     int          // symbols of header
	symbols  []softSymbol // what is known of each, from a margin before those
	heard    []softSymbol // the equaliser's estimate of each in the body so far
	unbroken int          // the first symbol after the last slip
	steps    []step       // that cover any segment which has yet to be decoded
	decoded  int          // how many blocks have had their verdict

	report Report
	levels levels
}

// step is kept so that it can be equalised again, once the decoder has something to say of its symbols.
type step struct {
	from, to int
	window   *window
	model    channelModel
	work     int // of equalising it, in multiplications
}

func (a *arrival) symbol(number int) *softSymbol { return &a.symbols[a.Width.margin()+a.lead+number] }

func (a *arrival) window(band *dsp.History[complex128], from, to int) *window {
	heard := make([]complex128, to-from)
	a.filter.sample(heard, band, a.about(from), from, 1)
	return newWindow(a.Width, from, heard, a.symbols[a.lead+from:a.lead+to+2*a.Width.margin()])
}

// begin returns nil for a header that announces more than a burst may hold.
func (a *arrival) begin(h Header, raw []byte, more int, channel *estimate) *arrival {
	a.Header, a.raw, a.unread, a.unbroken, a.leastNoise = h, raw, more, -a.lead, a.model.noise
	a.report = Report{Header: h, Start: instant(a.sampleOf(-a.lead))}
	a.levels.addChannel(channel, a.lead)
	if !h.Rate.Agile() {
		a.model.fastest = fastestByProbes
		a.model.doppler = min(a.model.doppler, fastestByProbes)
	}
	// A header is too short to tell a steady path from a slow fade, and the first windows have errors in frequency to follow.
	a.model.doppler = max(a.model.doppler, usualDoppler-1)
	if !a.setLayout(newLayout(h, more)) {
		return nil
	}
	return a
}

// setLayout reports whether the layout is within the limit.
func (a *arrival) setLayout(l layout) bool {
	if l.length > a.Width.symbolsIn(LongestBurst) {
		return false
	}
	a.layout = l
	// The room is made once, since windows point into it.
	if a.heard == nil {
		room := l.length
		if a.unread > 0 {
			room = a.Width.symbolsIn(LongestBurst)
		}
		a.symbols, a.heard = append(a.symbols, make([]softSymbol, room)...), make([]softSymbol, 0, room)
	}
	for place := range l.length + a.Width.margin() {
		switch {
		case place >= l.length && a.unread == 0:
			*a.symbol(place) = softSymbol{}
		case l.pattern.isPilot(place) || place > l.lastData && a.unread == 0:
			*a.symbol(place) = softSymbol{mean: pilot(pilotStream.At(place))}
		case place > l.place(l.directory.end()-1) || len(a.heard) == 0:
			*a.symbol(place) = unknown
		}
	}
	return true
}

// horizon is the first symbol that nothing is sure of. Until the directory is in, the burst may end soon after it.
func (a *arrival) horizon() int {
	if a.unread > 0 {
		return (a.place(a.directory.end())/a.period + 1) * a.period
	}
	return a.length
}

// nextStep is where it ends, and where its window does.
func (a *arrival) nextStep() (to, end int) {
	to = len(a.heard) + a.Width.symbolsIn(stepTime)
	end = to + a.Width.symbolsIn(aheadTime)
	if end >= a.horizon() {
		return a.horizon(), a.horizon()
	}
	return to, end
}

// due is the sample by which the next step's window is in.
func (a *arrival) due() int64 {
	_, end := a.nextStep()
	return int64(a.sampleOf(end + pulseTail))
}

// advance equalises one more step.
func (a *arrival) advance(r *Receiver) {
	to, end := a.nextStep()
	if s, slipped := a.findSlip(r.band, end); slipped {
		a.equaliseUpTo(r, min(s.lastGood, to), s.lastGood, usualRounds)
		for len(a.heard) < s.firstAfter {
			a.heard = append(a.heard, erased)
		}
		a.at, a.unbroken = a.at+s.late*a.spacing, s.firstAfter-a.pilots
		a.timing.value += square(firstTimingError)
		return
	}
	rounds := usualRounds
	if len(a.steps) == 0 && a.decoded == 0 || len(a.heard) <= a.unbroken+a.pilots {
		rounds = firstRounds
	}
	a.equaliseUpTo(r, to, end, rounds)
}

func (a *arrival) equaliseUpTo(r *Receiver, to, end, rounds int) {
	from := len(a.heard)
	if to <= from {
		return
	}
	before := a.model.clone()
	w, h := a.estimate(r, &a.model, end, rounds)
	// When the frequency jumps, no spread near the last explains the pilots any better, so a fast one is tried outright.
	const misfit, better = 1.8, 1.3
	a.leastNoise = min(a.leastNoise, before.noise)
	if a.Rate.Agile() && a.model.noise > misfit*a.leastNoise {
		before.doppler, before.noise = max(before.doppler, jumpDoppler), min(a.leastNoise, h.power()/30)
		if fastWindow, fast := a.estimate(r, &before, end, usualRounds); fast.power()/fast.noise > better*h.power()/h.noise {
			w, h, a.model = fastWindow, fast, before
		}
	}
	a.heard = a.heard[:to]
	r.equalise(w, &h, from-w.from, a.heard[from:])
	a.steps = append(a.steps, step{from, to, w, a.model.clone(), len(w.heard) * (h.length*(h.length+2*len(h.rays)) + 200)})
	a.follow(w, &h, dopplers[a.model.doppler])
	a.levels.addChannel(&h, to-from)
}

// estimate fits a model to the window of the next step.
func (a *arrival) estimate(r *Receiver, m *channelModel, end, rounds int) (*window, estimate) {
	past := a.Width.symbolsIn(pastTime)
	if dopplers[m.doppler] > 2 {
		past /= 3 // the past is soon forgotten, and each second of it takes many unknowns
	}
	w := a.window(r.band, max(min(len(a.heard)-past, end-2*past), a.unbroken), end)
	return w, r.estimate(w, m, rounds)
}

// refine equalises a segment again with what the decoder now knows (turbo equalisation). It returns the work that that took.
func (a *arrival) refine(r *Receiver, s segment) (work int) {
	for i := range a.steps {
		st := &a.steps[i]
		if from, to := max(st.from, a.place(s.first)), min(st.to, a.place(s.end()-1)+1); from < to {
			st.window.forget()
			h := r.estimate(st.window, &st.model, 2)
			r.equalise(st.window, &h, from-st.window.from, a.heard[from:to])
			work += st.work
		}
	}
	return work
}

// dropSteps lets go of those that lie before a place.
func (a *arrival) dropSteps(before int) {
	a.steps = slices.DeleteFunc(a.steps, func(s step) bool { return s.to <= before })
}

// finish sums up.
func (a *arrival) finish() Report {
	report := a.report
	report.Header, report.End = a.Header, instant(a.sampleOf(a.length+rampSymbols))
	report.Offset, report.Clock = a.about(a.length).offset, dsp.PPM((basebandRate/a.Width.Baud()/a.spacing-1)*1e6)
	report.Spread = 2 * dopplers[a.model.doppler]
	report.SNR = dsp.Decibels(a.levels.signal/max(a.levels.noise, 1e-30)) - a.Width.gain()
	report.BandSNR, report.Constellation = a.levels.bandSNR(), a.constellation()
	return report
}
