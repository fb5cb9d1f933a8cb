package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/modem"
)

// impostor is something that arrives while we wait for an ACK.
type impostor struct {
	name string
	// draw picks the frame, if any, how far from our peer's frequency it lies, and whether it comes just when the peer's would.
	draw func(*rand.Rand) (header ardop.Header, apart dsp.Hz, onCue bool)
}

func strangersACK(random *rand.Rand) ardop.Header {
	return ardop.Header{Type: ardop.ACK(0) + ardop.Type(random.IntN(32)), Session: ourSession ^ ardop.Session(1+random.IntN(255))}
}

var impostors = []impostor{
	{"noise", nil},
	{"our peer's NAK", func(random *rand.Rand) (ardop.Header, dsp.Hz, bool) {
		return ardop.Header{Type: ardop.NAK(0) + ardop.Type(random.IntN(32)), Session: ourSession}, 0, true
	}},
	{"another link's ACK, within 200 Hz", func(random *rand.Rand) (ardop.Header, dsp.Hz, bool) {
		return strangersACK(random), dsp.Hz(within(random, 200)), false
	}},
}

// worstImpostor can be told from our peer by nothing but its session.
var worstImpostor = impostor{"another link's ACK, on our peer's very frequency and cue", func(random *rand.Rand) (ardop.Header, dsp.Hz, bool) {
	return strangersACK(random), 0, true
}}

const (
	// The impostors' peak SNR runs from where nothing is heard to where nothing is mistaken.
	weakestImpostor, impostorRange = -15, 15
	// A trial is the time from our unkeying to our next repeat, and the peer's answer starts at peerCue.
	answerWindow = dsp.SampleRate * 18 / 10
	peerCue      = dsp.SampleRate / 4
	// linkTrials share one receiver, which has heard the peer first.
	linkTrials = 50
	benchNoise = 1e-3
)

func falseACKs(ctx context.Context, plan Plan) Table {
	table := Table{{"What arrives", "trials", "taken for our ACK"}}
	var frames sync.Map // analytic signals by header
	row := func(i impostor, trials int) {
		links, taken := max(trials/linkTrials, 1), 0
		for _, n := range inParallel(ctx, links, func(link int) int {
			return i.mistakes(rand.New(rand.NewPCG(plan.Seed, uint64(link))), &frames)
		}) {
			taken += n
		}
		table = append(table, []string{i.name, fmt.Sprint(links * linkTrials), fmt.Sprint(taken)})
	}
	for _, i := range impostors {
		row(i, plan.Trials)
	}
	row(worstImpostor, plan.Trials/20)
	return table
}

// mistakes runs the trials of one link.
func (i impostor) mistakes(random *rand.Rand, frames *sync.Map) (taken int) {
	var heard ear
	options := modem.DefaultOptions
	options.Session = ourSession
	receiver, noise := modem.NewReceiver(options, &heard), channel.New(channel.Conditions{Noise: benchNoise, Seed: random.Uint64()})
	silence, air := make([]float32, answerWindow), []float32(nil)
	listen := func(header ardop.Header, offset dsp.Hz, at int, snr dsp.DB) {
		signal := analytic(frames, header)
		// Silence stands for most of the waiting, which holds nothing but noise and has a row of its own.
		receiver.Unkeyed()
		lead := min(at, peerCue)
		receiver.Process(silence[:at-lead])
		air = noise.Process(air[:0], silence[:lead+len(signal)+dsp.SampleRate/10])
		mixer := dsp.Scale(dsp.Phasor(2*math.Pi*random.Float64()), math.Sqrt(benchNoise*snr.Ratio()/channel.FullScalePower))
		for n, turn := 0, dsp.Phasor(offset.Step()); n < len(signal); n, mixer = n+1, mixer*turn {
			air[lead+n] += float32(real(complex128(signal[n]) * mixer))
		}
		receiver.Process(air)
	}
	peer := dsp.Hz(within(random, 5))
	listen(ardop.Header{Type: ardop.ACK(100), Session: ourSession}, peer, peerCue, 0)
	heard = heard[:0]
	for range linkTrials {
		if i.draw == nil {
			receiver.Unkeyed()
			air = noise.Process(air[:0], silence[:answerWindow/2])
			receiver.Process(air)
			continue
		}
		header, apart, onCue := i.draw(random)
		at := peerCue
		if !onCue {
			at = random.IntN(answerWindow)
		}
		listen(header, peer+apart, at, dsp.DB(weakestImpostor+impostorRange*random.Float64()))
	}
	for _, r := range heard {
		if r.Type.Kind() == ardop.KindACK && r.Session == ourSession && !r.Doubtful {
			taken++
		}
	}
	return taken
}

// analytic returns a frame's audio with its quadrature, so that it can be mistuned cheaply.
func analytic(frames *sync.Map, header ardop.Header) []complex64 {
	if known, ok := frames.Load(header); ok {
		return known.([]complex64)
	}
	audio := modem.Modulate(ardop.Frame{Header: header}, modem.DefaultFraming)
	signal := make([]complex64, len(audio))
	for n := 2; n < len(audio)-2; n++ {
		signal[n] = complex(audio[n], (audio[n-2]-audio[n+2])/2) // two samples are a quarter cycle of the centre
	}
	frames.Store(header, signal)
	return signal
}
