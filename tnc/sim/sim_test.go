package sim

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
)

func config(path channel.Conditions) Config {
	c := Config{Path: path, A: tnc.DefaultSettings(), B: tnc.DefaultSettings()}
	c.A.MyCall, c.B.MyCall = DemoCall, PracticeCall
	return c
}

func collect(s *tnc.Station, origin protocol.Origin) *bytes.Buffer {
	var data bytes.Buffer
	s.Observe(func(event protocol.Event) {
		if r, ok := event.(protocol.Received); ok && r.Origin == origin {
			data.Write(r.Data)
		}
	})
	return &data
}

func TestTheExchangeWorksAtEveryBandwidthOnEveryPath(t *testing.T) {
	for i, profile := range []channel.Profile{channel.AWGN, channel.Good, channel.Moderate, channel.Poor} {
		for _, width := range protocol.Bandwidths {
			c := config(channel.Conditions{Profile: profile, Noise: channel.NoiseFor(channel.FullScalePower, 12), Offset: 150, Clock: 300, Seed: uint64(i + int(width))})
			c.A.Bandwidth.Width = width
			pair := NewPair(c)
			Practise(pair.B)
			x := StartExchange(pair.A, func(string) {})
			if !pair.RunUntil(5*time.Minute, func() bool { return x.Done }) || x.Err != nil {
				t.Errorf("%s at %d Hz: done %v, %v", profile.Name, width, x.Done, x.Err)
			}
		}
	}
}

func TestBroadcastsInEveryMode(t *testing.T) {
	pair := NewPair(config(channel.Conditions{Noise: channel.NoiseFor(channel.FullScalePower, 25), Offset: -60}))
	heard, random := collect(pair.B, protocol.FromBroadcast), rand.New(rand.NewPCG(1, 1))
	for _, mode := range ardop.Modes {
		settings, message := pair.A.Settings(), ardoptest.Bytes(random, mode.Capacity()+1)
		settings.FECMode, settings.FECRepeats = mode.Name, 1
		ardoptest.Must(t, errors.Join(pair.A.Apply(settings), pair.A.Enqueue(message), pair.A.StartBroadcast()))
		pair.RunUntil(time.Minute, func() bool { return pair.A.State() == protocol.Disc })
		if pair.RunUntil(time.Second, func() bool { return false }); !bytes.Equal(heard.Next(1<<20), message) {
			t.Errorf("%s did not arrive whole and once", mode.Name)
		}
	}
}

func TestThePracticeStationTakesOnAnyCallSign(t *testing.T) {
	pair := NewPair(config(channel.Conditions{Noise: 1e-3}))
	Practise(pair.B)
	echo := collect(pair.A, protocol.FromLink)
	ardoptest.Must(t, errors.Join(pair.A.Enqueue([]byte("anyone?")), pair.A.Call(protocol.MustCallSign("VK0TEST-3"), 3)))
	if !pair.RunUntil(time.Minute, func() bool { return echo.String() == "anyone?" }) {
		t.Errorf("the echo was %q", echo)
	}
}

func TestBusyBlockLetsACallThroughOnAClearChannel(t *testing.T) {
	c := config(channel.Conditions{Noise: 1e-3})
	c.B.BusyBlock = true
	pair := NewPair(c)
	pair.RunUntil(5*time.Second, func() bool { return false })
	ardoptest.Must(t, pair.A.Call(PracticeCall, 1))
	if !pair.RunUntil(10*time.Second, func() bool { return pair.A.Status().Peer == PracticeCall }) {
		t.Error("the call's own signal blocked it")
	}
}

func TestLongLeadersAndMorseDoNotCollide(t *testing.T) {
	c := config(channel.Conditions{Noise: 1e-3})
	c.B.Leader, c.B.MorseID = 2500*time.Millisecond, protocol.ShiftKeyed
	pair := NewPair(c)
	Practise(pair.B)
	x := StartExchange(pair.A, func(string) {})
	collided := pair.RunUntil(90*time.Second, func() bool { return pair.A.Status().Keyed && pair.B.Status().Keyed })
	if collided || !x.Done || x.Err != nil {
		t.Errorf("at %v: collided %v, done %v, %v", pair.Elapsed, collided, x.Done, x.Err)
	}
}

func TestT2SlowRadiosWorkAndTheirDelayIsShown(t *testing.T) {
	const ms = time.Millisecond
	for _, slow := range [][2]time.Duration{{0, 0}, {100 * ms, 0}, {300 * ms, 0}, {0, 300 * ms}, {150 * ms, 150 * ms}, {300 * ms, 300 * ms}} {
		c := config(channel.Conditions{Noise: 1e-3})
		c.KeyUp, c.KeyDown = slow[0], slow[1]
		pair := NewPair(c)
		Practise(pair.B)
		echo, message := collect(pair.A, protocol.FromLink), ardoptest.Bytes(rand.New(rand.NewPCG(1, 1)), 8000)
		ardoptest.Must(t, errors.Join(pair.A.Enqueue(message), pair.A.Call(PracticeCall, 5)))
		// Sixteen frames take 80 s at best, so this leaves no room for losing one in every few.
		if !pair.RunUntil(115*time.Second, func() bool { return bytes.Equal(echo.Bytes(), message) }) {
			t.Errorf("%v: %d bytes came back", slow, echo.Len())
		}
		// The card's own latency covers some of it.
		if shown := pair.A.Status().ChangeOver; shown == nil || (*shown-max(slow[0]-dsp.Duration(cardLatency), 0)).Abs() > 20*ms {
			t.Errorf("%v: the delay shown is %v", slow, shown)
		}
	}
}
