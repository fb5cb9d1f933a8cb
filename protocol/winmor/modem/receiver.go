// WINMOR's receiver, as multiple-hypothesis tracking of frames.
//
// Every preamble that scores well enough becomes a hypothesis, and is decoded from stored audio once its body is in. A
// good frame removes the hypotheses that overlap it. A failed one is reported only if its preamble could be believed by
// itself.

package modem

import (
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/trace"
	"heaviside/protocol/winmor"
)

// Listener is told what a Receiver hears.
type Listener interface {
	// Arriving announces a frame whose body has yet to come. Heard follows, unless a better frame displaces it.
	Arriving(winmor.Type)
	// Heard delivers a frame, good or failed.
	Heard(winmor.Reception)
}

// Options steer a Receiver.
type Options struct {
	// TuningRange is how far from the centre to look for frames. Beyond 125 Hz it makes no difference.
	TuningRange dsp.Hz
	// Squelch runs from 1 to 10. Low values hear weaker frames, and more that are not there.
	Squelch int
	// SlowCPU does less work for a little less sensitivity.
	SlowCPU bool
	// Session is that of our link, or winmor.NoSession.
	Session winmor.Session
}

// DefaultOptions suit an SSB radio outside any link.
var DefaultOptions = Options{TuningRange: widestRange, Squelch: phy.NormalSquelch}

// trialScore is the preamble's E/N0, as a ratio, at which a body is worth decoding. Its checks decide the rest.
func (o Options) trialScore() float64 { return phy.Squelched(42, o.Squelch) }

// sureScore is the score at which a frame is reported even if its body fails.
func (o Options) sureScore() float64 { return phy.Squelched(65, o.Squelch) }

const (
	// historySamples holds the longest frame.
	historySamples = 5 * dsp.SampleRate
	// settleSlots is how long a preamble waits for a better one. The same signal scores a little for some slots around.
	settleSlots = 5
	// plainScore lets a preamble stand in the midst of a stronger frame. No body looks that much like one.
	plainScore = 150
	// rivalMargin is how far a type must score above the next to be tried alone.
	rivalMargin = 8
	// mostArrivals bounds the work that a noisy band can cause.
	mostArrivals = 4
	// typeRange is the samples before a body that cannot belong to another frame: the type and half the pilot.
	typeRange = (typeSize + pilotSize/2) * narrowing
	// timingError is that of a preamble, in seconds.
	timingError = 1.2e-3
)

// Receiver finds and decodes frames in a stream of audio. It keeps searching while a frame arrives.
type Receiver struct {
	Options
	// Tracer may be set at any time.
	Tracer trace.Tracer

	listener Listener

	front    *phy.Front
	search   *search
	settling preamble
	waited   int
	incoming []incomingFrame
	decoded  float64 // the sample at which the last good frame ended
	memory   memory
}

// incomingFrame is a frame whose type has been read.
type incomingFrame struct {
	preamble
	winmor.Type
	sure  bool    // real even if the body fails
	floor float64 // the noise before it came, in each hertz
}

func (a *incomingFrame) end() float64 { return a.body + float64(a.Layout().Samples()) }

// NewReceiver returns a receiver that reports to listener.
func NewReceiver(options Options, listener Listener) *Receiver {
	return &Receiver{
		Options:  options,
		listener: listener,
		front:    phy.NewFront(winmor.ToneSamples, historySamples),
		search:   newSearch(),
		incoming: make([]incomingFrame, 0, mostArrivals+1),
	}
}

// Process takes the next audio.
func (r *Receiver) Process(audio []float32) { r.front.Process(audio, r.step) }

// Flush finishes whatever is arriving, as if silence followed.
func (r *Receiver) Flush() {
	silence := make([]float32, winmor.ToneSamples)
	const leastSlots = settleSlots + 4 // for a type that has just ended to pass through the search
	for i := 0; i < leastSlots || len(r.incoming) > 0; i++ {
		r.Process(silence)
	}
}

// Receiving reports whether a frame is on the air now, from its pilot to its end.
func (r *Receiver) Receiving() bool { return r.occupied() || r.search.inPilot(r.TuningRange) }

func (r *Receiver) occupied() bool {
	afterPreamble := r.settling.score > r.sureScore()
	return afterPreamble || slices.ContainsFunc(r.incoming, func(a incomingFrame) bool { return a.sure })
}

