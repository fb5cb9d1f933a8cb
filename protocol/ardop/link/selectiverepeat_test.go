package link

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/kennelly/wire"
)

// inFullFlow returns a fast link in which A is some way into a long message.
func inFullFlow(t *testing.T) (w *air, a, b *station, message []byte) {
	w, a, b = newFastAir()
	w.connect(t, a, b)
	message = text(60_000)
	ardoptest.Must(t, a.Enqueue(message))
	w.Must(t, time.Minute, "begin", func() bool { return len(b.Received) > 0 })
	w.Run(2 * time.Second)
	if !a.isFast() || a.State() != protocol.ISS || b.State() != protocol.IRS {
		t.Fatal(w.Transcript())
	}
	return w, a, b, message
}

func TestAPurgeKeepsTheBurstOnTheAirAndRestoreGoesOnFromIt(t *testing.T) {
	w, a, b, message := inFullFlow(t)
	a.Purge()
	kept := len(message) - len(a.Outbox().Purged())
	w.Must(t, 20*time.Second, "drain", func() bool { return a.Queued() == 0 })
	if len(b.Received) != kept || kept > len(message)/2 {
		t.Fatalf("%d bytes arrived, and %d were not purged", len(b.Received), kept)
	}
	began := w.Now
	w.carry(t, b, a, text(10))
	if w.Now.Sub(began) > 3*time.Second {
		t.Errorf("the other station still waits for the rest\n%s", w.Transcript())
	}
	ardoptest.Must(t, a.Restore())
	w.Must(t, 5*time.Minute, "deliver", func() bool { return bytes.Equal(b.Received, message) })
}

func TestBreakPurgesExactlyWhatHasNotArrived(t *testing.T) {
	w, a, b, message := inFullFlow(t)
	w.FateOf = func(f *flight) fate {
		return fate{Damaged: f.Sent.Bursts[0].Runs != nil && f.From == a.seat, Failed: 2}
	}
	w.Must(t, time.Minute, "a hole", func() bool { return a.session().change.fast.Sender.Arrived() > 0 })
	b.Break()
	w.carry(t, b, a, text(50))
	given := eventsOf[protocol.TurnGiven](a)
	if len(given) != 1 || !bytes.Equal(slices.Concat(b.Received, a.Outbox().Purged()), message) ||
		given[0].Purged != len(message)-len(b.Received) {
		t.Fatalf("%d bytes arrived, and the host was told %+v", len(b.Received), given)
	}
	w.Spoil(nil)
	w.carry(t, a, b, []byte("something else"))
}

func TestDataWaitsForTheSenderToFinishOrForBreak(t *testing.T) {
	w, a, b, message := inFullFlow(t)
	w.carry(t, b, a, text(50))
	if !bytes.Equal(b.Received, message) {
		t.Error("AUTOBREAK has interrupted a message")
	}
	a.set(func(s *protocol.Settings) { s.AutoBreak = false })
	ardoptest.Must(t, a.Enqueue(text(5)))
	w.Run(time.Minute)
	if a.Queued() != 5 || a.State() != protocol.IRS || b.State() != protocol.Idle {
		t.Errorf("without AUTOBREAK the stations are in %v and %v", a.State(), b.State())
	}
	a.Break()
	w.Must(t, 3*time.Second, "send", func() bool { return a.Queued() == 0 })
}

func TestEitherStationMayDisconnectInMidMessage(t *testing.T) {
	for side := range 2 {
		w, a, b, message := inFullFlow(t)
		[]*station{a, b}[side].Disconnect()
		w.Must(t, 15*time.Second, "close", func() bool { return !a.Connected() && !b.Connected() })
		a.WantEnding(t, protocol.Closed)
		b.WantEnding(t, protocol.Closed)
		if !bytes.Equal(slices.Concat(b.Received, a.Outbox().Purged()), message) {
			t.Errorf("%d bytes arrived, and %d can be restored", len(b.Received), len(a.Outbox().Purged()))
		}
	}
}

func TestALostAnswerToCloseIsGivenAgain(t *testing.T) {
	w, a, b := newFastAir()
	w.connect(t, a, b)
	w.carry(t, a, b, text(1000))
	first := len(w.Log)
	w.Spoil(map[int]fate{first + 1: {Lost: true}})
	a.Disconnect()
	w.Must(t, 10*time.Second, "close", func() bool { return !a.Connected() })
	a.WantEnding(t, protocol.Closed)
	if w.Frames(first) != "A:close B:closed A:close B:closed" {
		t.Error(w.Frames(first))
	}
}

