package link

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/kennelly/wire"
)

const handshake = "A:ConReq2000M B:ConAck2000 A:ConAck2000 B:DataACK"

// carry has one station send a message, and checks that it arrives and is confirmed.
func (w *air) carry(t *testing.T, from, to *station, message []byte) {
	t.Helper()
	want := slices.Concat(to.Received, message)
	ardoptest.Must(t, from.Enqueue(message))
	w.Must(t, 30*time.Minute, "deliver", func() bool { return from.Queued() == 0 })
	if !bytes.Equal(to.Received, want) {
		t.Fatalf("%d bytes arrived of %d\n%s", len(to.Received), len(want), w.Transcript())
	}
}

func TestAMailExchangeHasOneTransmissionForEachTurn(t *testing.T) {
	w, a, b := newFastAir()
	b.React = func(event protocol.Event) {
		switch event.(type) {
		case protocol.Connected, protocol.Received:
			ardoptest.Must(t, b.Enqueue(text(70)))
		}
	}
	a.React = func(event protocol.Event) {
		if _, received := event.(protocol.Received); received && len(a.Received) == 70 {
			ardoptest.Must(t, a.Enqueue(text(300)))
		} else if received {
			a.Disconnect()
		}
	}
	w.connect(t, a, b)
	w.Must(t, 10*time.Second, "close", func() bool { return !a.Connected() && !b.Connected() })
	w.wantFrames(t, handshake+" A:offer B:answer+data A:report+data B:report+data A:close B:closed")
	for _, s := range []*station{a, b} {
		s.WantEnding(t, protocol.Closed)
		if eventsOf[protocol.Ended](s)[0].Unsent != 0 {
			t.Errorf("a host was told %+v", eventsOf[protocol.Ended](s))
		}
	}
}

func TestTheLinkStaysARDOPUnlessBothAllowTheFastMode(t *testing.T) {
	took := func(level dsp.DB, size int, setUp func(a, b *station)) time.Duration {
		w, a, b := newAir()
		w.Level = level
		setUp(a, b)
		w.connect(t, a, b)
		w.carry(t, a, b, text(size))
		w.carry(t, b, a, text(size))
		if a.isFast() || b.isFast() {
			t.Errorf("it went fast:\n%s", w.Transcript())
		}
		return time.Duration(w.Now)
	}
	for name, setUp := range map[string]func(a, b *station){
		"the caller alone": func(a, _ *station) { a.goFast() },
		"the called alone": func(_, b *station) { b.goFast() },
		"one radio sends only FSK": func(a, b *station) {
			a.goFast()
			b.set(func(s *protocol.Settings) { s.FastMode, s.FSKOnly = protocol.FastWide, true })
		},
	} {
		for _, level := range []dsp.DB{25, 8, 0, -8} {
			plain := took(level, 2000, func(a, b *station) {
				setUp(a, b)
				for _, s := range []*station{a, b} {
					s.set(func(s *protocol.Settings) { s.FastMode = protocol.FastOff })
				}
			})
			if longer := took(level, 2000, setUp) - plain; longer > 3*time.Second || level > 0 && longer > 0 {
				t.Errorf("%s, at %v dB: it takes %v longer", name, level, longer)
			}
		}
	}
}

func TestAnInvitedOfferIsMadeAgainUntilItIsHeard(t *testing.T) {
	w, a, b := newFastAir()
	w.FateOf = func(f *flight) fate { return fate{Lost: f.Sent.Bursts != nil && w.Now < protocol.Time(20*time.Second)} }
	w.connect(t, a, b)
	ardoptest.Must(t, a.Enqueue(text(50_000)))
	w.Must(t, 50*time.Second, "go fast", a.isFast)
}

// In a mail exchange every IDLE is answered by a BREAK, and never by an ACK.
func TestALinkGoesFastWhenTheCalledStationSpeaksFirst(t *testing.T) {
	for _, level := range []dsp.DB{25, 5, -2} {
		for lost := range 2 {
			w, a, b := newFastAir()
			w.Level = level
			w.FateOf = func(f *flight) fate { return fate{Lost: lost > 0 && f.Sent.Bursts != nil && f.Number == 4} }
			b.React = func(event protocol.Event) {
				if _, connected := event.(protocol.Connected); connected {
					ardoptest.Must(t, b.Enqueue(text(50_000)))
				}
			}
			w.connect(t, a, b)
			w.Must(t, 20*time.Second, "go fast", a.isFast)
		}
	}
}

