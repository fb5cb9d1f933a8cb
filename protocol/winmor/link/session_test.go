package link

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/internal/linktest"
	"heaviside/protocol/winmor"
)

func (w *air) mustDeliver(t *testing.T, to *station, data []byte) {
	t.Helper()
	w.Must(t, time.Hour, "delivery", func() bool { return len(to.Received) >= len(data) })
	if !bytes.Equal(to.Received, data) {
		t.Fatalf("got %q", to.Received)
	}
}

func TestTheForwardingSessionOfSection8(t *testing.T) {
	w, a, b := newAir()
	a.keepTo("FSK4_2Car")
	b.keepTo("PSK4_2Car")
	ardoptest.Must(t, a.Call(callB, 5))
	w.Must(t, time.Minute, "connect", func() bool { return b.State() == protocol.IRS })
	ardoptest.Must(t, b.Enqueue(text(100)))
	w.Must(t, time.Minute, "the first data", func() bool { return len(a.Received) > 0 })
	ardoptest.Must(t, a.Enqueue(text(40)))
	w.mustDeliver(t, b, text(40))
	a.Disconnect()
	w.Run(time.Minute)
	w.wantFrames(
		t,
		0,
		"A:ConReq B:ACK(A0) A:IDLE B:BREAK A:ACK(00) B:PSK4_2Car(1 2) A:ACK(03) B:PSK4_2Car(3 3) A:ACK(03) B:IDLE "+
			"A:BREAK B:ACK(00) A:FSK4_2Car(1 2) B:ACK(03) A:DISC B:ACK(FF) A:IDFrame B:IDFrame",
	)
	for s, want := range map[*station]string{
		a: "CONNECTING, ISS, IRS, IRStoISS, ISS, DISCONNECTING, SENDID, DISC", b: "CONNECTPENDING, IRS, IRStoISS, ISS, IRS, SENDID, DISC",
	} {
		s.WantEnding(t, protocol.Closed)
		if s.states() != want {
			t.Errorf("the states were %s", s.states())
		}
	}
	last := w.Log[len(w.Log)-3:]
	if wait := last[2].Start.Sub(last[0].End); (wait - secondID).Abs() > 2*linktest.Tick {
		t.Errorf("the second ID came %v after the ACK", wait)
	}
	for i, f := range w.Log {
		if f.Sent.Frame.Type == winmor.ACK &&
			(f.Start.Sub(w.Log[i-1].End) < 100*time.Millisecond || f.Start.Sub(w.Log[i-1].End) > 500*time.Millisecond) {
			t.Errorf("an ACK came %v after its frame", f.Start.Sub(w.Log[i-1].End))
		}
	}
}

func TestOnlyFailedPacketsAreRepeatedAndTheirFormsAlternate(t *testing.T) {
	w, a, b := newAir()
	a.keepTo("FSK4_2Car")
	w.Spoil(map[int]fate{2: {Failed: 0b10}, 4: {Failed: 0b10}, 7: {Lost: true}})
	w.send(t, a, text(6*22))
	w.mustDeliver(t, b, text(6*22))
	w.wantFrames(
		t,
		2,
		"A:FSK4_2Car(1 2) B:ACK(01) A:FSK4_2Car(1* 3) B:ACK(01) A:FSK4_2Car(1 4) B:ACK(03) A:FSK4_2Car(1* 4*) B:ACK(03) A:FSK4_2Car(5 6)",
	)
	if interval := w.Log[8].Start.Sub(w.Log[6].Start); interval < 6800*time.Millisecond {
		t.Errorf("the repeat came after %v, sooner than section 9 allows", interval)
	}
}

func TestADeadCarrierDoesNotStallTheLink(t *testing.T) {
	w, a, b := newAir()
	a.keepTo("PSK4_8Car")
	w.FateOf = func(f *flight) fate { return fate{Failed: 0x10 * uint8(min(len(f.Sent.Frame.Packets), 1))} }
	w.send(t, a, text(600*34)) // twice round the PSNs
	w.mustDeliver(t, b, text(600*34))
	if frames := len(w.Log) / 2; frames > 600/6 {
		t.Errorf("it took %d frames", frames)
	}
}

func TestAShiftAsksForTheLastPSNAndCutsTheRestAfresh(t *testing.T) {
	w, a, b := newAir()
	a.keepTo("PSK4_8Car")
	w.Spoil(map[int]fate{2: {Failed: 0b00100000}, 5: {Lost: true}})
	w.send(t, a, text(1000))
	w.Must(t, time.Minute, "a frame", func() bool { return len(b.Received) > 0 })
	a.keepTo("FSK4_2Car")
	w.mustDeliver(t, b, text(1000))
	w.wantFrames(t, 3, "B:ACK(DF) A:ReqPSN B:ACK(02) A:ReqPSN B:ACK(02) A:FSK4_2Car(3 4)")
	if !strings.Contains(a.states(), "ISS, ISS MODE SHIFT, ISS") ||
		!strings.Contains(b.states(), "IRS, IRS MODE SHIFT, IRS") {
		t.Errorf("the states were %s, and %s", a.states(), b.states())
	}
}

