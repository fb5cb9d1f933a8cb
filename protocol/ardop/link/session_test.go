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
	w.must(t, time.Minute, "the message", func() bool { return string(b.received) == "Hi" })
	ardoptest.Must(t, b.Enqueue([]byte("73")))
	w.must(t, time.Minute, "the reply", func() bool { return string(a.received) == "73" })
	a.Disconnect()
	w.run(time.Minute)
	var kinds []string
	for _, word := range strings.Fields(w.story()) {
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
	a.wantEnding(t, protocol.Closed)
	b.wantEnding(t, protocol.Closed)
	if unsent := eventsOf[protocol.Ended](b)[0].Unsent; unsent != 0 {
		t.Errorf("%d bytes that arrived are counted as unsent", unsent)
	}
}

// L2 is among these: the lost frame may be the BREAK or its ACK.
func TestAnyOneOrTwoFramesMayBeLostOrDamaged(t *testing.T) {
	for first := range 22 {
		for second := first; second < first+4; second++ {
			for _, harm := range []fate{{lost: true}, {damaged: true}} {
				w, a, b := newAir()
				w.fateOf = func(f *flight) fate { return map[bool]fate{true: harm}[f.number == first || f.number == second] }
				there, back := text(2500), text(1100)
				ardoptest.Must(t, errors.Join(a.Enqueue(there), a.Call(callB, 5)))
				w.must(t, time.Minute, "connect", b.connected)
				ardoptest.Must(t, b.Enqueue(back))
				what := fmt.Sprintf("both streams, with frames %d and %d %+v", first, second, harm)
				w.must(t, 5*time.Minute, what, func() bool { return bytes.Equal(b.received, there) && bytes.Equal(a.received, back) })
				a.Disconnect()
				w.run(time.Minute)
				a.wantEnding(t, protocol.Closed)
				b.wantEnding(t, protocol.Closed)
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
		w.must(t, 20*time.Minute, "the data", func() bool { return len(b.received) == 6000 })
		widest := slices.MaxFunc(w.log, func(f, g *flight) int { return int(f.Frame.Type.Layout().Width - g.Frame.Type.Layout().Width) })
		if got := eventsOf[protocol.Connected](b)[0].Width; got != width || widest.Frame.Type.Layout().Width != width {
			t.Errorf("a %d Hz call made a %d Hz link that used %v", width, got, widest.Frame.Type)
		}
	}
}

func TestRefusals(t *testing.T) {
	w, a, b := newAir()
	b.set(func(s *protocol.Settings) { s.Bandwidth = protocol.BandwidthOffer{Width: 2000, Forced: true} })
	a.set(func(s *protocol.Settings) { s.Bandwidth.Width = 500 })
	ardoptest.Must(t, a.Call(callB, 5))
	w.run(time.Minute)
	w.wantStory(t, "A:ConReq500M B:ConRejBW B:IDFrame")
	a.wantEnding(t, protocol.NoBandwidthFits)

	for lead, want := range map[time.Duration]bool{-200 * time.Millisecond: false, 2 * time.Second: true} {
		w, a, b = newAir()
		b.set(func(s *protocol.Settings) { s.BusyBlock = true })
		w.run(5 * time.Second)
		w.busy = lead > 0
		w.run(lead)
		ardoptest.Must(t, a.Call(callB, 5))
		w.run(-lead)
		w.busy = true // the call itself trips the detector
		if w.run(10 * time.Second); want {
			a.wantEnding(t, protocol.ChannelBusy)
		} else if !a.connected() {
			t.Errorf("a call on a clear channel was blocked: %s", w.story())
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
			w.run(20 * time.Second)
			if c.identifiesAs.IsZero() {
				w.wantStory(t, "A:ConReq2000M A:ConReq2000M")
				a.wantEnding(t, protocol.Unanswered)
				if len(eventsOf[protocol.Pending](b)) != 2 || len(eventsOf[protocol.PendingCancelled](b)) != 2 || len(eventsOf[protocol.CallHeard](b)) != 2 {
					t.Errorf("H5: the scanner was told %+v", b.events)
				}
				return
			}
			a.Disconnect()
			w.run(time.Minute)
			if last := w.log[len(w.log)-1]; last.from != b || last.Frame.Caller != c.identifiesAs || eventsOf[protocol.Called](b)[0].Target != c.target {
				t.Errorf("the last frame was %+v", last.Frame)
			}
		})
	}
}

func TestACallerOfCQCanBeCalledBack(t *testing.T) {
	w, a, b := newAir()
	b.react = func(event protocol.Event) {
		if heard, ok := event.(protocol.CallHeard); ok {
			ardoptest.Must(t, b.Call(heard.Caller, 5))
		}
	}
	ardoptest.Must(t, a.Call(protocol.CQ, 5))
	w.must(t, 20*time.Second, "connect", func() bool { return a.connected() && b.connected() })
}

func TestBreakPurgesAndRestoreLosesNothing(t *testing.T) {
	w, a, b := newAir()
	b.set(func(s *protocol.Settings) { s.AutoBreak = false })
	w.connect(t, a, b)
	ardoptest.Must(t, b.Enqueue([]byte("urgent")))
	if w.run(20 * time.Second); len(a.received) > 0 {
		t.Fatal("it broke in without AUTOBREAK")
	}
	message := text(5000)
	ardoptest.Must(t, a.Enqueue(message))
	w.must(t, time.Minute, "some data", func() bool { return len(b.received) > 0 })
	b.Break()
	w.must(t, time.Minute, "the turnover", func() bool { return string(a.received) == "urgent" })
	if purged := eventsOf[protocol.TurnGiven](a)[0].Purged; a.Queued() != 0 || purged != len(message)-len(b.received) {
		t.Errorf("%d bytes are queued, %d purged and %d delivered", a.Queued(), purged, len(b.received))
	}
	ardoptest.Must(t, a.Restore())
	w.must(t, 5*time.Minute, "the rest", func() bool { return bytes.Equal(b.received, message) })
}

func TestPurgeAndRestoreWithAFrameOnTheAir(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	message := text(3000)
	ardoptest.Must(t, a.Enqueue(message))
	w.run(2 * time.Second)
	if a.Purge(); a.Queued() != len(a.sending.Frame.Data) {
		t.Errorf("%d bytes are left", a.Queued())
	}
	if w.run(20 * time.Second); a.Queued() != 0 || len(b.received) == 0 || len(b.received) == len(message) {
		t.Errorf("%d bytes arrived", len(b.received))
	}
	ardoptest.Must(t, a.Restore())
	w.must(t, 5*time.Minute, "the rest, once", func() bool { return bytes.Equal(b.received, message) })
}

func TestModesShiftWithThePath(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	message := text(40000)
	ardoptest.Must(t, a.Enqueue(message))
	w.level = 30
	w.must(t, 2*time.Minute, "the fastest mode", func() bool { return strings.Contains(w.story(), "16QAM.2000.100") })
	w.level = -5
	w.fateOf = func(f *flight) fate { return fate{damaged: len(f.Frame.Data) > 64} }
	w.run(10 * time.Second)
	before := len(b.received)
	w.must(t, 2*time.Minute, "a mode that works", func() bool { return len(b.received) > before })
	if !bytes.HasPrefix(message, b.received) {
		t.Error("the data is wrong")
	}
}

func TestFSKOnlyAndFMModes(t *testing.T) {
	for want, change := range map[string]func(*protocol.Settings){
		"4FSK.500.100":  func(s *protocol.Settings) { s.FSKOnly = true },
		"4FSK.2000.600": func(s *protocol.Settings) { s.TuningRange = 0 },
	} {
		w, a, b := newAir()
		w.level = 30
		a.set(change)
		w.connect(t, a, b)
		ardoptest.Must(t, a.Enqueue(text(9000)))
		if w.run(time.Minute); strings.Contains(w.story(), "PSK") || !strings.Contains(w.story(), want+".") {
			t.Errorf("want %s: %s", want, w.story())
		}
	}
}

func TestTimeouts(t *testing.T) {
	t.Run("L5: the peer idles for ever", func(t *testing.T) {
		w, a, b := newAir()
		b.set(func(s *protocol.Settings) { s.Timeout = 30 * time.Second })
		w.connect(t, a, b)
		w.run(45 * time.Second)
		b.wantEnding(t, protocol.TimedOut)
		a.wantEnding(t, protocol.Closed)
		if !strings.Contains(w.story(), "B:IDFrame B:DISC A:END") {
			t.Errorf("rule 1.8: %s", w.story())
		}
	})
	t.Run("the caller vanishes", func(t *testing.T) {
		w, a, b := newAir()
		w.fateOf = func(f *flight) fate { return fate{lost: f.number > 0} }
		ardoptest.Must(t, a.Call(callB, 1))
		w.run(15 * time.Second)
		b.wantEnding(t, protocol.CallerVanished)
	})
	t.Run("DISC is not answered", func(t *testing.T) {
		w, a, b := newAir()
		w.connect(t, a, b)
		w.fateOf = func(*flight) fate { return fate{lost: true} }
		a.Disconnect()
		b.Disconnect()
		w.run(20 * time.Second)
		a.wantEnding(t, protocol.Unconfirmed)
		b.wantEnding(t, protocol.Unconfirmed)
		if got := strings.Count(w.story(), "A:DISC"); got != discTries {
			t.Errorf("%d DISCs", got)
		}
	})
}

func TestAnEndWithoutASessionClosesOnlyALinkThatIsClosing(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	end := ardop.Reception{Frame: ardop.Frame{Header: sessionless(ardop.End)}, OK: true}
	w.must(t, time.Second, "a quiet moment", func() bool { return a.sending == nil })
	if a.Heard(end); !a.State().Linked() {
		t.Fatal("someone else's END closed the link")
	}
	w.fateOf = func(*flight) fate { return fate{lost: true} }
	a.Disconnect()
	w.must(t, 5*time.Second, "a DISC", func() bool { return strings.HasSuffix(w.story(), "A:DISC") && a.sending == nil })
	a.Heard(end)
	w.step()
	a.wantEnding(t, protocol.Closed)
}

func TestAPeerThatRestartsCanCallAgain(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	a.Abort()
	w.step()
	a.events = nil
	ardoptest.Must(t, errors.Join(a.Enqueue([]byte("again")), a.Call(callB, 5)))
	w.must(t, 30*time.Second, "a new link", func() bool { return string(b.received) == "again" })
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
		if got = append(got, fresh...); !inStep {
			t.Fatalf("%q is out of step", f.data)
		}
	}
	if _, inStep := in.accept(ardop.Frame{Header: ardop.Header{Type: 0x4B}, Data: []byte("z")}); inStep || string(got) != "abcdefghi" {
		t.Errorf("got %q, and a frame after a gap was in step: %v", got, inStep)
	}
}

