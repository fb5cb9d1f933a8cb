package link

import (
	"bytes"
	"errors"
	"testing"
	"time"

	"pgregory.net/rapid"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
)

func TestALateACKIsNotTakenForThatOfTheNextFrame(t *testing.T) {
	w, a, b := newAir()
	message := text(32)
	// The first ACK crosses with the repeat, and the second would land just after a short frame that is lost.
	fates := map[int]fate{5: {Delay: 3400 * time.Millisecond}, 7: {Delay: 2300 * time.Millisecond}, 8: {Lost: true}}
	w.FateOf = func(f *flight) fate { return fates[f.Number] }
	ardoptest.Must(t, errors.Join(a.Enqueue(message[:16]), a.Call(callB, 1)))
	w.Must(t, time.Minute, "the first frame", func() bool { return len(b.Received) > 0 })
	ardoptest.Must(t, a.Enqueue(message[16:]))
	w.Must(t, time.Minute, "the second frame", func() bool { return bytes.Equal(b.Received, message) })
}

// The answers start to take far longer in mid-link, as when a sound server falls behind. Frames are lost at random,
// so that any answer which confirms the wrong frame leaves a hole.
func TestHoweverLateTheAnswersComeNoneConfirmsTheNextFrame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, a, b := newAir()
		w.Level = -8 // for short frames, and so many of them
		delay := time.Duration(rapid.IntRange(20, 300).Draw(t, "tenths of a second")) * 100 * time.Millisecond
		from, lost := rapid.IntRange(4, 12).Draw(t, "from"), rapid.SliceOfN(rapid.Bool(), 50, 50).Draw(t, "lost")
		w.FateOf = func(f *flight) fate {
			if f.Number < from {
				return fate{}
			} else if f.From == b.seat {
				return fate{Delay: delay}
			}
			return fate{Lost: lost[f.Number%len(lost)]}
		}
		message := text(400)
		_, _ = a.Enqueue(message), a.Call(callB, 1)
		w.Until(10*time.Minute, func() bool {
			confirmed := 0
			for _, d := range eventsOf[protocol.Delivered](a) {
				confirmed += d.Bytes
			}
			if confirmed > len(b.Received) || !bytes.HasPrefix(message, b.Received) {
				t.Fatalf("%d bytes are confirmed, and %d have arrived\n%s", confirmed, len(b.Received), w.Transcript())
			}
			return confirmed == len(message) || len(eventsOf[protocol.Ended](a)) > 0
		})
	})
}
