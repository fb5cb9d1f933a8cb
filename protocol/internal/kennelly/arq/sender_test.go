package arq

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/outbox"
)

func TestAStreamArrivesWhateverIsLostAndHoweverWrongTheGrades(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data, random := randomData(rapid.IntRange(1, 6000).Draw(t, "size")), rand.New(
			rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0),
		)
		var queue outbox.Queue
		_ = queue.Add(data)
		s := NewSender(rapid.SampledFrom(wire.Widths[:]).Draw(t, "width"), 1,
			dsp.DB(rapid.IntRange(-20, 40).Draw(t, "snr")), &queue)
		in := Inbox{
			Received: wire.Mark(0).Plus(-rapid.IntRange(0, 6000).Draw(t, "bytes before the marks go round")),
			Epoch:    wire.Epoch(random.Uint32()),
		}
		s.Restart(in.Epoch, in.Received)
		var got []byte
		for bursts := 0; queue.Size() > 0; bursts++ {
			behind := []time.Duration{0, wire.LongestHeader}[random.IntN(2)] // a control burst
			b, _, _ := s.Next(min(s.Longest(), wire.LongestBurst-behind), time.Duration(random.IntN(2))*time.Second)
			if err := b.Check(); err != nil || b.Blocks == nil || bursts > 5000 {
				t.Fatalf("burst %d is %+v: %v", bursts, b.Header, err)
			}
			if random.IntN(3) == 0 {
				s.Missed(dsp.DB(40*random.Float64() - 20))
				continue
			}
			r := wire.Report{Header: b.Header}
			for _, block := range b.Blocks {
				r.Verdicts = append(
					r.Verdicts,
					wire.Verdict{
						Block: block,
						OK:    random.IntN(2) == 0,
						Held:  2 * random.Float64(),
						SINR:  dsp.DB(40*random.Float64() - 10),
					},
				)
			}
			got = slices.Concat(got, bytes.Join(in.Accept(r), nil))
			status := in.Assess(r)
			status.Grades[0] = []wire.Grade{status.Grades[0], wire.Grade(random.IntN(16))}[random.IntN(2)]
			confirmed, ok := s.Confirm(in.Received)
			queue.Confirm(confirmed)
			s.Learn(b, status)
			if !ok || !bytes.Equal(got, data[:len(data)-queue.Size()]) {
				t.Fatalf("%d bytes have arrived, and %d are left of %d", len(got), queue.Size(), len(data))
			}
		}
	})
}

func TestABlockTooLargeForAnyIncrementIsCutAgain(t *testing.T) {
	var queue outbox.Queue
	_ = queue.Add(randomData(1000))
	s := NewSender(500, 1, 25, &queue)
	first, _, _ := s.Next(wire.LongestBurst, 0)
	s.Learn(first, wire.Status{Level: 25, Grades: []wire.Grade{10}}) // it all but decoded
	s.Guess(500, -20)
	if b, _, _ := s.Next(wire.LongestBurst-wire.LongestHeader, 0); len(b.Blocks) == 0 {
		t.Error("the burst is empty")
	}
}

func TestAMarkBeyondWhatWasSentConfirmsNothing(t *testing.T) {
	var queue outbox.Queue
	_ = queue.Add(make([]byte, 100))
	s := NewSender(500, 1, 10, &queue)
	s.Restart(1, 5000)
	s.Next(wire.LongestBurst, 0)
	for _, mark := range []wire.Mark{0, 4999, 5101} {
		if bytes, ok := s.Confirm(mark); ok || bytes != 0 {
			t.Errorf("the mark %d confirms %d bytes", mark, bytes)
		}
	}
}

func TestABlockFromBeforeARestartIsPassedOver(t *testing.T) {
	in := Inbox{Received: 10, Epoch: 2}
	for e, want := range []int{1: 0, 2: 1} {
		if fresh := in.Accept(
			wire.Report{
				Verdicts: []wire.Verdict{
					{OK: true, Block: wire.Block{Offset: wire.Mark(10).InEpoch(wire.Epoch(e)), Data: []byte("x")}},
				},
			},
		); len(fresh) != want {
			t.Errorf("epoch %d gives %q", e, fresh)
		}
	}
}

func randomData(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data) // it never fails
	return data
}
