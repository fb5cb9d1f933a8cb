package link

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

func TestNothingIsSentWithoutACallSign(t *testing.T) {
	w, a, _ := newAir()
	a.set(func(s *protocol.Settings) { s.MyCall = protocol.CallSign{} })
	ardoptest.Must(t, a.Enqueue([]byte("x")))
	for _, err := range []error{a.Call(callB, 1), a.Ping(callB, 1), a.StartBroadcast(), a.SendID(), a.SendTwoTone()} {
		if !errors.Is(err, protocol.ErrNoCallSign) {
			t.Errorf("got %v", err)
		}
	}
	w.Run(time.Hour)
	w.wantFrames(t, "")
}

func TestPing(t *testing.T) {
	w, a, _ := newAir()
	w.FateOf = func(f *flight) fate { return fate{Lost: f.Number == 0} }
	ardoptest.Must(t, a.Ping(callB, 5))
	w.Run(time.Minute)
	w.wantFrames(t, "A:Ping A:Ping B:PingAck B:IDFrame")
	if got := eventsOf[protocol.PingAnswered](a); len(got) != 1 || got[0].SNR != 12 || got[0].Quality != 90 {
		t.Errorf("the answers were %+v", got)
	}

	w, a, b := newAir()
	b.set(func(s *protocol.Settings) { s.AnswerPing = false })
	ardoptest.Must(t, a.Ping(callB, 2))
	w.Run(time.Minute)
	w.wantFrames(t, "A:Ping A:Ping")
	if len(eventsOf[protocol.PingHeard](b)) != 2 || len(eventsOf[protocol.StateChanged](a)) != 0 {
		t.Errorf("events: %+v and %+v", a.Seen, b.Seen)
	}
}

func blocks(s *station, origin protocol.Origin) (data [][]byte) {
	for _, r := range eventsOf[protocol.Received](s) {
		if r.Origin == origin {
			data = append(data, r.Data)
		}
	}
	return data
}

func TestBroadcastRepeatsAreDeliveredOnceAndFailuresAsErrors(t *testing.T) {
	w, a, b := newAir()
	a.set(func(s *protocol.Settings) { s.FECRepeats, s.FECID = 1, true })
	b.set(func(s *protocol.Settings) { s.Service = protocol.FEC })
	// After the ID: good and damaged, damaged and good, both damaged, both good, both damaged.
	w.FateOf = func(f *flight) fate { return fate{Damaged: slices.Contains([]int{2, 3, 5, 6, 9, 10}, f.Number)} }
	message := text(5 * 64)
	ardoptest.Must(t, errors.Join(a.Enqueue(message), a.StartBroadcast()))
	w.Run(2 * time.Minute)
	if len(w.Log) != 11 || w.Log[0].Sent.Frame.Type != ardop.ID || a.State() != protocol.Disc || a.Queued() != 0 {
		t.Errorf("the sender is in %v after %s", a.State(), w.Frames(0))
	}
	if got := bytes.Join(blocks(b, protocol.FromBroadcast), nil); !bytes.Equal(got,
		slices.Concat(message[:128], message[192:256])) {
		t.Errorf("delivered %q", got)
	}
	if got := len(blocks(b, protocol.Damaged)); got != 2 ||
		!slices.Contains(eventsOf[protocol.StateChanged](b), protocol.StateChanged{State: protocol.FECReceive}) {
		t.Errorf("%d damaged blocks, and states %v", got, eventsOf[protocol.StateChanged](b))
	}
}

func TestEachNewBroadcastFrameIsDelivered(t *testing.T) {
	w, a, b := newAir()
	c := w.add(protocol.MustCallSign("VK0TEST"))
	w.FateOf = func(f *flight) fate { return fate{Lost: f.Number == 1} }
	message := text(3 * 64)
	ardoptest.Must(t, errors.Join(a.Enqueue(message), a.StartBroadcast()))
	w.Run(13 * time.Second)
	ardoptest.Must(t, errors.Join(c.Enqueue([]byte("another even frame")), c.StartBroadcast()))
	w.Run(time.Minute)
	if got := bytes.Join(blocks(b, protocol.FromBroadcast), nil); !bytes.Equal(got,
		slices.Concat(message[:64], message[128:], []byte("another even frame"))) {
		t.Errorf("delivered %q", got)
	}
}

func TestMonitoringOthersAndKeepingThemOutOfOurLink(t *testing.T) {
	for _, monitor := range []bool{true, false} {
		w, a, b := newAir()
		c := w.add(protocol.MustCallSign("VK0TEST"))
		c.set(func(s *protocol.Settings) { s.Monitor = monitor })
		w.connect(t, a, b)
		ardoptest.Must(t, a.Enqueue(text(700)))
		w.Must(t, time.Minute, "the data", func() bool { return a.Queued() == 0 })
		a.Disconnect()
		w.Run(20 * time.Second)
		a.Seen = nil
		w.connect(t, a, c)
		overheard := bytes.Join(blocks(c, protocol.FromBroadcast), nil)
		if len(c.Received) > 0 || monitor != bytes.Equal(overheard, text(700)) ||
			monitor != (len(eventsOf[protocol.Identified](c)) == 2) {
			t.Errorf("with MONITOR %v: %d bytes in the link, %d overheard", monitor, len(c.Received), len(overheard))
		}
	}
}