func (r *Receiver) step(audio []float32) {
	idle := !r.occupied()
	r.front.Keep(audio, idle, 2*winmor.ToneSpacing)
	r.waited++
	found := r.search.step(audio, idle, r.TuningRange)
	if found.score > max(r.settling.score, r.trialScore()) {
		r.settling = found
		r.waited = 0
	}
	if r.settling.score > 0 && r.waited >= settleSlots {
		r.admit(r.settling)
		r.settling = preamble{}
	}
	for {
		i := slices.IndexFunc(r.incoming, func(a incomingFrame) bool {
			return phy.Due(a.body, a.Layout().Samples()) <= r.front.Audio.End()
		})
		if i < 0 {
			return
		}
		done := r.incoming[i]
		r.incoming = slices.Delete(r.incoming, i, i+1)
		r.finish(&done)
	}
}

// admit waits for each body that a preamble may announce.
func (r *Receiver) admit(p preamble) {
	outranked := slices.ContainsFunc(r.incoming, func(a incomingFrame) bool { return a.sure && a.score > p.score })
	overshadowed := outranked && p.score < plainScore
	withinGoodFrame := p.body-typeRange < r.decoded
	if overshadowed || withinGoodFrame {
		r.reject(&p, p.best, trace.Overshadowed)
		return
	}
	alone := p.margin > rivalMargin
	sure := alone && !p.lopsided && p.score > r.sureScore()
	r.await(incomingFrame{preamble: p, Type: p.best, sure: sure, floor: r.search.floor})
	if !alone {
		r.await(incomingFrame{preamble: p, Type: p.rival, floor: r.search.floor})
	}
}

func (r *Receiver) await(a incomingFrame) {
	r.incoming = append(r.incoming, a)
	if len(r.incoming) > mostArrivals {
		weakest := slices.MinFunc(r.incoming, func(a, b incomingFrame) int { return int(a.score - b.score) })
		r.incoming = slices.DeleteFunc(r.incoming, func(a incomingFrame) bool { return a == weakest })
	}
	if a.sure {
		r.listener.Arriving(a.Type)
	}
}

func (r *Receiver) finish(a *incomingFrame) {
	heard, m := r.decode(a)
	proven := heard.OK || heard.Failures() < len(heard.Packets)
	if !proven && !a.sure {
		r.reject(&a.preamble, a.Type, trace.BodyFailed)
		return
	}
	// A body shows too little noise when weak, and its own distortion when strong.
	// The band before it is the better guide.
	noise := m.NoiseDensity
	const mostExcess = 2 // as a ratio: a higher floor was some other signal
	if a.floor > 0 && a.floor < mostExcess*noise {
		noise = a.floor
	}
	heard.Measured = winmor.Measurements{
		Quality:       m.Quality,
		SNR:           dsp.Decibels(m.Power(noise) / (noise * float64(dsp.NoiseBandwidth))),
		Offset:        a.offset,
		Clock:         m.Clock,
		Constellation: m.Constellation,
	}
	heard.End = phy.Instant(a.end())
	heard.Start = heard.End.Add(-a.Layout().Duration())
	if proven {
		// Whatever overlapped a good frame was an illusion, unless it was far stronger.
		r.incoming = slices.DeleteFunc(r.incoming, func(other incomingFrame) bool {
			overlaps := other.body-typeRange < a.end()
			notFarStronger := other.score < 2*a.score
			return overlaps && notFarStronger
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

// decode makes what it can of a frame that has wholly arrived.
func (r *Receiver) decode(a *incomingFrame) (winmor.Reception, phy.Measures) {
	heard := winmor.Reception{Frame: winmor.Frame{Type: a.Type}}
	fix := phy.Fix{Start: a.body, TimingError: timingError, Offset: a.offset}
	copies, measures := demodulate(a.Layout(), r.front.Audio, fix, r.SlowCPU)
	switch a.Type {
	case winmor.ConReq, winmor.ID:
		heard.OK = readCalls(&heard.Frame, copies)
	case winmor.Control, winmor.ACK:
		heard.OK = readCode(&heard.Frame, copies, r.Session)
	default:
		heard.OK = r.readPackets(&heard.Frame, a, copies)
	}
	return heard, measures
}

func (r *Receiver) reject(p *preamble, t winmor.Type, why trace.Reason) {
	rejected := trace.FrameRejected{Frame: t.String(), Why: why, Score: p.score, Offset: p.offset}
	trace.Emit(r.Tracer, phy.Instant(p.body), rejected)
}
