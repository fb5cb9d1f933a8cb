package link

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

func TestAWholeLink(t *testing.T) {
	w, a, b := newAir()
	ardoptest.Must(t, errors.Join(a.Enqueue([]byte("Hi")), a.Call(callB, 5)))
	w.Must(t, time.Minute, "the message", func() bool { return string(b.Received) == "Hi" })
	ardoptest.Must(t, b.Enqueue([]byte("73")))
	w.Must(t, time.Minute, "the reply", func() bool { return string(a.Received) == "73" })
	a.Disconnect()
	w.Run(time.Minute)
	var kinds []string
	for _, word := range strings.Fields(w.Frames(0)) {
		if strings.Contains(word, ".") {
			word = word[:2] + "data"
		}
		kinds = append(kinds, word)
	}
	want := "A:ConReq2000M B:ConAck2000 A:ConAck2000 B:DataACK A:data B:DataACK A:IDLE B:BREAK A:DataACK " +
		"B:data A:DataACK B:IDLE A:DISC B:END A:IDFrame B:IDFrame"
	if got := strings.Join(kinds, " "); got != want {
		t.Errorf("the frames were\n%s\nnot\n%s", got, want)
	}
	a.WantEnding(t, protocol.Closed)
	b.WantEnding(t, protocol.Closed)
	if unsent := eventsOf[protocol.Ended](b)[0].Unsent; unsent != 0 {
		t.Errorf("%d bytes that arrived are counted as unsent", unsent)
	}
}

// The lost frame may be the BREAK or its ACK.
func TestAnyOneOrTwoFramesMayBeLostOrDamaged(t *testing.T) {
	for first := range 22 {
		for second := first; second < first+4; second++ {
			for _, harm := range []fate{{Lost: true}, {Damaged: true}} {
				w, a, b := newAir()
				w.FateOf = func(f *flight) fate {
					if f.Number == first || f.Number == second {
						return harm
					}
					return fate{}
				}
				there, back := text(2500), text(1100)
				ardoptest.Must(t, errors.Join(a.Enqueue(there), a.Call(callB, 5)))
				w.Must(t, time.Minute, "connect", b.Connected)
				ardoptest.Must(t, b.Enqueue(back))
				what := fmt.Sprintf("both streams, with frames %d and %d %+v", first, second, harm)
				w.Must(t, 5*time.Minute, what, func() bool {
					return bytes.Equal(b.Received, there) && bytes.Equal(a.Received, back)
				})
				a.Disconnect()
				w.Run(time.Minute)
				a.WantEnding(t, protocol.Closed)
				b.WantEnding(t, protocol.Closed)
			}
		}
	}
}

func TestBandwidthIsNegotiatedAndKeptTo(t *testing.T) {
	for _, width := range protocol.Bandwidths {
		w, a, b := newAir()
		a.set(func(s *protocol.Settings) { s.CallBandwidth = protocol.BandwidthOffer{Width: width, Forced: true} })
		w.connect(t, a, b)
		ardoptest.Must(t, a.Enqueue(text(6000)))
		w.Must(t, 20*time.Minute, "the data", func() bool { return len(b.Received) == 6000 })
		widest := slices.MaxFunc(w.Log, func(f, g *flight) int {
			return int(f.Sent.Frame.Type.Layout().Width - g.Sent.Frame.Type.Layout().Width)
		})
		if got := eventsOf[protocol.Connected](b)[0].Width; got != width ||
			widest.Sent.Frame.Type.Layout().Width != width {
			t.Errorf("a %d Hz call made a %d Hz link that used %v", width, got, widest.Sent.Frame.Type)
		}
	}
}

