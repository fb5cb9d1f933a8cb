// ARDOP's receiver, as multiple-hypothesis tracking of frames.
//
// Every preamble that scores well enough becomes a hypothesis, and is decoded from stored audio once its body is in. A
// good frame removes the hypotheses that overlap it. A failed one is reported only if its header could be believed by
// itself.

package modem

import (
	"math"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/trace"
)

// Listener is told what a Receiver hears.
type Listener interface {
	// Arriving announces a frame whose body has yet to come. Heard follows, unless a better frame displaces it.
	Arriving(ardop.Header)
	// Heard delivers a frame, good or failed.
	Heard(ardop.Reception)
}

const (
	// historySamples holds the longest frame.
	historySamples = 7 * dsp.SampleRate
	// rivalMargin is the LLR, in nats, by which a header must beat any other to stand alone.
	rivalMargin = 6
	// pureLeader lets a preamble stand in the midst of a stronger frame. No body looks that much like a leader.
	pureLeader = 0.8
	// sureBalance keeps a keyed tone, which has nothing where a leader's other tone would be, from passing for a frame.
	sureBalance = 0.1
	// sureMisfit lets our peer's frame do without, as in a selective fade, if its tones spell its header well.
	sureMisfit = 0.1
	// mostArrivals bounds the work that a noisy band can cause.
	mostArrivals = 8
)

// Receiver finds and decodes frames in a stream of audio. It keeps searching while a frame
// arrives, and each frame is kept whole until its end, so a false start never costs a real frame.
type Receiver struct {
	Options
	// Tracer may be set at any time.
	Tracer trace.Tracer

	listener Listener

	front  *phy.Front
	search *search

	// A preamble that was read through interference waits apart, since the interference itself may outscore it.
	settling, interfered candidate
	incoming             []incomingFrame
	decoded              float64 // the sample at which the last good frame ended

	memory memory
	peer   peer
}

// incomingFrame is a frame whose header has been read.
type incomingFrame struct {
	preamble
	ardop.Header
	sure      bool // real even if the body fails
	doubtful  bool
	floor     float64 // the noise before it came, in one slot
	bandNoise float64
	due       int64 // the sample by which all of it is in
}

func (a *incomingFrame) body() float64 { return a.header + headerSamples }

func (a *incomingFrame) end() float64 {
	return a.body() + float64(dsp.Samples(a.Type.Layout().Duration()))
}

// NewReceiver returns a receiver that reports to listener.
func NewReceiver(options Options, listener Listener) *Receiver {
	return &Receiver{
		Options:  options,
		listener: listener,
		front:    phy.NewFront(slotSamples, historySamples),
		search:   newSearch(),
		incoming: make([]incomingFrame, 0, mostArrivals),
	}
}

// Process takes the next audio.
func (r *Receiver) Process(audio []float32) { r.front.Process(audio, r.step) }

// Flush finishes whatever is arriving, as if silence followed.
func (r *Receiver) Flush() {
	silence := make([]float32, slotSamples)
	const leastSlots = settleSlots + 4 // for a header that has just ended to pass through the search
	for i := 0; i < leastSlots || len(r.incoming) > 0; i++ {
		r.Process(silence)
	}
}

// Unkeyed says that a transmission of ours has just ended, so that the answer can be expected.
func (r *Receiver) Unkeyed() { r.peer.unkeyed = float64(r.front.Audio.End()) }

// Receiving reports whether a frame is on the air now, from its leader to its end.
func (r *Receiver) Receiving() bool {
	inBody := slices.ContainsFunc(r.incoming, func(a incomingFrame) bool { return a.sure })
	afterHeader := r.settling.merit() > r.sureScore() && !r.settling.suspect
	return inBody || afterHeader || r.search.inPreamble(r.Options)
}