func TestACallersShortFirstMessageGoesBeforeTheOffer(t *testing.T) {
	w, a, b := newFastAir()
	w.connect(t, a, b)
	w.carry(t, a, b, text(200))
	if slices.ContainsFunc(w.Log, func(f *flight) bool { return f.Sent.Bursts != nil }) {
		t.Fatal(w.Transcript())
	}
	w.Must(t, 5*time.Second, "go fast", a.isFast)
}

func TestALegacyPeerIsNeverSentABurst(t *testing.T) {
	for seed := range uint64(20) {
		w, a, b := newAirWithLegacy(rand.New(rand.NewPCG(seed, 0)))
		a.goFast()
		caller, called, target := a.seat, b.seat, callB
		if seed%2 == 0 {
			caller, called, target = called, caller, callA
		}
		_, _ = caller.Layer.Call(target, 5), caller.Layer.Enqueue(text(500))
		w.Must(t, 2*time.Minute, "deliver", func() bool { return len(called.Received) == 500 })
		_ = called.Layer.Enqueue(text(500))
		w.Must(t, 2*time.Minute, "reply", func() bool { return len(caller.Received) == 500 })
		if slices.ContainsFunc(w.Log, func(f *flight) bool { return f.Sent.Bursts != nil }) {
			t.Fatal(w.Transcript())
		}
	}
}

func TestBurstsKeepWithinTheWidthThatBothAllow(t *testing.T) {
	for _, c := range []struct {
		link protocol.Bandwidth
		a, b protocol.FastMode
		want wire.Width
	}{
		{2000, protocol.FastWide, protocol.FastWide, 2400}, {2000, protocol.FastWide, protocol.FastOn, 2000}, {2000, protocol.FastOn, protocol.FastWide, 2000},
		{1000, protocol.FastWide, protocol.FastWide, 1000}, {500, protocol.FastWide, protocol.FastWide, 500}, {200, protocol.FastWide, protocol.FastWide, 0},
	} {
		w, a, b := newAir()
		a.set(func(s *protocol.Settings) { s.FastMode, s.Bandwidth.Width = c.a, c.link })
		b.set(func(s *protocol.Settings) { s.FastMode = c.b })
		w.connect(t, a, b)
		w.carry(t, a, b, text(40000*int(c.link)/2000))
		w.carry(t, b, a, text(500))
		var widest wire.Width
		for _, f := range w.Log {
			if f.End.Sub(f.Start) > wire.LongestBurst {
				t.Errorf("a transmission lasts %v", f.End.Sub(f.Start))
			}
			for _, burst := range f.Sent.Bursts {
				widest = max(widest, burst.Width)
			}
		}
		if widest != c.want {
			t.Errorf("%+v: the widest burst is %v Hz", c, widest)
		}
	}
}

// thereAndBack takes a link to Kennelly, through a spell in which no burst is heard, and on until it has come back.
// One or two frames are lost besides.
func thereAndBack(t *testing.T, lost ...int) (frames int) {
	w, a, b := newFastAir()
	deaf := false
	w.FateOf = func(f *flight) fate {
		return fate{Lost: slices.Contains(lost, f.Number) || deaf && f.Sent.Bursts != nil}
	}
	w.connect(t, a, b)
	w.carry(t, a, b, text(300))
	w.carry(t, b, a, text(300))
	w.Must(t, 20*time.Second, "go fast", func() bool { return a.isFast() && b.isFast() })
	message := text(100_000)
	ardoptest.Must(t, a.Enqueue(message))
	w.Must(t, time.Minute, "begin", func() bool { return len(b.Received) > 300 })
	deaf = true
	w.Must(t, 90*time.Second, "fall back", func() bool { return !a.isFast() && !b.isFast() })
	inARDOP := len(b.Received)
	w.Must(t, time.Minute, "go on in ARDOP", func() bool { return len(b.Received) > inARDOP })
	deaf = false
	w.Must(t, 4*time.Minute, "come back", func() bool { return a.isFast() && b.isFast() })
	frames = len(w.Log) + 2
	w.Must(t, 10*time.Minute, "deliver", func() bool { return a.Queued() == 0 })
	if !bytes.Equal(b.Received[300:], message) {
		t.Fatalf("without frames %v, %d bytes arrived\n%s", lost, len(b.Received), w.Transcript())
	}
	w.carry(t, b, a, text(300))
	return frames
}

