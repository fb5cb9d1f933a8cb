package modem

import (
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
)

// The body is equalised in steps. Each step's window also holds some of what came before, and after.
const (
	stepTime    = 3 * wire.ProbeInterval
	pastTime    = 3 * wire.ProbeInterval
	aheadTime   = 2 * wire.ProbeInterval
	usualRounds = 3
)

// incomingBurst is a burst whose header has been decoded. Its body's first symbol is number 0.
type incomingBurst struct {
	wire.Header
	wire.Layout
	tracker
	filter     *matchedFilter
	model      equaliser.Model
	leastNoise float64 // that any window has shown
	raw        []byte  // the header
	unreadRuns int     // the runs in the directory, until that has been decoded

	headerLength int               // symbols of header
	symbols      []wire.SoftSymbol // what is known of each, from a margin before those
	equalised    []wire.SoftSymbol // the equaliser's estimate of each in the body so far
	sinceSlip    int               // the first symbol after the last slip
	steps        []step            // that cover any segment which has yet to be decoded
	decoded      int               // how many blocks have had their verdict

	report wire.Report
	levels levels
}

// step is kept so that it can be equalised again, once the decoder has something to say of its symbols.
type step struct {
	from, to int
	window   *equaliser.Window
	model    equaliser.Model
	work     int // of equalising it, in multiplications
}

func (a *incomingBurst) symbol(number int) *wire.SoftSymbol {
	return &a.symbols[equaliser.Margin(a.Width)+a.headerLength+number]
}

func (a *incomingBurst) window(band *dsp.History[complex128], from, to int) *equaliser.Window {
	heard := make([]complex128, to-from)
	a.filter.sample(heard, band, a.about(from), from, 1)
	return equaliser.NewWindow(a.Width, from, heard, a.symbols[a.headerLength+from:a.headerLength+to+2*equaliser.Margin(a.Width)])
}

// begin returns nil for a header that announces more than a burst may hold.
func (a *incomingBurst) begin(h wire.Header, raw []byte, more int, channel *equaliser.Channel) *incomingBurst {
	a.Header, a.raw, a.unreadRuns, a.sinceSlip, a.leastNoise = h, raw, more, -a.headerLength, a.model.Noise
	a.report = wire.Report{Header: h, Start: instant(a.sampleOf(-a.headerLength))}
	a.levels.addChannel(channel, a.headerLength)
	if !h.Rate.HasDensePilots() {
		a.model.Fastest = equaliser.FastestByProbes
		a.model.Doppler = min(a.model.Doppler, equaliser.FastestByProbes)
	}
	// A header is too short to tell a steady path from a slow fade, and the first windows have errors in frequency to follow.
	a.model.Doppler = max(a.model.Doppler, equaliser.UsualDoppler-1)
	if !a.setLayout(wire.NewLayout(h, more)) {
		return nil
	}
	return a
}

// setLayout reports whether the layout is within the limit.
func (a *incomingBurst) setLayout(l wire.Layout) bool {
	if l.Length > a.Width.SymbolsIn(wire.LongestBurst) {
		return false
	}
	a.Layout = l
	// The room is made once, since windows point into it.
	if a.equalised == nil {
		room := l.Length
		if a.unreadRuns > 0 {
			room = a.Width.SymbolsIn(wire.LongestBurst)
		}
		a.symbols, a.equalised = append(a.symbols, make([]wire.SoftSymbol, room)...), make([]wire.SoftSymbol, 0, room)
	}
	for place := range l.Length + equaliser.Margin(a.Width) {
		switch {
		case place >= l.Length && a.unreadRuns == 0:
			*a.symbol(place) = wire.SoftSymbol{}
		case l.Pattern.IsPilot(place) || place > l.LastData && a.unreadRuns == 0:
			*a.symbol(place) = wire.SoftSymbol{Mean: wire.Pilot(wire.PilotStream.At(place))}
		case place > l.Place(l.Directory.End()-1) || len(a.equalised) == 0:
			*a.symbol(place) = equaliser.Unknown
		}
	}
	return true
}

// horizon is the first symbol that nothing is sure of. Until the directory is in, the burst may end soon after it.
func (a *incomingBurst) horizon() int {
	if a.unreadRuns > 0 {
		return (a.Place(a.Directory.End())/a.Period + 1) * a.Period
	}
	return a.Length
}

// nextStep is where it ends, and where its window does.
func (a *incomingBurst) nextStep() (to, end int) {
	to = len(a.equalised) + a.Width.SymbolsIn(stepTime)
	end = to + a.Width.SymbolsIn(aheadTime)
	if end >= a.horizon() {
		return a.horizon(), a.horizon()
	}
	return to, end
}