// wantIdentified checks that each transmission is followed by an ID within ten minutes.
func (w *air) wantIdentified(t *testing.T) {
	t.Helper()
	for i, f := range w.Log {
		identifies := func(id *flight) bool {
			return id.From == f.From && id.Sent.Frame.Type == ardop.ID && id.End.Sub(f.Start) < 10*time.Minute
		}
		if !slices.ContainsFunc(w.Log[i:], identifies) {
			t.Fatalf("no ID follows %v at %v", f.Sent.Frame.Type, time.Duration(f.Start))
		}
	}
}

func TestEveryTransmissionIsIdentified(t *testing.T) {
	for name, start := range map[string]func(a *station) error{
		"a long link":      func(a *station) error { return errors.Join(a.Enqueue(text(300_000)), a.Call(callB, 2)) },
		"a long broadcast": func(a *station) error { return errors.Join(a.Enqueue(text(30_000)), a.StartBroadcast()) },
		"a ping":           func(a *station) error { return a.Ping(callB, 1) },
		"a failed call":    func(a *station) error { return a.Call(protocol.CQ, 1) },
		"the test tones":   func(a *station) error { return a.SendTwoTone() },
	} {
		t.Run(name, func(t *testing.T) {
			w, a, b := newAir()
			ardoptest.Must(t, start(a))
			w.Run(2 * time.Hour)
			w.wantIdentified(t)
			if len(w.Log) < 2 || len(b.Received) > 0 && !bytes.Equal(b.Received, text(300_000)) {
				t.Errorf("%d frames carried %d bytes", len(w.Log), len(b.Received))
			}
		})
	}
}

func TestTheSecondIDWaitsForTheFirstOnesMorse(t *testing.T) {
	w, a, b := newAir()
	a.set(func(s *protocol.Settings) { s.MorseID = protocol.ShiftKeyed })
	w.connect(t, a, b)
	a.Disconnect()
	w.Run(time.Minute)
	first, second := w.Log[len(w.Log)-2], w.Log[len(w.Log)-1]
	if first.Sent.Morse != protocol.ShiftKeyed || second.Sent.Morse != protocol.NoMorse ||
		second.Start.Sub(first.End) < 6*time.Second {
		t.Errorf("%v lay between the IDs", second.Start.Sub(first.End))
	}
}

func TestStoppingAtAnyMomentIsBounded(t *testing.T) {
	stops := map[string]func(*station){
		"DISCONNECT":      func(s *station) { s.Disconnect() },
		"ABORT":           (*station).Abort,
		"losing the host": (*station).Withdraw,
	}
	for name, stop := range stops {
		for moment := 100 * time.Millisecond; moment < 12*time.Second; moment += 130 * time.Millisecond {
			for side := range 2 {
				w, a, b := newAir()
				ardoptest.Must(t, errors.Join(a.Enqueue(text(2000)), a.Call(callB, 3)))
				w.Run(moment)
				s := []*station{a, b}[side]
				if !s.State().Linked() {
					continue
				}
				stop(s)
				if !w.Until(20*time.Second, func() bool { return s.State() == protocol.Disc }) {
					t.Fatalf("%s at %v: still %v after %s", name, moment, s.State(), w.Frames(0))
				}
				w.Must(t, 4*time.Minute, "both to stop", func() bool {
					return !a.State().Linked() && !b.State().Linked()
				})
			}
		}
	}
}

func TestAbortAndAChangeOfServiceCutTheTransmission(t *testing.T) {
	for _, stop := range []func(*station){(*station).Abort, (*station).Withdraw, func(s *station) {
		s.set(func(s *protocol.Settings) { s.Service = protocol.ReceiveOnly })
	}} {
		w, a, _ := newAir()
		ardoptest.Must(t, a.SendTwoTone())
		w.Run(time.Second)
		stop(a)
		w.Step()
		if a.Sending != nil {
			t.Error("it is still transmitting")
		}
	}
}

func TestTheQueueRefusesWhatPassesItsLimit(t *testing.T) {
	_, a, _ := newAir()
	ardoptest.Must(t, a.Enqueue(make([]byte, protocol.QueueLimit-1)))
	if err := a.Enqueue([]byte("ab")); !errors.Is(err, protocol.ErrQueueFull) || a.Queued() != protocol.QueueLimit-1 {
		t.Errorf("got %v, with %d bytes queued", err, a.Queued())
	}
}
