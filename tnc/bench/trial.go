package bench

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/modem"
)

// ourSession is that of the link in every trial.
const ourSession ardop.Session = 0x38

// trial is one frame's journey. By default it has its own payload, fading, mistuning
// within 50 Hz and clock error within 100 ppm.
type trial struct {
	random  *rand.Rand
	frame   ardop.Frame
	framing modem.Framing
	path    channel.Conditions
	options modem.Options
	copies  int
	byPeak  bool // the SNR counts the transmitter's peak power, not the frame's mean

	cut       time.Duration                       // of the leader is lost
	roughen   func(signal []float32) []float32    // acts on what is sent
	interfere func(air []float32, signal float64) // acts on what arrives, given the signal's power
	level     dsp.DB                              // of the input, against the usual

	signal []float32
}

// setup changes a trial from the default.
type setup func(*trial)

func newTrial(t ardop.Type, seed uint64, number int, setups ...setup) *trial {
	random := rand.New(rand.NewPCG(seed<<8|uint64(t.Code()), uint64(number)))
	x := &trial{random: random, frame: fullFrame(random, t), framing: modem.DefaultFraming, options: modem.DefaultOptions, copies: 1}
	x.options.Withdrawn = t.Withdrawn()
	x.path = usualPath(random)
	for _, change := range setups {
		change(x)
	}
	x.signal = modem.Modulate(x.frame, x.framing)
	if x.roughen != nil {
		x.signal = x.roughen(x.signal)
	}
	return x
}

func usualPath(random *rand.Rand) channel.Conditions {
	return channel.Conditions{Offset: dsp.Hz(within(random, 50)), Clock: dsp.PPM(within(random, 100)), Seed: random.Uint64()}
}

func within(random *rand.Rand, reach float64) float64 { return reach * (2*random.Float64() - 1) }

func randomBytes(random *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}

var caller, target = protocol.MustCallSign("N0CALL"), protocol.MustCallSign("K0TEST-10")

func fullFrame(random *rand.Rand, t ardop.Type) ardop.Frame {
	f := ardop.Frame{Header: ardop.Header{Type: t, Session: ardop.NoSession}}
	switch t.Kind() {
	case ardop.KindData:
		f.Data = randomBytes(random, t.Mode().Capacity())
	case ardop.KindConReq:
		f.Caller, f.Target = caller, target
	case ardop.KindACK, ardop.KindNAK:
		f.Type, f.Session = t&^31|ardop.Type(random.IntN(32)), ourSession
	default:
		f.Session = ourSession
	}
	return f
}

// ear collects what a receiver hears.
type ear []ardop.Reception

func (*ear) Arriving(ardop.Header)     {}
func (e *ear) Heard(r ardop.Reception) { *e = append(*e, r) }

// usualInput is the RMS at which audio reaches the receiver, as 16-bit samples.
const usualInput = 0.1

// gap is the silence before each copy, in samples. It is not a whole number of any symbol.
func (x *trial) gap() int { return gapOf(x.path) }

func gapOf(path channel.Conditions) int { return dsp.SampleRate*3/4 + int(path.Seed%240) }

// air is what reaches the receiver at an SNR.
func (x *trial) air(snr dsp.DB) []float32 {
	power := dsp.MeanPower(x.signal)
	if x.byPeak {
		power = channel.FullScalePower
	}
	x.path.Noise = channel.NoiseFor(power, snr)
	gap := make([]float32, x.gap())
	sent := slices.Concat(slices.Repeat(slices.Concat(gap, x.signal), x.copies), gap[:dsp.SampleRate/4])
	air := channel.New(x.path).Process(nil, sent)
	if x.interfere != nil {
		x.interfere(air, power)
	}
	gain := usualInput * math.Sqrt(x.level.Ratio()/(power+2*x.path.Noise))
	for n, sample := range air {
		air[n] = float32(min(max(math.Round(float64(sample)*gain*32768), -32768), 32767) / 32768)
	}
	if x.cut > 0 {
		clear(air[:len(gap)+dsp.Samples(x.cut)])
	}
	return air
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

// series is a set of trials that is run at one SNR after another.
type series struct {
	trials   []*trial
	lastOnly bool // only the last copy counts
	wrong    int  // payloads and call signs reported as good
}

func newSeries(ctx context.Context, t ardop.Type, plan Plan, setups ...setup) *series {
	return &series{trials: inParallel(ctx, plan.Trials, func(i int) *trial { return newTrial(t, plan.Seed, i, setups...) })}
}

// share is that of the frames which arrive whole.
func (s *series) share(ctx context.Context, snr dsp.DB) float64 {
	return sumUp(inParallel(ctx, len(s.trials), func(i int) (t tally) {
		x := s.trials[i]
		heard := x.hear(snr)
		lastBegins := protocol.Time(dsp.Duration((x.copies-1)*(x.gap()+len(x.signal)) + x.gap()))
		for _, r := range heard {
			if x.right(r) && (!s.lastOnly || r.End > lastBegins) {
				t.arrived = 1
			} else if !x.right(r) && r.OK && !r.Doubtful && r.Type.Layout().Code > 0 {
				t.wrong++
			}
		}
		return t
	}), &s.wrong)
}

func (s *series) threshold(ctx context.Context, start dsp.DB) dsp.DB {
	if ctx.Err() != nil {
		return 0
	}
	return findThreshold(ctx, start, s.trials[0].path.Profile, func(snr dsp.DB) float64 { return s.share(ctx, snr) })
}

// roughThreshold is where to start looking, from the energy that a symbol needs.
func roughThreshold(t ardop.Type) dsp.DB {
	layout := t.Layout()
	rate := float64(layout.Baud) * math.Pow(float64(layout.Carriers()), 1.15)
	return [...]dsp.DB{7.5, 7, 12.5, 14.5, 8.5, 9}[layout.Modulation] + dsp.Decibels(rate/float64(dsp.NoiseBandwidth))
}