func TestAnIdleFastLinkTimesOut(t *testing.T) {
	w, a, b := newFastAir()
	w.connect(t, a, b)
	w.carry(t, a, b, text(1000))
	w.Run(115 * time.Second)
	if !a.Connected() || !b.Connected() {
		t.Fatal("it has ended early")
	}
	w.Must(t, 15*time.Second, "time out", func() bool { return !a.Connected() && !b.Connected() })
	b.WantEnding(t, protocol.TimedOut)
}

func TestAHostThatStopsReadingHoldsTheSenderBack(t *testing.T) {
	w, a, b, message := inFullFlow(t)
	b.HoldBack(true)
	w.Run(wire.LongestBurst + time.Second)
	before := len(b.Received)
	w.carry(t, b, a, text(20)) // it may be writing, and read again only when that has gone
	w.Run(100 * time.Second)
	if len(b.Received) != before || a.Queued() != len(message)-before || !a.isFast() {
		t.Fatalf("%d bytes more have come\n%s", len(b.Received)-before, w.Transcript())
	}
	b.HoldBack(false)
	w.Must(t, 16*time.Second, "go on", func() bool { return len(b.Received) > before })
	w.Must(t, 5*time.Minute, "deliver", func() bool { return bytes.Equal(b.Received, message) })
}

func TestTwoStationsThatStartTogetherBothGetThrough(t *testing.T) {
	for size := 10; size < 30_000; size *= 3 {
		w, a, b := newFastAir()
		w.connect(t, a, b)
		w.Run(5 * time.Second)
		_, _ = a.Enqueue(text(size)), b.Enqueue(text(size))
		w.Must(t, 25*time.Second+time.Duration(size)*6*time.Millisecond, "deliver", func() bool {
			return len(a.Received) == size && len(b.Received) == size
		})
	}
}

func TestALostReportCostsAPollAndNoData(t *testing.T) {
	w, a, _, _ := inFullFlow(t)
	first := len(w.Log)
	w.Spoil(map[int]fate{first: {Lost: true}})
	w.Must(t, 5*time.Minute, "deliver", func() bool { return a.Queued() == 0 })
	repeated := slices.ContainsFunc(eventsOf[protocol.FrameSent](a), func(f protocol.FrameSent) bool {
		return f.Burst.Repeated > 0
	})
	if !strings.HasPrefix(w.Frames(first), "B:report A:poll B:report A:data") || repeated {
		t.Error(w.Frames(first))
	}
}

func TestAMonitorNamesTheSenderAndGivesItsHostTheDataOnce(t *testing.T) {
	w, a, b := newFastAir()
	w.Collides = func() bool { return false }
	m := w.add(protocol.MustCallSign("VK0TEST"))
	m.goFast()
	w.connect(t, a, b)
	w.carry(t, a, b, text(3000))
	w.carry(t, b, a, []byte("73"))
	var heard []byte
	for _, r := range eventsOf[protocol.Received](m) {
		heard = append(heard, r.Data...)
	}
	var senders []protocol.CallSign
	for _, f := range eventsOf[protocol.FrameHeard](m) {
		if f.Bytes > 0 {
			senders = append(senders, f.From)
		}
	}
	if !bytes.Equal(heard, append(text(3000), "73"...)) ||
		!slices.Equal(slices.Compact(senders), []protocol.CallSign{callA, callB}) {
		t.Errorf("it heard %d bytes from %v", len(heard), senders)
	}
}

func TestAFalseFrameDuringABurstDoesNotRestartTheLink(t *testing.T) {
	w, a, b := newFastAir()
	w.connect(t, a, b)
	ardoptest.Must(t, a.Enqueue(text(100_000)))
	w.Must(t, time.Minute, "begin", func() bool { return b.isFast() && len(b.Received) > 0 })
	w.Must(t, time.Minute, "send", func() bool { return a.Sending != nil })
	began := w.Now
	w.Must(t, time.Minute, "end the burst", func() bool { return a.Sending == nil })
	sent := len(w.Log)
	header := ardop.Header{Type: ardop.Modes[0].Even, Session: b.Session()}
	b.Heard(ardop.Reception{Frame: ardop.Frame{Header: header}, Start: began, End: w.Now})
	w.Run(20 * time.Second)
	if frames := w.Frames(sent); strings.Contains(frames, "restart") {
		t.Errorf("it sends %s", frames)
	}
}

func TestALateReportListensFirst(t *testing.T) {
	w, a, b := newFastAir()
	w.connect(t, a, b)
	ardoptest.Must(t, a.Enqueue(text(100_000)))
	w.Must(t, time.Minute, "begin", func() bool { return b.isFast() && len(b.Received) > 0 })
	b.Advance(w.Now.Add(time.Second), false) // its computer has stalled, and the peer is polling by now
	if _, sends := b.Next(func() bool { return true }); sends {
		t.Error("it sends over the poll")
	}
	if _, sends := b.Next(func() bool { return false }); !sends {
		t.Error("it does not send on a clear channel")
	}
}
