package modem

import (
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/trace"
)

// Options steer a Receiver. A link that knows its width and its peer's frequency saves most of the search's work.
type Options struct {
	Widths      []wire.Width
	Centre      dsp.Hz // the mistuning that is expected
	TuningRange dsp.Hz // how far to each side of it to look
	// Wanted picks the links whose bursts are read. nil takes all.
	Wanted func(wire.LinkID) bool
}

// widestTuning is in hertz.
const widestTuning = 200

// DefaultOptions find any burst, as a monitor must.
var DefaultOptions = Options{Widths: wire.Widths[:], TuningRange: widestTuning}

// Receiver finds bursts in a stream of audio, and decodes each as it arrives.
type Receiver struct {
	// Tracer may be set at any time.
	Tracer trace.Tracer

	report func(wire.Report)
	wanted func(wire.LinkID) bool

	front *phy.Front
	// The searches take the band with its pulses blanked. A window weighs them itself, and takes the raw one.
	band, raw               *baseband
	converter, rawConverter *dsp.Downconverter
	fresh                   []complex128

	searches    []*search
	filters     map[wire.Width]*matchedFilter
	incoming    *incomingBurst // nil while it searches
	sensed      int64          // the sample until which a header seems to be on the air
	searchBegan int64          // the sample at which our transmission or the last burst ended
	lastEnd     float64        // the sample at which the last burst did
	last        lastBurst
	buffers     softBuffers
	equaliser.Estimator
}

// lastBurst is what the last burst with a body has shown of its link.
type lastBurst struct {
	link  wire.LinkID
	width wire.Width
	tracker
	doppler int
	wander  wanderChoice
}

// slotSamples is the audio that is taken at a time.
const slotSamples = dsp.SampleRate / 50

// NewReceiver returns one that calls report at the end of each burst.
func NewReceiver(o Options, report func(wire.Report)) *Receiver {
	const kept = int((wire.LongestHeader + time.Second) * basebandRate / time.Second)
	r := &Receiver{
		report:       report,
		wanted:       o.Wanted,
		front:        phy.NewFront(slotSamples, slotSamples),
		converter:    dsp.NewDownconverter(decimation),
		band:         dsp.NewHistory[complex128](kept),
		raw:          dsp.NewHistory[complex128](kept),
		rawConverter: dsp.NewDownconverter(decimation),
		filters:      map[wire.Width]*matchedFilter{},
	}
	for _, w := range o.Widths {
		r.searches = append(r.searches, newSearch(w, o.Centre, o.TuningRange))
		r.filters[w] = newMatchedFilter(w, equaliser.PulseTail+4)
	}
	return r
}

// Process takes the next audio.
func (r *Receiver) Process(audio []float32) { r.front.Process(audio, r.step) }

// Receiving reports whether a burst's body is arriving.
func (r *Receiver) Receiving() bool { return r.incoming != nil }

// OnAir also counts a header whose pilots stand out, though its end has yet to come.
func (r *Receiver) OnAir() bool { return r.Receiving() || r.band.End() < r.sensed }

// Arriving is the header of the burst whose body is arriving.
func (r *Receiver) Arriving() (wire.Header, bool) {
	if r.incoming == nil {
		return wire.Header{}, false
	}
	return r.incoming.Header, true
}

// Restart gives up whatever is arriving, as when we have talked over it.
func (r *Receiver) Restart() { r.searchFrom(float64(r.band.End())) }

// Retune moves the middle of the tuning range.
func (r *Receiver) Retune(centre dsp.Hz) {
	for _, s := range r.searches {
		s.retune(centre)
	}
}

func (r *Receiver) searchFrom(sample float64) {
	r.incoming = nil
	r.sensed = 0
	r.searchBegan = r.band.End()
	for _, s := range r.searches {
		s.skipTo(sample)
	}
}

// Flush finishes whatever is arriving, as if silence followed.
func (r *Receiver) Flush() {
	const searchLag = 10 // slots
	for i, silence := 0, make([]float32, slotSamples); i < searchLag || r.Receiving(); i++ {
		r.Process(silence)
	}
}

func (r *Receiver) step(audio []float32) {
	// Our own spectrum is flat, so a steady carrier may be notched at any time.
	const unpaired = 50 // Hz; as in ARDOP, whose leader may share the audio
	r.front.Keep(audio, true, unpaired)
	r.fresh = r.converter.Process(r.fresh[:0], audio)
	r.band.Write(r.fresh)
	r.front.Audio.Read(audio, r.front.Audio.End()-int64(len(audio)))
	r.fresh = r.rawConverter.Process(r.fresh[:0], audio)
	r.raw.Write(r.fresh)
	for _, s := range r.searches {
		r.searchForHeader(s)
	}
	r.readBody()
}

// searchForHeader searches all the audio that is in, or until it finds one.
func (r *Receiver) searchForHeader(s *search) {
	const sensedFor = basebandRate / 4 // samples, which bridges a short fade
	for r.incoming == nil && s.due() <= r.band.End() {
		c := s.step(r.band)
		if c.strength > sureStrength {
			r.sensed = r.band.End() + sensedFor
		}
		if c.strength > r.leastStrength() {
			incoming, whyNot := r.acquire(s, c)
			r.incoming = incoming
			r.traceHeader(s.width, c, whyNot)
		}
	}
}

// leastStrength is that of a candidate that is worth decoding. It is lower while the peer's next burst is due, since
// a lost header loses all of that. The CRC still decides, so this costs only time: about one false candidate a second.
func (r *Receiver) leastStrength() float64 {
	const (
		dueWithin   = int64((wire.LongestHeader + time.Second) * basebandRate / time.Second) // samples
		dueStrength = 0.72
	)
	if r.wanted != nil && r.band.End() < r.searchBegan+dueWithin {
		return dueStrength
	}
	return 1
}

// readBody takes each step of the incoming burst whose audio is in.
func (r *Receiver) readBody() {
	b := r.incoming
	if b == nil {
		return
	}
	if b.Length == 0 { // a control burst
		r.endBurst(b)
		return
	}
	for b.due() <= r.band.End() {
		b.advance(r)
		readable := b.decodeSegments(r)
		complete := b.unreadRuns == 0 && b.decoded == len(b.Blocks)
		if complete || !readable {
			r.endBurst(b)
			return
		}
	}
}

func (r *Receiver) endBurst(b *incomingBurst) {
	const instructive = 2 * time.Second // of body, to show the clock and the drift
	if len(b.equalised) > b.Width.SymbolsIn(instructive) {
		r.last = lastBurst{link: b.Link, width: b.Width, tracker: b.tracker, doppler: b.model.Doppler}
		// Symbols that are far too dense for their noise can seem to wander.
		if slices.ContainsFunc(b.report.Verdicts, func(v wire.Verdict) bool { return v.OK }) {
			r.last.wander = b.wander
		}
	}
	r.lastEnd = b.sampleOf(len(b.equalised))
	r.searchFrom(b.sampleOf(len(b.equalised) + b.Width.PilotPeriod()))
	report := b.finish()
	r.traceEnd(&report)
	r.report(report)
}

func instant(sample float64) protocol.Time { return phy.Instant(sample * decimation) }
