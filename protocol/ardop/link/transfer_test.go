package link

import (
	"bytes"
	"testing"
	"time"

	"pgregory.net/rapid"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/linkcore"
)

// courier stands for a second way of moving data. It never transmits: the test carries its bytes by hand.
type courier struct {
	transfer
	linkcore.Position
}

func (c *courier) suspend() position          { return c.Position }
func (c *courier) resume(at position, _ bool) { c.Position = at }

// carryByHand moves bytes as another waveform would, and leaves them unconfirmed.
func carryByHand(from, to *station, bytes int) {
	data := from.core.Queue.Take(bytes)
	to.Received = append(to.Received, data...)
	to.session().data.(*courier).Received += offset(len(data))
}

func TestATransferCanBeSuspendedAndResumedAtAnyMoment(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, a, b := newAir()
		ends, messages := [2]*station{a, b}, [2][]byte{text(5000), text(3000)}
		_, _ = a.Enqueue(messages[0]), a.Call(callB, 5)
		w.Until(time.Minute, func() bool { return a.Connected() && b.Connected() })
		_ = b.Enqueue(messages[1])
		lost := rapid.SliceOfN(rapid.IntRange(0, 4), 7, 7).Draw(t, "lost")
		w.FateOf = func(f *flight) fate { return fate{Lost: lost[f.Number%len(lost)] == 4 && f.Number < 30} }
		own := [2]transfer{a.session().data, b.session().data}
		for range rapid.IntRange(1, 4).Draw(t, "changes") {
			w.Run(time.Duration(rapid.IntRange(0, 12000).Draw(t, "ms")) * time.Millisecond)
			w.Until(time.Minute, func() bool { return a.Sending == nil && b.Sending == nil })
			for i, s := range ends {
				s.session().changeTransfer(&courier{transfer: own[i]}, offset(len(ends[1-i].Received)), false)
			}
			for i, s := range ends {
				carryByHand(s, ends[1-i], rapid.IntRange(0, 700).Draw(t, "carried"))
			}
			sender := rapid.IntRange(0, 1).Draw(t, "sender")
			for i, s := range ends {
				if at := s.session().data.suspend(); at.Received != offset(len(s.Received)) {
					t.Fatalf("side %d stands at %+v, and its host has had %d bytes", i, at, len(s.Received))
				}
				s.session().changeTransfer(own[i], offset(len(ends[1-i].Received)), i == sender)
			}
		}
		w.Until(10*time.Minute, func() bool { return a.Queued()+b.Queued() == 0 })
		if !bytes.Equal(b.Received, messages[0]) || !bytes.Equal(a.Received, messages[1]) {
			t.Fatalf("%d and %d bytes arrived\n%s", len(b.Received), len(a.Received), w.Transcript())
		}
	})
}

func TestAnOffsetThatCannotBeTrueEndsTheLinkAndConfirmsNothing(t *testing.T) {
	for _, claimed := range []offset{-1, 101} {
		w, a, b := newAir()
		w.connect(t, a, b)
		ardoptest.Must(t, a.Enqueue(text(100)))
		a.session().changeTransfer(a.session().data, claimed, true)
		w.Step()
		a.WantEnding(t, protocol.OutOfStep)
		if eventsOf[protocol.Ended](a)[0].Unsent != 100 {
			t.Errorf("the host was told %+v", a.Seen)
		}
	}
}
