package outbox

import (
	"bytes"
	"testing"

	"pgregory.net/rapid"

	"heaviside/protocol"
)

// Until something newer has been delivered, purging and restoring lose nothing and keep the order.
func TestWhateverIsSetAsideComesBackInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var q Queue
		var owed []byte
		q.Open(protocol.CQ)
		next := byte(0)
		t.Repeat(map[string]func(*rapid.T){
			"write": func(t *rapid.T) {
				next++
				data := bytes.Repeat([]byte{next}, rapid.IntRange(1, 5).Draw(t, "size"))
				owed = append(owed, data...)
				if q.Add(data) != nil {
					t.Fatal("refused")
				}
			},
			"take": func(t *rapid.T) {
				if len(q.Purged()) == 0 {
					q.Take(rapid.IntRange(1, 7).Draw(t, "capacity"))
				}
			},
			"confirm": func(*rapid.T) { owed = owed[q.InHand():]; q.Confirm(q.InHand()) },
			"refuse":  func(*rapid.T) { q.PutBack() },
			"purge":   func(*rapid.T) { q.Purge() },
			"abandon": func(*rapid.T) { q.Abandon() },
			"restore": func(*rapid.T) { _ = q.Restore() },
		})
		q.Close()
		if q.Restore() != nil || !bytes.Equal(q.Take(len(owed)+1), owed) {
			t.Fatalf("%v came back, not %v", q.inHand, owed)
		}
	})
}

func TestWhatTheHostHasMovedOnFromIsNotRestored(t *testing.T) {
	x := protocol.MustCallSign("K0TEST")
	for name, moveOn := range map[string]func(*Queue){
		"a new call":           func(q *Queue) { q.Open(x) },
		"newer data delivered": func(q *Queue) { _ = q.Add([]byte("sent")); q.Confirm(len(q.Take(4))) },
	} {
		var q Queue
		_ = q.Add([]byte("old"))
		q.Purge()
		moveOn(&q)
		_ = q.Add([]byte("new"))
		q.Close()
		if string(q.Purged()) != "new" {
			t.Errorf("after %s, %q is set aside", name, q.Purged())
		}
	}
}