func TestRefusals(t *testing.T) {
	w, a, b := newAir()
	b.set(func(s *protocol.Settings) { s.Bandwidth = protocol.BandwidthOffer{Width: 2000, Forced: true} })
	a.set(func(s *protocol.Settings) { s.Bandwidth.Width = 500 })
	ardoptest.Must(t, a.Call(callB, 5))
	w.Run(time.Minute)
	w.wantFrames(t, "A:ConReq500M B:ConRejBW B:IDFrame")
	a.WantEnding(t, protocol.NoBandwidthFits)

	for lead, want := range map[time.Duration]bool{-200 * time.Millisecond: false, 2 * time.Second: true} {
		w, a, b = newAir()
		b.set(func(s *protocol.Settings) { s.BusyBlock = true })
		w.Run(5 * time.Second)
		w.Busy = lead > 0
		w.Run(lead)
		ardoptest.Must(t, a.Call(callB, 5))
		w.Run(-lead)
		w.Busy = true // the call itself trips the detector
		w.Run(10 * time.Second)
		if want {
			a.WantEnding(t, protocol.ChannelBusy)
		} else if !a.Connected() {
			t.Errorf("a call on a clear channel was blocked: %s", w.Frames(0))
		}
	}
}

func TestWhoIsAnswered(t *testing.T) {
	aux := protocol.MustCallSign("K0TEST-B")
	for name, c := range map[string]struct {
		target, identifiesAs protocol.CallSign
		change               func(*protocol.Settings)
	}{
		"an auxiliary call": {aux, aux, func(s *protocol.Settings) { s.AuxCalls = []protocol.CallSign{aux} }},
		"CQ, if asked to":   {protocol.CQ, callB, func(s *protocol.Settings) { s.AuxCalls = []protocol.CallSign{protocol.CQ} }},
		"CQ":                {target: protocol.CQ, change: func(*protocol.Settings) {}},
		"someone else":      {target: aux, change: func(*protocol.Settings) {}},
		"not listening":     {target: callB, change: func(s *protocol.Settings) { s.Listen = false }},
		"in FEC":            {target: callB, change: func(s *protocol.Settings) { s.Service = protocol.FEC }},
		"no call sign":      {target: aux, change: func(s *protocol.Settings) { s.MyCall, s.AuxCalls = protocol.CallSign{}, []protocol.CallSign{aux} }},
	} {
		t.Run(name, func(t *testing.T) {
			w, a, b := newAir()
			b.set(c.change)
			ardoptest.Must(t, a.Call(c.target, 2))
			w.Run(20 * time.Second)
			if c.identifiesAs.IsZero() {
				w.wantFrames(t, "A:ConReq2000M A:ConReq2000M")
				a.WantEnding(t, protocol.Unanswered)
				if len(eventsOf[protocol.Pending](b)) != 2 || len(eventsOf[protocol.PendingCancelled](b)) != 2 ||
					len(eventsOf[protocol.CallHeard](b)) != 2 {
					t.Errorf("the scanner was told %+v", b.Seen)
				}
				return
			}
			a.Disconnect()
			w.Run(time.Minute)
			if last := w.Log[len(w.Log)-1]; last.From != b.seat || last.Sent.Frame.Caller != c.identifiesAs ||
				eventsOf[protocol.Called](b)[0].Target != c.target {
				t.Errorf("the last frame was %+v", last.Sent.Frame)
			}
		})
	}
}

func TestACallerOfCQCanBeCalledBack(t *testing.T) {
	w, a, b := newAir()
	b.React = func(event protocol.Event) {
		if heard, ok := event.(protocol.CallHeard); ok {
			ardoptest.Must(t, b.Call(heard.Caller, 5))
		}
	}
	ardoptest.Must(t, a.Call(protocol.CQ, 5))
	w.Must(t, 20*time.Second, "connect", func() bool { return a.Connected() && b.Connected() })
}

func TestBreakPurgesAndRestoreLosesNothing(t *testing.T) {
	w, a, b := newAir()
	b.set(func(s *protocol.Settings) { s.AutoBreak = false })
	w.connect(t, a, b)
	ardoptest.Must(t, b.Enqueue([]byte("urgent")))
	w.Run(20 * time.Second)
	if len(a.Received) > 0 {
		t.Fatal("it broke in without AUTOBREAK")
	}
	message := text(5000)
	ardoptest.Must(t, a.Enqueue(message))
	w.Must(t, time.Minute, "some data", func() bool { return len(b.Received) > 0 })
	b.Break()
	w.Must(t, time.Minute, "the turnover", func() bool { return string(a.Received) == "urgent" })
	if purged := eventsOf[protocol.TurnGiven](a)[0].Purged; a.Queued() != 0 || purged != len(message)-len(b.Received) {
		t.Errorf("%d bytes are queued, %d purged and %d delivered", a.Queued(), purged, len(b.Received))
	}
	ardoptest.Must(t, a.Restore())
	w.Must(t, 5*time.Minute, "the rest", func() bool { return bytes.Equal(b.Received, message) })
}

