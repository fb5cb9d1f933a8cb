package bench

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/modem"
)

// ourSession is that of the link in every trial.
const ourSession ardop.Session = 0x38

// trial is one ARDOP frame's passage.
type trial struct {
	passage
	frame    ardop.Frame
	framing  modem.Framing
	options  modem.Options
	lastOnly bool // only the last copy counts
	signal   []float32
}

// setup changes a trial from the default.
type setup func(*trial)

func newTrial(t ardop.Type, seed uint64, number int, setups ...setup) *trial {
	x := &trial{
		passage: newPassage(seed, t.Code(), number),
		framing: modem.DefaultFraming,
		options: modem.DefaultOptions,
	}
	x.frame = fullFrame(x.random, t)
	x.options.Withdrawn = t.Withdrawn()
	x.drawPath()
	for _, change := range setups {
		change(x)
	}
	x.signal = modem.Modulate(x.frame, x.framing)
	if x.roughen != nil {
		x.signal = x.roughen(x.signal)
	}
	return x
}

var caller, target = protocol.MustCallSign("N0CALL"), protocol.MustCallSign("K0TEST-10")

func fullFrame(random *rand.Rand, t ardop.Type) ardop.Frame {
	f := ardop.Frame{Header: ardop.Header{Type: t, Session: ardop.NoSession}}
	switch t.Kind() {
	case ardop.KindData:
		f.Data = randomBytes(random, t.Mode().Capacity())
	case ardop.KindConReq:
		f.Caller = caller
		f.Target = target
	case ardop.KindACK, ardop.KindNAK:
		f.Type = t&^31 | ardop.Type(random.IntN(32))
		f.Session = ourSession
	default:
		f.Session = ourSession
	}
	return f
}

// ear collects what a receiver hears.
type ear []ardop.Reception

func (*ear) Arriving(ardop.Header)     {}
func (e *ear) Heard(r ardop.Reception) { *e = append(*e, r) }

// air is what reaches the receiver at an SNR.
func (x *trial) air(snr dsp.DB) []float32 {
	return x.capture(x.cross(snr, slices.Repeat([][]float32{x.signal}, x.copies)...))
}

// hear returns all that a fresh receiver makes of the trial.
func (x *trial) hear(snr dsp.DB) (heard ear) {
	receiver := modem.NewReceiver(x.options, &heard)
	air := x.air(snr)
	receiver.Process(air[:x.gap()/2])
	for part := range slices.Chunk(air[x.gap()/2:], x.gap()+len(x.signal)) {
		receiver.Unkeyed()
		receiver.Process(part)
	}
	receiver.Flush()
	return heard
}

// right reports whether a frame is the one sent, in all that a link acts on.
func (x *trial) right(r ardop.Reception) bool {
	if r.Doubtful {
		return false
	}
	if r.Type.Kind() == ardop.KindData {
		r.Session = x.frame.Session // a broadcast's is of no account
	}
	if kind := x.frame.Type.Kind(); kind == ardop.KindACK || kind == ardop.KindNAK {
		return r.Type.Kind() == kind && r.Session == x.frame.Session
	}
	r.Leader = x.frame.Leader
	return r.OK && reflect.DeepEqual(r.Frame, x.frame)
}

func (x *trial) run(snr dsp.DB) (t tally) {
	lastBegins := protocol.Time(dsp.Duration((x.copies-1)*(x.gap()+len(x.signal)) + x.gap()))
	for _, r := range x.hear(snr) {
		if x.right(r) && (!x.lastOnly || r.End > lastBegins) {
			t.arrived = 1
		} else if !x.right(r) && r.OK && !r.Doubtful && r.Type.Layout().Code > 0 {
			t.wrong++
		}
	}
	return t
}

func newSeries(ctx context.Context, t ardop.Type, plan Plan, setups ...setup) *series[*trial] {
	return seriesOf(ctx, plan, func(i int) *trial { return newTrial(t, plan.Seed, i, setups...) })
}

// roughThreshold is where to start looking, from the energy that a symbol needs.
func roughThreshold(t ardop.Type) dsp.DB {
	layout := t.Layout()
	rate := float64(layout.Baud) * math.Pow(float64(layout.Carriers()), 1.15)
	return [...]dsp.DB{7.5, 7, 12.5, 14.5, 8.5, 9}[layout.Modulation] + dsp.Decibels(rate/float64(dsp.NoiseBandwidth))
}
