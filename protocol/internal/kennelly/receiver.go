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
}

// Receiver finds bursts in a stream of audio, and decodes each as it arrives.
type Receiver struct {
	report func(Report)

	front     *phy.Front
	converter *dsp.Downconverter
	fresh     []complex128
	band      *dsp.History[complex128]

	searches []*search
	filters  map[Width]*matchedFilter
	arrival  *arrival // nil while it searches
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
		report: report, front: phy.NewFront(slotSamples, slotSamples), converter: dsp.NewDownconverter(decimation),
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
				r.arrival = r.acquire(s.width, c)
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
			if r.arrival = nil; len(a.heard) > a.Width.symbolsIn(2*time.Second) {
				r.last = lastBurst{a.Link, a.Width, a.tracker, a.model.doppler}
			}
			for _, s := range r.searches {
				s.skipTo(a.sampleOf(len(a.heard)) + a.sampleOf(a.Width.unit()) - a.sampleOf(0))
			}
			r.report(a.finish())
		}
	}
}

func instant(sample float64) protocol.Time { return phy.Instant(sample * decimation) }