func TestPurgeAndRestoreWithAFrameOnTheAir(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	message := text(3000)
	ardoptest.Must(t, a.Enqueue(message))
	w.Run(2 * time.Second)
	a.Purge()
	if a.Queued() != len(a.Sending.Sent.Frame.Data) {
		t.Errorf("%d bytes are left", a.Queued())
	}
	w.Run(20 * time.Second)
	if a.Queued() != 0 || len(b.Received) == 0 || len(b.Received) == len(message) {
		t.Errorf("%d bytes arrived", len(b.Received))
	}
	ardoptest.Must(t, a.Restore())
	w.Must(t, 5*time.Minute, "the rest, once", func() bool { return bytes.Equal(b.Received, message) })
}

func TestModesShiftWithThePath(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	message := text(40000)
	ardoptest.Must(t, a.Enqueue(message))
	w.Level = 30
	w.Must(t, 2*time.Minute, "the fastest mode", func() bool { return strings.Contains(w.Frames(0), "16QAM.2000.100") })
	w.Level = -5
	w.FateOf = func(f *flight) fate { return fate{Damaged: len(f.Sent.Frame.Data) > 64} }
	w.Run(10 * time.Second)
	before := len(b.Received)
	w.Must(t, 2*time.Minute, "a mode that works", func() bool { return len(b.Received) > before })
	if !bytes.HasPrefix(message, b.Received) {
		t.Error("the data is wrong")
	}
}

func TestFSKOnlyAndFMModes(t *testing.T) {
	for want, change := range map[string]func(*protocol.Settings){
		"4FSK.500.100":  func(s *protocol.Settings) { s.FSKOnly = true },
		"4FSK.2000.600": func(s *protocol.Settings) { s.TuningRange = 0 },
	} {
		w, a, b := newAir()
		w.Level = 30
		a.set(change)
		w.connect(t, a, b)
		ardoptest.Must(t, a.Enqueue(text(9000)))
		w.Run(time.Minute)
		if strings.Contains(w.Frames(0), "PSK") || !strings.Contains(w.Frames(0), want+".") {
			t.Errorf("want %s: %s", want, w.Frames(0))
		}
	}
}

func TestTimeouts(t *testing.T) {
	t.Run("the peer idles for ever", func(t *testing.T) {
		w, a, b := newAir()
		b.set(func(s *protocol.Settings) { s.Timeout = 30 * time.Second })
		w.connect(t, a, b)
		w.Run(45 * time.Second)
		b.WantEnding(t, protocol.TimedOut)
		a.WantEnding(t, protocol.Closed)
		if !strings.Contains(w.Frames(0), "B:IDFrame B:DISC A:END") {
			t.Errorf("rule 1.8: %s", w.Frames(0))
		}
	})
	t.Run("the caller vanishes", func(t *testing.T) {
		w, a, b := newAir()
		w.FateOf = func(f *flight) fate { return fate{Lost: f.Number > 0} }
		ardoptest.Must(t, a.Call(callB, 1))
		w.Run(15 * time.Second)
		b.WantEnding(t, protocol.CallerVanished)
	})
	t.Run("DISC is not answered", func(t *testing.T) {
		w, a, b := newAir()
		w.connect(t, a, b)
		w.FateOf = func(*flight) fate { return fate{Lost: true} }
		a.Disconnect()
		b.Disconnect()
		w.Run(20 * time.Second)
		a.WantEnding(t, protocol.Unconfirmed)
		b.WantEnding(t, protocol.Unconfirmed)
		if got := strings.Count(w.Frames(0), "A:DISC"); got != discTries {
			t.Errorf("%d DISCs", got)
		}
	})
}

