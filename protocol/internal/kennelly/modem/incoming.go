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

func (b *incomingBurst) symbol(number int) *wire.SoftSymbol {
	return &b.symbols[equaliser.Margin(b.Width)+b.headerLength+number]
}

func (b *incomingBurst) window(band *dsp.History[complex128], from, to int) *equaliser.Window {
	heard := make([]complex128, to-from)
	b.filter.sample(heard, band, b.about(from), from, 1)
	return equaliser.NewWindow(b.Width, from, heard,
		b.symbols[b.headerLength+from:b.headerLength+to+2*equaliser.Margin(b.Width)])
}

// begin reports false for a header that announces more than a burst may hold.
func (b *incomingBurst) begin(h wire.Header, raw []byte, more int, channel *equaliser.Channel) bool {
	b.Header = h
	b.raw = raw
	b.unreadRuns = more
	b.sinceSlip = -b.headerLength
	b.leastNoise = b.model.Noise
	b.report = wire.Report{Header: h, Start: instant(b.sampleOf(-b.headerLength))}
	b.levels.addChannel(channel, b.headerLength)
	if !h.Rate.HasDensePilots() {
		b.model.Fastest = equaliser.FastestByProbes
		b.model.Doppler = min(b.model.Doppler, equaliser.FastestByProbes)
	}
	// A header is too short to tell a steady path from a slow fade,
	// and the first windows have errors in frequency to follow.
	b.model.Doppler = max(b.model.Doppler, equaliser.UsualDoppler-1)
	return b.setLayout(wire.NewLayout(h, more))
}

// setLayout reports whether the layout is within the limit.
func (b *incomingBurst) setLayout(l wire.Layout) bool {
	if l.Length > b.Width.SymbolsIn(wire.LongestBurst) {
		return false
	}
	b.Layout = l
	// The room is made once, since windows point into it.
	if b.equalised == nil {
		room := l.Length
		if b.unreadRuns > 0 {
			room = b.Width.SymbolsIn(wire.LongestBurst)
		}
		b.symbols = append(b.symbols, make([]wire.SoftSymbol, room)...)
		b.equalised = make([]wire.SoftSymbol, 0, room)
	}
	for place := range l.Length + equaliser.Margin(b.Width) {
		switch {
		case place >= l.Length && b.unreadRuns == 0:
			*b.symbol(place) = wire.SoftSymbol{}
		case l.IsPilot(place) || place > l.LastData && b.unreadRuns == 0:
			*b.symbol(place) = wire.SoftSymbol{Mean: wire.Pilot(wire.PilotStream.At(place))}
		case place > l.Place(l.Directory.End()-1) || len(b.equalised) == 0:
			*b.symbol(place) = equaliser.Unknown
		}
	}
	return true
}

// horizon is the first symbol that nothing is sure of. Until the directory is in, the burst may end soon after it.
func (b *incomingBurst) horizon() int {
	if b.unreadRuns > 0 {
		return (b.Place(b.Directory.End())/b.Period + 1) * b.Period
	}
	return b.Length
}

// nextStep is where it ends, and where its window does.
func (b *incomingBurst) nextStep() (to, end int) {
	to = len(b.equalised) + b.Width.SymbolsIn(stepTime)
	end = to + b.Width.SymbolsIn(aheadTime)
	if end >= b.horizon() {
		return b.horizon(), b.horizon()
	}
	return to, end
}

// due is the sample by which the next step's window is in.
func (b *incomingBurst) due() int64 {
	_, end := b.nextStep()
	return int64(b.sampleOf(end + equaliser.PulseTail))
}

// advance equalises one more step.
func (b *incomingBurst) advance(r *Receiver) {
	to, end := b.nextStep()
	if s, slipped := b.findSlip(r.band, end); slipped {
		b.equaliseUpTo(r, min(s.lastGood, to), s.lastGood, usualRounds)
		r.traceSlip(b, s)
		b.followSlip(s)
		return
	}
	isFirst := len(b.steps) == 0 && b.decoded == 0
	justSlipped := len(b.equalised) <= b.sinceSlip+b.Pilots
	rounds := usualRounds
	if isFirst || justSlipped {
		rounds = firstRounds
	}
	b.equaliseUpTo(r, to, end, rounds)
}