// due is the sample by which the next step's window is in.
func (a *incomingBurst) due() int64 {
	_, end := a.nextStep()
	return int64(a.sampleOf(end + equaliser.PulseTail))
}

// advance equalises one more step.
func (a *incomingBurst) advance(r *Receiver) {
	to, end := a.nextStep()
	if s, slipped := a.findSlip(r.band, end); slipped {
		a.equaliseUpTo(r, min(s.lastGood, to), s.lastGood, usualRounds)
		for len(a.equalised) < s.firstAfter {
			a.equalised = append(a.equalised, equaliser.Erased)
		}
		a.at, a.sinceSlip = a.at+s.late*a.spacing, s.firstAfter-a.Pilots
		a.timing.value += square(firstTimingError)
		return
	}
	rounds := usualRounds
	if len(a.steps) == 0 && a.decoded == 0 || len(a.equalised) <= a.sinceSlip+a.Pilots {
		rounds = firstRounds
	}
	a.equaliseUpTo(r, to, end, rounds)
}

func (a *incomingBurst) equaliseUpTo(r *Receiver, to, end, rounds int) {
	from := len(a.equalised)
	if to <= from {
		return
	}
	before := a.model.Clone()
	w, h := a.estimate(r, &a.model, end, rounds)
	// When the frequency jumps, no spread near the last explains the pilots any better, so a fast one is tried outright.
	const misfit, better = 1.8, 1.3
	a.leastNoise = min(a.leastNoise, before.Noise)
	if a.Rate.HasDensePilots() && a.model.Noise > misfit*a.leastNoise {
		before.Doppler, before.Noise = max(before.Doppler, equaliser.JumpDoppler), min(a.leastNoise, h.Power()/30)
		if fastWindow, fast := a.estimate(r, &before, end, usualRounds); fast.Power()/fast.Noise > better*h.Power()/h.Noise {
			w, h, a.model = fastWindow, fast, before
		}
	}
	a.equalised = a.equalised[:to]
	r.Equalise(w, &h, from-w.From, a.equalised[from:])
	a.steps = append(a.steps, step{from, to, w, a.model.Clone(), len(w.Heard) * (h.Length*(h.Length+2*len(h.Rays)) + 200)})
	a.follow(w, &h, equaliser.DopplerSpreads[a.model.Doppler])
	a.levels.addChannel(&h, to-from)
}

// estimate fits a model to the window of the next step.
func (a *incomingBurst) estimate(r *Receiver, m *equaliser.Model, end, rounds int) (*equaliser.Window, equaliser.Channel) {
	past := a.Width.SymbolsIn(pastTime)
	if equaliser.DopplerSpreads[m.Doppler] > 2 {
		past /= 3 // the past is soon forgotten, and each second of it takes many unknowns
	}
	w := a.window(r.band, max(min(len(a.equalised)-past, end-2*past), a.sinceSlip), end)
	return w, r.Estimate(w, m, rounds)
}

// refine equalises a segment again with what the decoder now knows (turbo equalisation). It returns the work that that took.
func (a *incomingBurst) refine(r *Receiver, s wire.Segment) (work int) {
	for i := range a.steps {
		st := &a.steps[i]
		if from, to := max(st.from, a.Place(s.First)), min(st.to, a.Place(s.End()-1)+1); from < to {
			st.window.SymbolsChanged()
			h := r.Estimate(st.window, &st.model, 2)
			r.Equalise(st.window, &h, from-st.window.From, a.equalised[from:to])
			work += st.work
		}
	}
	return work
}

// dropSteps lets go of those that lie before a place.
func (a *incomingBurst) dropSteps(before int) {
	a.steps = slices.DeleteFunc(a.steps, func(s step) bool { return s.to <= before })
}

// finish sums up.
func (a *incomingBurst) finish() wire.Report {
	report := a.report
	report.Header, report.End = a.Header, instant(a.sampleOf(a.Length+wire.RampSymbols))
	report.Offset, report.Clock = a.about(a.Length).offset, dsp.PPM((basebandRate/a.Width.Baud()/a.spacing-1)*1e6)
	report.Spread = 2 * equaliser.DopplerSpreads[a.model.Doppler]
	report.SNR = dsp.Decibels(a.levels.signal/max(a.levels.noise, 1e-30)) - a.Width.SNRGain()
	report.BandSNR, report.Constellation = a.levels.bandSNR(), a.constellation()
	return report
}