func TestAnEndWithoutASessionClosesOnlyALinkThatIsClosing(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	end := ardop.Reception{Frame: ardop.Frame{Header: sessionless(ardop.End)}, OK: true}
	w.Must(t, time.Second, "a quiet moment", func() bool { return a.Sending == nil })
	a.Heard(end)
	if !a.State().Linked() {
		t.Fatal("someone else's END closed the link")
	}
	w.FateOf = func(*flight) fate { return fate{Lost: true} }
	a.Disconnect()
	w.Must(t, 5*time.Second, "a DISC", func() bool {
		return strings.HasSuffix(w.Frames(0), "A:DISC") && a.Sending == nil
	})
	a.Heard(end)
	w.Step()
	a.WantEnding(t, protocol.Closed)
}

func TestAPeerThatRestartsCanCallAgain(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	a.Abort()
	w.Step()
	a.Seen = nil
	ardoptest.Must(t, errors.Join(a.Enqueue([]byte("again")), a.Call(callB, 5)))
	w.Must(t, 30*time.Second, "a new link", func() bool { return string(b.Received) == "again" })
	if why := eventsOf[protocol.Ended](b)[0].Why; why != protocol.PeerRestarted {
		t.Errorf("the old link ended because %v", why)
	}
}

func TestInboxSeesThroughAChangeOfModeAfterALostACK(t *testing.T) {
	var in inbox
	var got []byte
	for _, f := range []struct {
		t    ardop.Type
		data string
	}{{0x50, "abcdef"}, {0x50, "abcdef"}, {0x48, "ab"}, {0x49, "cd"}, {0x4A, "efgh"}, {0x4B, "i"}} {
		fresh, inStep := in.accept(ardop.Frame{Header: ardop.Header{Type: f.t}, Data: []byte(f.data)})
		got = append(got, fresh...)
		if !inStep {
			t.Fatalf("%q is out of step", f.data)
		}
	}
	if _, inStep := in.accept(ardop.Frame{Header: ardop.Header{Type: 0x4B}, Data: []byte("z")}); inStep ||
		string(got) != "abcdefghi" {
		t.Errorf("got %q, and a frame after a gap was in step: %v", got, inStep)
	}
}

func TestAShortMessageGoesInAShortFrameAndANAKIsAnsweredAtOnce(t *testing.T) {
	w, a, b := newAir()
	w.Level = 25
	w.FateOf = func(f *flight) fate { return fate{Damaged: f.Number == 4} }
	ardoptest.Must(t, errors.Join(a.Enqueue([]byte("FF\r")), a.Call(callB, 1)))
	w.Must(t, 15*time.Second, "the message", func() bool { return len(b.Received) > 0 })
	first, nak, repeat := w.Log[4], w.Log[5], w.Log[6]
	if first.End.Sub(first.Start) > 1500*time.Millisecond || repeat.Start.Sub(nak.End) > 2*replyDelay ||
		repeat.Sent.Leader != shortLeader {
		t.Error(w.Transcript())
	}
}

func TestAModeThatNeverWorksIsGivenUpWhateverTheQuality(t *testing.T) {
	w, a, b := newAir()
	w.Level = 30
	w.FateOf = func(f *flight) fate { return fate{Damaged: f.Sent.Frame.Type.Layout().Width == 2000} } // a narrow filter
	ardoptest.Must(t, errors.Join(a.Enqueue(text(200_000)), a.Call(callB, 1)))
	w.Run(10 * time.Minute)
	if best := 120 * 512; len(b.Received) < best*6/10 {
		t.Errorf("%d bytes of the %d that the 1000 Hz modes allow\n%s", len(b.Received), best, w.Frames(0))
	}
}

func TestAReplyThatAStallHasMadeLateDoesNotTalkOverTheRepeat(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	w.Run(5 * time.Second)
	late := ardop.Reception{Frame: b.session().frame(ardop.Idle), OK: true, End: w.Now.Add(-3 * time.Second)}
	w.Must(t, time.Minute, "a pause", func() bool { return b.Sending == nil })
	b.Heard(late)
	if _, sent := b.Next(func() bool { return true }); sent {
		t.Error("it talked over a frame")
	}
	if _, sent := b.Next(func() bool { return false }); !sent {
		t.Error("it never answered")
	}
}
