package link

import (
	"bytes"
	"errors"
	"testing"
	"time"

	"pgregory.net/rapid"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/winmor"
)

func (w *air) broadcast(a *station, width protocol.Bandwidth, data []byte) error {
	a.set(func(s *protocol.Settings) { s.Winmor.BroadcastWidth = width })
	err := errors.Join(a.Enqueue(data), a.StartBroadcast())
	w.Until(time.Hour, func() bool { return a.State() == protocol.Disc })
	return err
}

// copied has each damaged packet in brackets.
func (s *station) copied() (text []byte) {
	for _, e := range eventsOf[protocol.Received](s) {
		if e.Origin == protocol.Damaged {
			e.Data = []byte("[" + string(e.Data) + "]")
		}
		text = append(text, e.Data...)
	}
	return text
}

func TestBroadcastsAreStaggeredAsInSection7(t *testing.T) {
	w, a, b := newAir()
	ardoptest.Must(t, errors.Join(w.broadcast(a, winmor.Narrow, text(50)), w.broadcast(a, winmor.Wide, text(100))))
	w.wantFrames(t, 0, "A:FEC500(1 1) A:FEC500(1 2) A:FEC500(2 3) A:FEC500(3 3) A:IDFrame "+
		"A:FEC1600(1 2 3 4 1 2 3 4) A:FEC1600(1 2 3 4 5 6 7 8) A:FEC1600(5 6 7 8 5 6 7 8) A:IDFrame")
	if got := b.copied(); string(got) != string(text(50))+string(text(100)) || a.Queued() != 0 {
		t.Errorf("got %q", got)
	}
}

func TestAnyOneCopyOfEachPacketIsEnough(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, a, b := newAir()
		width := rapid.SampledFrom([]protocol.Bandwidth{winmor.Narrow, winmor.Wide}).Draw(t, "width")
		sent, parity := text(rapid.IntRange(1, 7000).Draw(t, "size")), rapid.IntRange(0, 1).Draw(t, "parity")
		w.FateOf = func(f *flight) fate {
			if f.Sent.Frame.Type.Broadcast() && f.Number%2 == parity {
				return fate{Lost: rapid.Bool().Draw(t, "lost"), Failed: rapid.Byte().Draw(t, "failed")}
			}
			return fate{}
		}
		if err := w.broadcast(a, width, sent); err != nil || !bytes.Equal(b.copied(), sent) {
			t.Fatalf("%v: got %q\n%s", err, b.copied(), w.Frames(0))
		}
	})
}

func TestAPacketThatFailsTwiceIsMarkedInItsPlace(t *testing.T) {
	w, a, b := newAir()
	w.Spoil(map[int]fate{1: {Failed: 0b01}, 2: {Failed: 0b10}, 3: {Lost: true}, 4: {Lost: true}})
	sent := text(5 * 22)
	ardoptest.Must(t, w.broadcast(a, winmor.Narrow, sent))
	if got, want := string(b.copied()), string(sent[:22])+"[garbage]"+string(sent[44:66])+"[]"+string(
		sent[88:],
	); got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestABroadcastThatFollowsAnotherIsNoRepeat(t *testing.T) {
	w, a, b := newAir()
	w.Spoil(map[int]fate{5: {Lost: true}})
	for _, message := range []string{"same ", "same ", "other"} {
		ardoptest.Must(t, w.broadcast(a, winmor.Narrow, []byte(message)))
	}
	if got := string(b.copied()); got != "same same other" {
		t.Errorf("got %q", got)
	}
}

func TestStoppingABroadcastClearsTheQueueAndIdentifies(t *testing.T) {
	w, a, _ := newAir()
	ardoptest.Must(t, errors.Join(a.Enqueue(text(500)), a.StartBroadcast()))
	w.Run(6 * time.Second)
	a.StopBroadcast()
	w.Run(time.Minute)
	w.wantFrames(t, 0, "A:FEC500(1 1) A:FEC500(1 2) A:IDFrame")
	if a.Queued() != 0 || !w.Log[1].Lost {
		t.Errorf("%d bytes are left", a.Queued())
	}
}