func TestEveryFrameOfTheChangeoverAndTheFallbackMayBeLost(t *testing.T) {
	t.Parallel()
	for lost := range thereAndBack(t) {
		thereAndBack(t, lost)
		thereAndBack(t, lost, lost+1)
		thereAndBack(t, lost, lost+2)
	}
}

func TestALinkFallsBackWhileARDOPCarriesMoreAndNoLonger(t *testing.T) {
	w, a, b := newFastAir()
	w.Level = 20
	spoilt := true
	w.FateOf = func(f *flight) fate {
		return fate{Damaged: spoilt && len(f.Sent.Bursts) > 0 && f.Sent.Bursts[0].Runs != nil, Failed: 0xFF}
	}
	w.connect(t, a, b)
	ardoptest.Must(t, a.Enqueue(text(1_000_000)))
	w.Must(t, time.Minute, "fall back", func() bool { return len(b.Received) > 0 })
	w.Run(45 * time.Second)
	if a.isFast() || len(b.Received) < 8000 {
		t.Errorf("%d bytes have come\n%s", len(b.Received), w.Transcript())
	}
	spoilt = false
	w.Must(t, 3*time.Minute, "come back", a.isFast)
	w.Run(5 * time.Minute)
	if len(eventsOf[protocol.WaveformChanged](a)) != 3 || !bytes.HasPrefix(text(1_000_000), b.Received) {
		t.Error(w.Transcript())
	}
}

func TestALinkOnWhichKennellyConnectsButCarriesNothingStillDelivers(t *testing.T) {
	for _, pollsLost := range []int{0, 2, 4} { // of five
		w, a, b := newFastAir()
		polls := 0
		w.FateOf = func(f *flight) fate {
			if len(f.Sent.Bursts) == 0 {
				return fate{}
			}
			last := f.Sent.Bursts[len(f.Sent.Bursts)-1]
			if strings.HasSuffix(last.Describe(), "poll") {
				polls++
				return fate{Lost: polls%5 < pollsLost}
			}
			return fate{Lost: last.Runs != nil}
		}
		w.connect(t, a, b)
		ardoptest.Must(t, a.Enqueue(text(2000)))
		w.Must(t, 70*time.Second, "deliver", func() bool { return len(b.Received) == 2000 })
	}
}

func TestDataThatLooksLikeARestartIsStillData(t *testing.T) {
	w, a, b := newFastAir()
	w.FateOf = func(f *flight) fate { return fate{Lost: f.Sent.Bursts != nil} }
	w.connect(t, a, b)
	w.Run(8 * time.Second)
	c := a.session().change
	w.carry(t, a, b, c.inARDOP(c.change(wire.KindRestart, c.latest+1)).Frame.Data)
}

func TestALaterVersionIsAnsweredInOurs(t *testing.T) {
	w, a, b := newFastAir()
	w.FateOf = func(f *flight) fate {
		if f.Number == 4 {
			offer, _ := wire.ParseControl(f.Sent.Bursts[0].Message, nil)
			offer.Change.Version++
			f.Sent.Bursts[0].Message, _ = offer.Pack()
			f.Sent.Bursts[0].Supplement = []byte("news")
		}
		return fate{}
	}
	w.connect(t, a, b)
	w.carry(t, a, b, text(1000))
	if answer, _ := wire.ParseControl(w.Log[5].Sent.Bursts[0].Message, nil); answer.Kind != wire.KindAnswer ||
		answer.Change.Version != wire.Version {
		t.Errorf("the answer is %+v", answer)
	}
}

func TestBothStationsOfAFastLinkIdentifyInARDOP(t *testing.T) {
	w, a, b := newFastAir()
	w.connect(t, a, b)
	w.carry(t, a, b, text(400_000))
	for _, s := range []*station{a, b} {
		last := protocol.Time(0)
		for _, f := range w.Log {
			if f.From == s.seat && f.Sent.Frame.Type == ardop.ID {
				last = f.Start
			} else if f.From == s.seat && f.Start.Sub(last) > 10*time.Minute {
				t.Fatalf("no ID by %v", time.Duration(f.Start))
			}
		}
		if last == 0 || strings.Contains(w.Frames(0), "poll") {
			t.Error(w.Transcript())
		}
	}
}
