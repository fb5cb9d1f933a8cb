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
	raw        []byte // the header
	unreadRuns int    // the runs in the directory, until that has been decoded

	model        equaliser.Model
	rotation     rotation
	wander       wanderChoice
	leastNoise   float64   // that any window has shown
	background   float64   // the level of the last window, to which the next is brought if the AGC has moved
	frontTrusted int       // the windows for which the front end need not be checked
	lastInStep   pathState // after the last step whose pilots were heard

	headerLength int               // symbols of header
	symbols      []wire.SoftSymbol // what is known of each, from a margin before those
	equalised    []wire.SoftSymbol // the equaliser's estimate of each in the body so far
	slips        []slip            // that have been followed
	sinceSlip    int               // the first symbol after the last slip
	steps        []step            // that cover any segment which has yet to be decoded
	decoded      int               // how many blocks have had their verdict

	report wire.Report
	levels levels
}

// step is kept so that it can be equalised again, once the decoder has something to say of its symbols.
type step struct {
	*fit
	from, to int
	work     int // of equalising it, in multiplications
}

func (b *incomingBurst) symbol(number int) *wire.SoftSymbol {
	return &b.symbols[equaliser.Margin(b.Width)+b.headerLength+number]
}

// begin reports false for a header that announces more than a burst may hold.
func (b *incomingBurst) begin(h wire.Header, raw []byte, more int, channel *equaliser.Channel) bool {
	b.Header = h
	b.raw = raw
	b.unreadRuns = more
	b.leastNoise = b.model.Noise
	b.report = wire.Report{Header: h, Start: instant(b.sampleOf(-b.headerLength))}
	b.levels.addChannel(channel, b.headerLength)
	b.levels.addSpread(b.model.Doppler)
	if !h.Rate.HasDensePilots() {
		b.model.Fastest = equaliser.FastestByProbes
		b.model.Doppler = min(b.model.Doppler, equaliser.FastestByProbes)
	}
	// A header is too short to tell a steady path from a slow fade,
	// and the first windows have errors in frequency to follow.
	b.model.Doppler = max(b.model.Doppler, equaliser.UsualDoppler-1)
	b.noteInStep()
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
	s, slipped, inStep := b.findSlip(r.band, end)
	if slipped {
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
	if inStep {
		b.noteInStep()
	}
}

func (b *incomingBurst) noteInStep() { b.lastInStep = pathState{b.model.Clone(), b.tracker} }

// followSlip erases the symbols that were lost, and goes on at the new timing.
// What has been learnt since the pilots went was learnt from the wrong samples.
func (b *incomingBurst) followSlip(s slip) {
	if s.lastGood < len(b.equalised) {
		b.model = b.lastInStep.model.Clone()
		b.frequency = b.lastInStep.frequency
		b.offset = b.lastInStep.about(b.origin).offset
		b.drift = b.lastInStep.drift
	}
	b.equalised = b.equalised[:min(s.lastGood, len(b.equalised))]
	b.steps = slices.DeleteFunc(b.steps, func(st step) bool { return st.from >= s.lastGood })
	if last := len(b.steps) - 1; last >= 0 {
		b.steps[last].to = min(b.steps[last].to, s.lastGood)
	}
	for len(b.equalised) < s.firstAfter {
		b.equalised = append(b.equalised, equaliser.Erased)
	}
	b.slips = append(b.slips, s)
	b.at += s.late * b.spacing
	b.sinceSlip = s.firstAfter - b.Pilots
	b.timing.value += square(firstTimingError)
}

// pathState is what is known of the path at some time.
type pathState struct {
	model equaliser.Model
	tracker
}

func (b *incomingBurst) equaliseUpTo(r *Receiver, to, end, rounds int) {
	from := len(b.equalised)
	if to <= from {
		return
	}
	whole := b.fitJump(r, b.fitStep(r, b.model, end, rounds), end)
	b.model = whole.model.Clone()
	b.background = whole.front.background
	b.follow(whole.window, &whole.channel, equaliser.DopplerSpreads[b.model.Doppler])

	f := b.fitDerotated(r, whole)
	b.equalised = b.equalised[:to]
	b.equalise(r, f, from, to, true)

	const overhead = 200 // multiplications for each sample, whatever the channel
	h := &f.channel
	work := len(f.window.Heard) * (h.Length*(h.Length+2*len(h.Rays)) + overhead)
	b.steps = append(b.steps, step{fit: f, from: from, to: to, work: work})
	b.levels.addChannel(h, to-from)
	b.levels.addSpread(b.dopplerForPilots(f))
	r.traceChannel(b, f)
}

// dopplerForPilots is the place in DopplerSpreads that the sender's choice of pilots should go by.
func (b *incomingBurst) dopplerForPilots(f *fit) int {
	switch {
	case b.Rate.HasDensePilots():
		return b.model.Doppler
	case b.wander.place >= wanderPastProbes && b.rotation.isMostlyTurn():
		return equaliser.FastestByProbes
	default:
		return f.model.Doppler // without any turn that is being tracked
	}
}

// refine equalises a segment again with what the decoder now knows (turbo equalisation).
// It returns the work that that took.
func (b *incomingBurst) refine(r *Receiver, s wire.Segment) (work int) {
	for i := range b.steps {
		st := &b.steps[i]
		if from, to := max(st.from, b.Place(s.First)), min(st.to, b.Place(s.End()-1)+1); from < to {
			st.window.SymbolsChanged()
			st.estimate(r, 2)
			b.equalise(r, st.fit, from, to, false)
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
	b.reviseSINRs()
	report := b.report
	report.Header = b.Header
	report.End = instant(b.sampleOf(b.Length + wire.RampSymbols))
	report.Offset = b.about(b.Length).offset
	report.Clock = dsp.PPM((basebandRate/b.Width.Baud()/b.spacing - 1) * 1e6)
	report.Spread = b.levels.spread()
	report.SNR = b.levels.snr() - b.Width.SNRGain()
	report.BandSNR = b.levels.bandSNR()
	report.Constellation = b.constellation()
	return report
}
