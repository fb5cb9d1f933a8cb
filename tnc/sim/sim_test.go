package sim

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/winmor"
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
	lengthy(t)
	for i, profile := range []channel.Profile{channel.AWGN, channel.Good, channel.Moderate, channel.Poor} {
		for _, width := range protocol.Bandwidths {
			c := config(
				channel.Conditions{
					Profile: profile,
					Noise:   channel.NoiseFor(channel.FullScalePower, 12),
					Offset:  150,
					Clock:   300,
					Seed:    uint64(i + int(width)),
				},
			)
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
	lengthy(t)
	pair := NewPair(config(channel.Conditions{Noise: channel.NoiseFor(channel.FullScalePower, 25), Offset: -60}))
	heard, random := collect(pair.B, protocol.FromBroadcast), rand.New(rand.NewPCG(1, 1))
	listener := pair.B.Settings()
	listener.WithdrawnModes = true
	ardoptest.Must(t, pair.B.Apply(listener))
	for _, mode := range slices.Concat(ardop.Modes, ardop.WithdrawnModes) {
		settings, message := pair.A.Settings(), ardoptest.Bytes(random, mode.Capacity()+1)
		settings.FECMode, settings.FECRepeats, settings.WithdrawnModes = mode.Name, 1, true
		ardoptest.Must(t, errors.Join(pair.A.Apply(settings), pair.A.Enqueue(message), pair.A.StartBroadcast()))
		pair.RunUntil(time.Minute, func() bool { return pair.A.State() == protocol.Disc })
		pair.RunUntil(time.Second, func() bool { return false })
		if !bytes.Equal(heard.Next(1<<20), message) {
			t.Errorf("%s did not arrive whole and once", mode.Name)
		}
	}
}

func winmorConfig(path channel.Conditions) Config {
	c := config(path)
	c.A.Air, c.B.Air = protocol.WINMOR, protocol.WINMOR
	return c
}

func TestWinmorWorksOnThePoorPathAtTheLimitsOfItsSpecification(t *testing.T) {
	lengthy(t)
	for width, sign := range map[protocol.Bandwidth]dsp.Hz{winmor.Narrow: 1, winmor.Wide: -1} {
		// The drift takes the offset from 100 Hz one way to 100 Hz the other in the time allowed.
		c := winmorConfig(channel.Conditions{
			Profile: channel.Poor,
			Noise:   channel.NoiseFor(channel.FullScalePower, 14),
			Offset:  100 * sign,
			Drift:   -0.5 * sign,
			Clock:   dsp.PPM(1000 * sign),
			Seed:    3,
		})
		c.B.Winmor.Bandwidth = width
		pair := NewPair(c)
		Practise(pair.B)
		echo, message := collect(pair.A, protocol.FromLink), ardoptest.Bytes(rand.New(rand.NewPCG(1, 1)), 2000)
		ardoptest.Must(t, errors.Join(pair.A.Enqueue(message), pair.A.Call(PracticeCall, 5)))
		if !pair.RunUntil(400*time.Second, func() bool { return bytes.Equal(echo.Bytes(), message) }) ||
			pair.A.Status().Width != width {
			t.Errorf("%d Hz: %d bytes came back", width, echo.Len())
		}
	}
}

func TestWinmorBroadcastsAtBothWidths(t *testing.T) {
	pair := NewPair(
		winmorConfig(
			channel.Conditions{Profile: channel.Poor, Noise: channel.NoiseFor(channel.FullScalePower, 13), Offset: -60},
		),
	)
	heard := collect(pair.B, protocol.FromBroadcast)
	for width := range winmor.BroadcastModes {
		settings := pair.A.Settings()
		settings.Winmor.BroadcastWidth = width
		ardoptest.Must(t,
			errors.Join(pair.A.Apply(settings), pair.A.Enqueue([]byte(Greeting)), pair.A.StartBroadcast()))
		pair.RunUntil(2*time.Minute, func() bool { return pair.A.State() == protocol.Disc })
		if string(heard.Next(1<<20)) != Greeting {
			t.Errorf("%d Hz did not arrive whole and once", width)
		}
	}
}

func TestTheProtocolChangesBetweenLinksButNotInOne(t *testing.T) {
	lengthy(t)
	pair := NewPair(config(channel.Conditions{Noise: 1e-3}))
	Practise(pair.B)
	speak := func(s *tnc.Station, air protocol.Air) error {
		settings := s.Settings()
		settings.Air = air
		return s.Apply(settings)
	}
	for _, air := range []protocol.Air{protocol.WINMOR, protocol.ARDOP} {
		ardoptest.Must(t, errors.Join(speak(pair.A, air), speak(pair.B, air)))
		x := StartExchange(pair.A, func(string) {})
		pair.RunUntil(time.Minute, func() bool { return !pair.A.Status().Peer.IsZero() })
		if err := speak(pair.A, 1-air); err == nil || pair.A.Settings().Air != air {
			t.Errorf("%v changed in a link", air)
		}
		pair.RunUntil(time.Minute, func() bool { return false })
		if !x.Done || x.Err != nil {
			t.Errorf("%v: done %v, %v", air, x.Done, x.Err)
		}
	}
	ardoptest.Must(t, pair.A.Enqueue([]byte("mail")))
	if err := speak(pair.A, protocol.WINMOR); err == nil || pair.A.Queued() != 4 {
		t.Errorf("with data queued: %v", err)
	}
}

func TestThePracticeStationTakesOnAnyCallSign(t *testing.T) {
	pair := NewPair(config(channel.Conditions{Noise: 1e-3}))
	Practise(pair.B)
	echo := collect(pair.A, protocol.FromLink)
	ardoptest.Must(t,
		errors.Join(pair.A.Enqueue([]byte("anyone?")), pair.A.Call(protocol.MustCallSign("VK0TEST-3"), 3)))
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
	lengthy(t)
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

func TestSlowRadiosWorkAndTheirDelayIsShown(t *testing.T) {
	lengthy(t)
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
		if shown := pair.A.Status().ChangeOver; shown == nil ||
			(*shown-max(slow[0]-dsp.Duration(cardLatency), 0)).Abs() > 20*ms {
			t.Errorf("%v: the delay shown is %v", slow, shown)
		}
	}
}