func TestTheModeFollowsThePathWhateverTheACKsStrengthSays(t *testing.T) {
	for _, width := range []protocol.Bandwidth{winmor.Narrow, winmor.Wide} {
		w, a, b := newAir()
		w.Level = 12
		b.set(func(s *protocol.Settings) { s.Winmor.Bandwidth = width })
		w.send(t, a, text(400_000))
		for _, level := range []dsp.DB{10, 22, 3.5, -2} {
			w.FateOf = func(f *flight) fate {
				if mode := f.Sent.Frame.Type.Mode(); mode != nil && needs[mode.Name][0] > level {
					return fate{Failed: 0xFF}
				}
				return fate{}
			}
			w.Run(4 * time.Minute)
			before, best := len(b.Received), 0
			w.Run(2 * time.Minute)
			for _, mode := range allowedModes(width, a.core.Settings) {
				if needs[mode.Name][0] <= level {
					best = max(best, mode.Capacity()*int(2*time.Minute/(mode.Duration()+cycleOverhead)))
				}
			}
			if got := len(b.Received) - before; got < best*2/3 {
				t.Errorf("%d Hz at %v dB: %d bytes crossed, of a possible %d", width, level, got, best)
			}
		}
		if slices.ContainsFunc(w.Log, func(f *flight) bool {
			return f.Sent.Frame.Type.Mode() != nil && !f.Sent.Frame.Type.Mode().Fits(width)
		}) {
			t.Errorf("a mode did not fit %d Hz", width)
		}
	}
}

func TestRobustKeepsToThreeModes(t *testing.T) {
	w, a, b := newAir()
	a.set(func(s *protocol.Settings) { s.Winmor.Robust = true })
	w.send(t, a, text(68))
	w.mustDeliver(t, b, text(68))
	ardoptest.Must(t, a.Enqueue([]byte("FQ\r")))
	w.Run(20 * time.Second)
	w.wantFrames(t, 2, "A:PSK4_2Car(1 2) B:ACK(03)")
	if !strings.Contains(w.Frames(0), "FSK4_2CarShort(3 3)") {
		t.Errorf("three bytes did not go in the short frame: %s", w.Frames(0))
	}
}

func TestBreakAndOverTurnTheLinkRoundAndLoseNothing(t *testing.T) {
	w, a, b := newAir()
	for _, s := range []*station{a, b} {
		s.set(func(s *protocol.Settings) { s.AutoBreak, s.Winmor.Mode = false, "FSK4_2Car" })
	}
	w.send(t, a, text(200))
	w.Must(t, time.Minute, "a frame", func() bool { return len(b.Received) > 0 })
	ardoptest.Must(t, b.Enqueue([]byte("my turn")))
	b.Break()
	w.mustDeliver(t, a, []byte("my turn"))
	w.Run(20 * time.Second)
	if a.State() != protocol.IRS || a.Queued() != 200-44 {
		t.Errorf("without AUTOBREAK it is %v with %d bytes", a.State(), a.Queued())
	}
	first := len(w.Log)
	b.Over()
	w.mustDeliver(t, b, text(200))
	if !strings.Contains(w.Frames(first), "B:OVER A:BREAK B:ACK(00) A:FSK4_2Car(3 4)") {
		t.Error(w.Frames(first))
	}
}

func TestCallsAndTheirEndings(t *testing.T) {
	lose := func(from int) func(*flight) fate { return func(f *flight) fate { return fate{Lost: f.Number >= from} } }
	for want, c := range map[protocol.Ending]struct {
		fateOf func(*flight) fate
		story  string
	}{
		protocol.Unanswered:  {lose(0), "A:ConReq A:ConReq A:ConReq A:IDFrame"},
		protocol.Unconfirmed: {lose(2), "A:ConReq B:ACK(A0) A:DISC A:DISC A:DISC A:DISC A:DISC A:IDFrame B:IDFrame"},
		protocol.Closed:      {func(f *flight) fate { return fate{Lost: f.Number == 1 || f.Number == 5} }, "A:ConReq B:ACK(A0) A:ConReq B:ACK(A0) A:DISC B:ACK(FF) A:DISC B:ACK(FF) A:IDFrame B:IDFrame"},
	} {
		w, a, _ := newAir()
		w.FateOf = c.fateOf
		ardoptest.Must(t, a.Call(callB, 3))
		w.Until(time.Minute, func() bool { return a.State() == protocol.ISS && a.Disconnect() })
		w.Run(3 * time.Minute)
		w.wantFrames(t, 0, c.story)
		a.WantEnding(t, want)
	}
}

func TestAnIdleLinkTimesOut(t *testing.T) {
	w, a, b := newAir()
	ardoptest.Must(t, a.Call(callB, 3))
	w.Run(140 * time.Second)
	a.WantEnding(t, protocol.TimedOut)
	b.WantEnding(t, protocol.TimedOut)
}

