package modem

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/trace"
)

// traceHeader tells what became of a candidate. If it was a header, that is the incoming burst.
func (r *Receiver) traceHeader(w wire.Width, c candidate, whyNot trace.Reason) {
	b := r.incoming
	switch {
	case r.Tracer == nil:
	case b == nil:
		rejected := trace.HeaderRejected{Width: dsp.Hz(w), Why: whyNot, Strength: c.strength, Offset: c.offset}
		r.Tracer(instant(c.at), rejected)
	default:
		r.Tracer(instant(c.at), trace.HeaderFound{
			Burst:    b.Describe(),
			Link:     uint16(b.Link),
			Length:   w.Duration(b.headerLength),
			Strength: c.strength,
			Offset:   b.offset,
		})
	}
}

func (r *Receiver) traceChannel(b *incomingBurst, f *fit) {
	if r.Tracer == nil {
		return
	}
	h := &f.channel
	r.Tracer(instant(b.sampleOf(len(b.equalised))), trace.ChannelEstimated{
		Signal:    dsp.Decibels(h.Power()),
		Noise:     dsp.Decibels(h.Noise),
		Rays:      len(h.Rays),
		Spread:    2 * equaliser.DopplerSpreads[b.model.Doppler],
		Offset:    b.offset,
		Excised:   h.Excised,
		Effective: dsp.Decibels(h.EffectiveNoise()),
		Pumped:    f.front.pumped,
		Blanked:   f.front.holes.Share(),
		Wander:    dsp.Hz(wanders[b.wander.place] / (2 * math.Pi)),
	})
}

func (r *Receiver) traceSlip(b *incomingBurst, s slip) {
	trace.Emit(r.Tracer, instant(b.sampleOf(s.lastGood)), trace.SlipFound{
		Late:   time.Duration(s.late / b.Width.Baud() * float64(time.Second)),
		Erased: s.firstAfter - s.lastGood,
	})
}

func (r *Receiver) traceBlock(b *incomingBurst, s wire.Segment, v wire.Verdict) {
	end := instant(b.sampleOf(b.Place(s.End() - 1)))
	trace.Emit(r.Tracer, end, trace.BlockDecoded{Number: uint8(v.Number), OK: v.OK, Held: v.Held, SINR: v.SINR})
}

func (r *Receiver) traceEnd(report *wire.Report) {
	if r.Tracer == nil {
		return
	}
	r.Tracer(report.End, trace.BurstEnded{
		Burst:      report.Describe(),
		Whole:      report.IsWhole(),
		Incomplete: report.Incomplete,
		SNR:        report.SNR,
	})
}
