package kennelly

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/phy"
)

// Options steer a Receiver. A link that knows its width and its peer's frequency saves most of the search's work.
type Options struct {
	Widths      []Width
	Centre      dsp.Hz // the mistuning that is expected
	TuningRange dsp.Hz // how far to each side of it to look
	// Wanted picks the links whose bursts are read. nil takes all.
	Wanted func(LinkID) bool
}

// widestTuning is in hertz.
const widestTuning = 200

// DefaultOptions find any burst, as a monitor must.
var DefaultOptions = Options{Widths: Widths[:], TuningRange: widestTuning}

// Report is all that was made of a burst.
type Report struct {
	Header
	Verdicts   []Verdict
	Incomplete bool // the directory was lost, so only the first run is known, and the burst goes on after End
	Start, End protocol.Time

	SNR    dsp.DB // mean power over the noise and distortion in 3 kHz
	Offset dsp.Hz
	Clock  dsp.PPM
	Spread dsp.Hz // Doppler

	// For display: some of the equaliser's symbols, and the SNR in equal parts of the width, from the lowest.
	Constellation []complex64
	BandSNR       []dsp.DB
}

// Receiver finds bursts in a stream of audio, and decodes each as it arrives.
type Receiver struct {
	report func(Report)
	wanted func(LinkID) bool

	front     *phy.Front
	converter *dsp.Downconverter
	fresh     []complex128
	band      *dsp.History[complex128]

	searches []*search
	filters  map[Width]*matchedFilter
	arrival  *arrival // nil while it searches
	sensed   int64    // the sample until which a header seems to be on the air
	lastEnd  float64  // the sample at which the last burst did
	last     lastBurst
	buffers  softBuffers
	estimator
}

// lastBurst is what the last burst with a body has shown of its link.
type lastBurst struct {
	link  LinkID
	width Width
	tracker
	doppler int
}

// slotSamples is the audio that is taken at a time.
const slotSamples = dsp.SampleRate / 50

// NewReceiver returns one that calls report at the end of each burst.
func NewReceiver(o Options, report func(Report)) *Receiver {
	const kept = int((LongestHeader + time.Second) * basebandRate / time.Second)
	r := &Receiver{
		report: report, wanted: o.Wanted, front: phy.NewFront(slotSamples, slotSamples), converter: dsp.NewDownconverter(decimation),
		band: dsp.NewHistory[complex128](kept), filters: map[Width]*matchedFilter{},
	}
	for _, w := range o.Widths {
		r.searches, r.filters[w] = append(r.searches, newSearch(w, o.Centre, o.TuningRange)), newMatchedFilter(w, pulseTail+4)
	}
	return r
}

// Process takes the next audio.
func (r *Receiver) Process(audio []float32) { r.front.Process(audio, r.step) }

// Receiving reports whether a burst's body is arriving.
func (r *Receiver) Receiving() bool { return r.arrival != nil }

// OnAir also counts a header whose pilots stand out, though its end has yet to come.
func (r *Receiver) OnAir() bool { return r.Receiving() || r.band.End() < r.sensed }

// Arriving is the header of the burst whose body is arriving.
func (r *Receiver) Arriving() (Header, bool) {
	if r.arrival == nil {
		return Header{}, false
	}
	return r.arrival.Header, true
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
	r.arrival, r.sensed = nil, 0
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
	for _, s := range r.searches {
		for r.arrival == nil && s.due() <= r.band.End() {
			if c := s.step(r.band); c.strength > 1 {
				if c.strength > sureStrength {
					r.sensed = r.band.End() + basebandRate/4
				}
				r.arrival = r.acquire(s, c)
			}
		}
	}
	for a := r.arrival; a != nil && (a.length == 0 || a.due() <= r.band.End()); a = r.arrival {
		readable := true
		if a.length > 0 {
			a.advance(r)
			readable = a.judge(r)
		}
		if !readable || a.unread == 0 && a.decoded == len(a.blocks) {
			if len(a.heard) > a.Width.symbolsIn(2*time.Second) {
				r.last = lastBurst{a.Link, a.Width, a.tracker, a.model.doppler}
			}
			r.lastEnd = a.sampleOf(len(a.heard))
			r.searchFrom(a.sampleOf(len(a.heard) + a.Width.unit()))
			r.report(a.finish())
		}
	}
}

func instant(sample float64) protocol.Time { return phy.Instant(sample * decimation) }