func TestCallsThatAreNotTaken(t *testing.T) {
	for name, change := range map[string]func(*protocol.Settings){
		"not listening": func(s *protocol.Settings) { s.Listen = false },
		"another call":  func(s *protocol.Settings) { s.MyCall = protocol.MustCallSign("K0TEST") },
		"receive only":  func(s *protocol.Settings) { s.Service = protocol.ReceiveOnly },
		"busy":          func(s *protocol.Settings) { s.BusyBlock = true },
	} {
		w, a, b := newAir()
		w.Busy = true
		b.set(change)
		w.Run(5 * time.Second)
		ardoptest.Must(t, a.Call(callB, 2))
		w.Run(time.Minute)
		if strings.Contains(w.Frames(0), "B:") || b.State() != protocol.Disc {
			t.Errorf("%s: %s", name, w.Frames(0))
		}
	}
}

func TestACallerThatStartsAgainGetsAFreshLink(t *testing.T) {
	w, a, b := newAir()
	w.send(t, a, []byte("one"))
	w.mustDeliver(t, b, []byte("one"))
	a.Abort()
	w.Run(time.Second)
	w.send(t, a, []byte("two"))
	w.mustDeliver(t, b, []byte("onetwo"))
}

func TestBothStationsIdentifyWithinTenMinutes(t *testing.T) {
	w, a, b := newAir()
	a.keepTo("FSK4_2Car")
	w.send(t, a, text(12000))
	w.mustDeliver(t, b, text(12000))
	a.Abort()
	w.Run(15 * time.Minute)
	for _, s := range []*station{a, b} {
		since := linkcore.Never
		for _, f := range w.Log {
			switch {
			case f.From != s.seat:
			case f.Sent.Frame.Type != winmor.ID:
				since = min(since, f.Start)
			case f.End.Sub(since) > 10*time.Minute:
				t.Errorf("%v waited %v", f.Sent.Frame.Caller, f.End.Sub(since))
			default:
				since = linkcore.Never
			}
		}
		if since != linkcore.Never {
			t.Errorf("%v did not identify at the end", s.core.Settings.MyCall)
		}
	}
	if !strings.Contains(w.Frames(0), "A:IDFrame B:ACK(00)") {
		t.Error("rule 8.6 was not followed")
	}
}

func TestAFalseACKEndsTheLinkInPlaceOfLeavingAHole(t *testing.T) {
	w, a, b := newAir()
	a.keepTo("FSK4_2Car")
	w.FateOf = func(f *flight) fate {
		if f.Number == 3 {
			f.Sent.Frame.Code = 3
		}
		return fate{Failed: map[int]uint8{2: 0b10}[f.Number]}
	}
	w.send(t, a, text(80))
	w.Run(time.Minute)
	b.WantEnding(t, protocol.OutOfStep)
	if len(b.Received) > 0 {
		t.Errorf("it delivered %q", b.Received)
	}
}

func TestALateSecondACKIsNotTakenForTheNextFrames(t *testing.T) {
	w, a, b := newAir()
	a.keepTo("FSK4_2CarShort")
	// The first ACK comes just after the repeat, and the second just after the frame that would follow, which is lost.
	w.Spoil(map[int]fate{3: {Delay: 4600 * time.Millisecond}, 5: {Delay: 3 * time.Second}, 6: {Lost: true}})
	w.send(t, a, text(24))
	w.Run(time.Minute)
	w.wantFrames(t, 2, "A:FSK4_2CarShort(1 2) B:ACK(03) A:FSK4_2CarShort(1* 2*) B:ACK(03) A:FSK4_2CarShort(3 4)")
	if !bytes.Equal(b.Received, text(24)) {
		t.Errorf("got %q", b.Received)
	}
}

func TestAnACKOffThePeersFrequencyCountsOnlyTheSecondTime(t *testing.T) {
	w, a, b := newAir()
	a.keepTo("FSK4_2Car")
	w.FateOf = func(f *flight) fate { return fate{Offset: dsp.Hz(40 * min(f.Number/3, 1))} }
	w.send(t, a, text(88))
	w.mustDeliver(t, b, text(88))
	w.wantFrames(t, 2, "A:FSK4_2Car(1 2) B:ACK(03) A:FSK4_2Car(1* 2*) B:ACK(03) A:FSK4_2Car(3 4)")
}

func TestRefusals(t *testing.T) {
	w, a, _ := newAir()
	if !errors.Is(a.Ping(callB, 1), protocol.ErrNoPing) || !errors.Is(a.StartBroadcast(), protocol.ErrQueueEmpty) {
		t.Error("a ping or an empty broadcast was taken")
	}
	ardoptest.Must(t, a.SendIDAfter(5*time.Second))
	if err := a.Call(callB, 1); err == nil || err.Error() != "Not from state SENDID" {
		t.Errorf("got %v", err)
	}
	w.Run(10 * time.Second)
	if len(w.Log) != 1 || time.Duration(w.Log[0].Start) != 5*time.Second {
		t.Error(w.Frames(0))
	}
}