func TestAShortMessageGoesInAShortFrameAndANAKIsAnsweredAtOnce(t *testing.T) {
	w, a, b := newAir()
	w.level = 25
	w.fateOf = func(f *flight) fate { return fate{damaged: f.number == 4} }
	ardoptest.Must(t, errors.Join(a.Enqueue([]byte("FF\r")), a.Call(callB, 1)))
	w.must(t, 15*time.Second, "the message", func() bool { return len(b.received) > 0 })
	first, nak, repeat := w.log[4], w.log[5], w.log[6]
	if first.end.Sub(first.start) > 1500*time.Millisecond || repeat.start.Sub(nak.end) > 2*replyDelay || repeat.Leader != shortLeader {
		t.Error(w.tell(true))
	}
}

func TestAModeThatNeverWorksIsGivenUpWhateverTheQuality(t *testing.T) {
	w, a, b := newAir()
	w.level = 30
	w.fateOf = func(f *flight) fate { return fate{damaged: f.Frame.Type.Layout().Width == 2000} } // a narrow filter
	ardoptest.Must(t, errors.Join(a.Enqueue(text(200_000)), a.Call(callB, 1)))
	w.run(10 * time.Minute)
	if best := 120 * 512; len(b.received) < best*6/10 {
		t.Errorf("%d bytes of the %d that the 1000 Hz modes allow\n%s", len(b.received), best, w.story())
	}
}

func TestA15AReplyThatAStallHasMadeLateDoesNotTalkOverTheRepeat(t *testing.T) {
	w, a, b := newAir()
	w.connect(t, a, b)
	w.run(5 * time.Second)
	late := ardop.Reception{Frame: b.session().frame(ardop.Idle), OK: true, End: w.now.Add(-3 * time.Second)}
	w.must(t, time.Minute, "a pause", func() bool { return b.sending == nil })
	b.Heard(late)
	if _, sent := b.Next(func() bool { return true }); sent {
		t.Error("it talked over a frame")
	}
	if _, sent := b.Next(func() bool { return false }); !sent {
		t.Error("it never answered")
	}
}