func (r *Receiver) step(audio []float32) {
	idle := !r.frameLikely()
	r.front.Keep(audio, idle, preambleBaud)
	found, interfered := r.search.step(audio, idle, r.Options)
	if p, settled := r.settling.offer(found, r.trialScore(), r.Options); settled {
		r.admit(&p)
	}
	if p, settled := r.interfered.offer(interfered, interferedScore, r.Options); settled {
		r.admit(&p)
	}
	for {
		i := r.firstDue()
		if i < 0 {
			return
		}
		done := r.incoming[i]
		r.incoming = slices.Delete(r.incoming, i, i+1)
		r.finish(&done)
	}
}

// firstDue is the place in incoming of the earliest frame that has wholly arrived, or -1.
func (r *Receiver) firstDue() int {
	first := -1
	for i, a := range r.incoming {
		arrived := a.due <= r.front.Audio.End()
		if arrived && (first < 0 || a.due < r.incoming[first].due) {
			first = i
		}
	}
	return first
}

// frameLikely reports whether a real frame seems to be arriving.
func (r *Receiver) frameLikely() bool {
	if r.likely(&r.settling.preamble) {
		return true
	}
	return slices.ContainsFunc(r.incoming, func(a incomingFrame) bool { return r.likely(&a.preamble) })
}

// likely tells a frame from the many preambles that are tried speculatively.
func (r *Receiver) likely(p *preamble) bool {
	// Both were found by trial.
	const (
		shareOfSure = 0.8
		leastPurity = 0.15
	)
	return p.score > r.sureScore()*shareOfSure && p.purity > leastPurity
}

// admit reads a preamble's header and waits for each body that it may announce.
func (r *Receiver) admit(p *preamble) {
	best, rival := p.readHeader(r.Options)
	score := p.scoreAs(best)
	overshadowed := slices.ContainsFunc(r.incoming, func(a incomingFrame) bool {
		mayOutrank := r.isOurs(a.Session) || !r.isOurs(best.Session) // no stranger hides our peer
		outranked := a.sure && mayOutrank && p.merit() < a.merit() && p.purity < pureLeader
		sameTime := math.Abs(a.header-p.header) < slotSamples/2
		sameFrequency := math.Abs(float64(a.offset-p.offset)) < 2 // hertz
		foundAlready := p.interfered && a.Type == best.Type && sameTime && sameFrequency
		return outranked || foundAlready
	})
	if overshadowed || p.header < r.decoded {
		r.reject(p, best.Type, trace.Overshadowed)
		return
	}
	if score < r.trialScore() {
		r.reject(p, best.Type, trace.WeakHeader)
		return
	}
	p.leader = r.search.measureLeader(p)

	// A header is believed without its body only if it passes every test.
	alone := best.metric-rival.metric > rivalMargin
	strong := score > r.sureScore()
	cleanLeader := !p.suspect && p.purity > r.leastPurity(best)
	bothTones := p.balance > sureBalance || r.isOurs(best.Session) && p.misfit < sureMisfit
	// An unsteady gain is tolerated only in a session that we expect.
	steady := !p.tilted || best.expected

	a := incomingFrame{preamble: *p, Header: best.Header}
	a.sure = alone && strong && cleanLeader && bothTones && steady
	a.doubtful = r.vet(p, best, best.metric-rival.metric, a.sure)
	a.floor = r.search.floor
	a.bandNoise = r.search.bandNoise(p, a.leader)
	if a.sure && a.Type.Layout().Code > 0 {
		r.putRivalsBehind(&a)
	}
	r.await(a)
	if !alone {
		a.Header = rival.Header
		a.doubtful = r.vet(p, rival, 0, false)
		r.await(a)
	}
}

// leastPurity is how clean a leader must be for its header to be believed by itself.
// It is a share of the leader's energy, found by trial. Other modes can spell a header,
// the more easily the less of it is known beforehand.
func (r *Receiver) leastPurity(g guess) float64 {
	switch {
	case r.isOurs(g.Session):
		return 0.1
	case g.Type.Kind() == ardop.KindData: // a steady carrier spells one of these
		return 0.65
	case g.expected:
		return 0.2
	default:
		return 0.5
	}
}

