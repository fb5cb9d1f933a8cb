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
	name   string
	path   channel.Profile
	rarity int // it gets one in so many of the plan's trials
	// draw picks the frame, if any, how far from our peer's frequency it lies,
	// and whether it comes just when the peer's would.
	draw func(*rand.Rand) (header ardop.Header, apart dsp.Hz, onTime bool)
}

func strangersACK(random *rand.Rand) ardop.Header {
	return ardop.Header{
		Type:    ardop.ACK(0) + ardop.Type(random.IntN(32)),
		Session: ourSession ^ ardop.Session(1+random.IntN(255)),
	}
}

func peersNAK(random *rand.Rand) (ardop.Header, dsp.Hz, bool) {
	return ardop.Header{Type: ardop.NAK(0) + ardop.Type(random.IntN(32)), Session: ourSession}, 0, true
}

var impostors = []impostor{
	{"noise", channel.AWGN, 1, nil},
	{"our peer's NAK", channel.AWGN, 1, peersNAK},
	{"our peer's NAK, on a poor path", channel.Poor, 1, peersNAK},
	{"our peer's NAK, on a near-vertical path", channel.NVIS, 1, peersNAK},
	{"our peer's NAK, in flutter", channel.Flutter, 1, peersNAK},
	{"another link's ACK, within 200 Hz", channel.AWGN, 1, func(random *rand.Rand) (ardop.Header, dsp.Hz, bool) {
		return strangersACK(random), dsp.Hz(within(random, 200)), false
	}},
	// Nothing but its session tells this one from our peer.
	{
		"another link's ACK, on our peer's very frequency and latency",
		channel.AWGN,
		50,
		func(random *rand.Rand) (ardop.Header, dsp.Hz, bool) {
			return strangersACK(random), 0, true
		},
	},
}

const (
	// The impostors' peak SNR runs from where nothing is heard to where nothing is mistaken.
	// In fading there is no such end, so it runs on to where the noise no longer counts.
	weakestImpostor, impostorRange, fadedRange = -15, 15, 40
	// A trial is the time from our unkeying to our next repeat, and the peer's answer starts at peerLatency.
	answerWindow = dsp.SampleRate * 18 / 10
	peerLatency  = dsp.SampleRate / 4
	// linkTrials share one receiver, which has heard the peer first.
	linkTrials = 50
	benchNoise = 1e-3
)

func falseACKs(ctx context.Context, plan Plan) Table {
	table := Table{{"What arrives", "trials", "taken for our ACK"}}
	var frames sync.Map // analytic signals by header
	for _, i := range impostors {
		links := max(plan.Trials/i.rarity/linkTrials, 1)
		taken := 0
		for _, n := range inParallel(ctx, links, func(link int) int {
			return i.mistakes(rand.New(rand.NewPCG(plan.Seed, uint64(link))), &frames)
		}) {
			taken += n
		}
		table = append(table, []string{i.name, fmt.Sprint(links * linkTrials), fmt.Sprint(taken)})
	}
	return table
}

// mistakes runs the trials of one link.
func (i impostor) mistakes(random *rand.Rand, frames *sync.Map) (taken int) {
	var heard ear
	options := modem.DefaultOptions
	options.Session = ourSession
	receiver := modem.NewReceiver(options, &heard)
	noise := channel.New(channel.Conditions{Noise: benchNoise, Seed: random.Uint64()})
	silence := make([]float32, answerWindow)
	sent := []float32(nil)
	air := []float32(nil)
	listen := func(header ardop.Header, offset dsp.Hz, at int, snr dsp.DB) {
		// Silence stands for most of the waiting, which holds nothing but noise and has a row of its own.
		const lead, tail = dsp.SampleRate / 25, dsp.SampleRate / 15
		sent = append(sent[:0], silence[:lead]...)
		mixer := dsp.Scale(dsp.Phasor(2*math.Pi*random.Float64()),
			math.Sqrt(benchNoise*snr.Ratio()/channel.FullScalePower))
		turn := dsp.Phasor(offset.Step())
		for _, z := range analytic(frames, header) {
			sent = append(sent, float32(real(complex128(z)*mixer)))
			mixer *= turn
		}
		sent = append(sent, silence[:tail]...)
		if i.path.Spread > 0 {
			sent = channel.New(channel.Conditions{Profile: i.path, Seed: random.Uint64()}).
				Process(make([]float32, 0, len(sent)), sent)
		}
		air = noise.Process(air[:0], sent)
		receiver.Unkeyed()
		receiver.Process(silence[:at])
		receiver.Process(air)
	}
	peer := dsp.Hz(within(random, 5))
	listen(ardop.Header{Type: ardop.ACK(100), Session: ourSession}, peer, peerLatency, 0)
	heard = heard[:0]
	for range linkTrials {
		if i.draw == nil {
			receiver.Unkeyed()
			air = noise.Process(air[:0], silence[:peerLatency+dsp.SampleRate/2]) // until the ACK would have ended
			receiver.Process(air)
			continue
		}
		header, apart, onTime := i.draw(random)
		at := peerLatency
		if !onTime {
			at = random.IntN(answerWindow)
		}
		span := dsp.DB(impostorRange)
		if i.path.Spread > 0 {
			span = fadedRange
		}
		listen(header, peer+apart, at, weakestImpostor+span*dsp.DB(random.Float64()))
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