// followSlip erases the symbols that were lost, and goes on at the new timing.
func (b *incomingBurst) followSlip(s slip) {
	for len(b.equalised) < s.firstAfter {
		b.equalised = append(b.equalised, equaliser.Erased)
	}
	b.at += s.late * b.spacing
	b.sinceSlip = s.firstAfter - b.Pilots
	b.timing.value += square(firstTimingError)
}

func (b *incomingBurst) equaliseUpTo(r *Receiver, to, end, rounds int) {
	const (
		misfit     = 1.8 // times the least noise so far, which suggests that the frequency has jumped
		better     = 1.3 // times the SNR, for the fast fit to be kept
		hopefulSNR = 30  // as a ratio, from which the fast fit starts
	)
	from := len(b.equalised)
	if to <= from {
		return
	}
	retry := b.model.Clone()
	b.leastNoise = min(b.leastNoise, b.model.Noise)
	w, h := b.estimate(r, &b.model, end, rounds)
	// After a jump no spread near the last explains the pilots any better, so a fast one is tried outright.
	if b.Rate.HasDensePilots() && b.model.Noise > misfit*b.leastNoise {
		retry.Doppler = max(retry.Doppler, equaliser.JumpDoppler)
		retry.Noise = min(b.leastNoise, h.Power()/hopefulSNR)
		fastWindow, fast := b.estimate(r, &retry, end, usualRounds)
		if fast.Power()/fast.Noise > better*h.Power()/h.Noise {
			w, h = fastWindow, fast
			b.model = retry
		}
	}
	b.equalised = b.equalised[:to]
	r.Equalise(w, &h, from-w.From, b.equalised[from:])

	const overhead = 200 // multiplications for each sample, whatever the channel
	work := len(w.Heard) * (h.Length*(h.Length+2*len(h.Rays)) + overhead)
	b.steps = append(b.steps, step{from: from, to: to, window: w, model: b.model.Clone(), work: work})
	b.follow(w, &h, equaliser.DopplerSpreads[b.model.Doppler])
	b.levels.addChannel(&h, to-from)
	r.traceChannel(b, &h)
}

// estimate fits a model to the window of the next step.
func (b *incomingBurst) estimate(
	r *Receiver,
	m *equaliser.Model,
	end, rounds int,
) (*equaliser.Window, equaliser.Channel) {
	past := b.Width.SymbolsIn(pastTime)
	if equaliser.DopplerSpreads[m.Doppler] > 2 {
		past /= 3 // the past is soon forgotten, and each second of it takes many unknowns
	}
	w := b.window(r.band, max(min(len(b.equalised)-past, end-2*past), b.sinceSlip), end)
	return w, r.Estimate(w, m, rounds)
}

// refine equalises a segment again with what the decoder now knows (turbo equalisation).
// It returns the work that that took.
func (b *incomingBurst) refine(r *Receiver, s wire.Segment) (work int) {
	for i := range b.steps {
		st := &b.steps[i]
		if from, to := max(st.from, b.Place(s.First)), min(st.to, b.Place(s.End()-1)+1); from < to {
			st.window.SymbolsChanged()
			h := r.Estimate(st.window, &st.model, 2)
			r.Equalise(st.window, &h, from-st.window.From, b.equalised[from:to])
			work += st.work
		}
	}
	return work
}

// dropSteps lets go of those that lie before a place.
func (b *incomingBurst) dropSteps(before int) {
	b.steps = slices.DeleteFunc(b.steps, func(s step) bool { return s.to <= before })
}

// finish sums up.
func (b *incomingBurst) finish() wire.Report {
	report := b.report
	report.Header = b.Header
	report.End = instant(b.sampleOf(b.Length + wire.RampSymbols))
	report.Offset = b.about(b.Length).offset
	report.Clock = dsp.PPM((basebandRate/b.Width.Baud()/b.spacing - 1) * 1e6)
	report.Spread = 2 * equaliser.DopplerSpreads[b.model.Doppler]
	report.SNR = dsp.Decibels(b.levels.signal/max(b.levels.noise, 1e-30)) - b.Width.SNRGain()
	report.BandSNR = b.levels.bandSNR()
	report.Constellation = b.constellation()
	return report
}