// vet has the record of our peer take in a header, if it is of our session.
// It returns whether such a header may yet be another link's.
func (r *Receiver) vet(p *preamble, g guess, margin float64, sure bool) (doubtful bool) {
	if !r.isOurs(g.Session) {
		return false
	}
	trusted := r.peer.weigh(p, g, margin, sure)
	return !trusted
}

// putRivalsBehind has the weaker interpretations of a frame wait for the strongest. One that is a slot or two early
// has the wrong session, and could still decode the body by taking that for a slip.
func (r *Receiver) putRivalsBehind(a *incomingFrame) {
	for i, other := range r.incoming {
		sameType := other.Type.Code() == a.Type.Code()
		nearby := math.Abs(a.header-other.header) < 2*settleSlots*slotSamples
		weaker := !other.sure || other.merit() < a.merit()
		if sameType && nearby && weaker {
			r.incoming[i].due = other.due + int64(a.header-other.header) + slotSamples
			r.incoming[i].sure = false
		}
	}
}

func (r *Receiver) await(a incomingFrame) {
	layout := a.Type.Layout()
	a.due = phy.Due(a.body(), dsp.Samples(layout.Duration()))
	former := a.Type.Former()
	hadOtherMeaning := former != a.Type && former.Kind() == ardop.KindData
	if hadOtherMeaning && r.hearsWithdrawn() {
		// The code has two meanings, so the checks decide. The old one goes first, and if it fails nobody is told.
		twin := a
		twin.Type = former
		twin.sure = false
		r.await(twin)
		a.due = max(a.due, r.incoming[len(r.incoming)-1].due)
	}
	if !a.sure && layout.Code == 0 {
		r.reject(&a.preamble, a.Type, trace.Unconfirmed)
		return
	}
	if len(r.incoming) == mostArrivals {
		weakest := 0
		for i := range r.incoming {
			if r.incoming[i].merit() < r.incoming[weakest].merit() {
				weakest = i
			}
		}
		r.reject(&r.incoming[weakest].preamble, r.incoming[weakest].Type, trace.CrowdedOut)
		r.incoming = slices.Delete(r.incoming, weakest, weakest+1)
	}
	r.incoming = append(r.incoming, a)
	if a.sure && layout.Blocks > 0 {
		r.listener.Arriving(a.Header)
	}
}

func (r *Receiver) finish(a *incomingFrame) {
	weak := a.score < r.sureScore() && !a.interfered
	if weak && !r.search.holdsSignal(a) {
		r.reject(&a.preamble, a.Type, trace.NoSignal)
		return
	}
	heard := r.decode(a)
	if !heard.OK && !a.sure {
		r.reject(&a.preamble, a.Type, trace.BodyFailed)
		return
	}
	heard.Start = phy.Instant(a.header).Add(-a.leader)
	heard.End = phy.Instant(a.end())
	if heard.OK {
		// Whatever overlapped a good frame was an illusion, unless it was far stronger.
		r.incoming = slices.DeleteFunc(r.incoming, func(other incomingFrame) bool {
			overlaps := other.header < a.end()
			notFarStronger := other.merit() < 2*a.merit()
			sameType := other.Type.Code() == a.Type.Code()
			return overlaps && (notFarStronger || other.interfered || sameType)
		})
		r.decoded = a.end()
	}
	trace.Emit(r.Tracer, heard.End, trace.FrameFound{
		Frame:  heard.Type.String(),
		OK:     heard.OK,
		Score:  a.score,
		SNR:    heard.Measured.SNR,
		Offset: heard.Measured.Offset,
	})
	r.listener.Heard(heard)
}

func (r *Receiver) reject(p *preamble, t ardop.Type, why trace.Reason) {
	rejected := trace.FrameRejected{Frame: t.String(), Why: why, Score: p.score, Offset: p.offset}
	trace.Emit(r.Tracer, phy.Instant(p.header), rejected)
}
