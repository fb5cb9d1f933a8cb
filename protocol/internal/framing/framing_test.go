package framing

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

// byTrial tries every way of cutting a message.
func byTrial(frames []Frame, bytes int) float64 {
	if bytes <= 0 {
		return 0
	}
	least := byTrial(frames, bytes-frames[0].Bytes) + frames[0].Seconds
	if len(frames) > 1 {
		least = min(least, byTrial(frames[1:], bytes))
	}
	return least
}

func TestThePlanIsTheQuickestAndNeverFallsAsTheMessageGrows(t *testing.T) {
	frame := rapid.Custom(func(t *rapid.T) Frame {
		return Frame{4 * rapid.IntRange(2, 30).Draw(t, "words"), rapid.Float64Range(1, 9).Draw(t, "seconds")}
	})
	rapid.Check(t, func(t *rapid.T) {
		frames, bytes := rapid.SliceOfN(frame, 1, 4).Draw(t, "frames"), rapid.IntRange(1, 300).Draw(t, "bytes")
		p := NewPlan(frames, bytes)
		excess, exact := p.least(bytes)-byTrial(frames, bytes), bytes <= exactFrames*p.fastest.Bytes
		if excess > p.fastest.Seconds || exact && (math.Abs(excess) > 1e-9 || p.least(bytes-1) > p.least(bytes)) {
			t.Fatalf("it takes %v, which is %v too long", p.least(bytes), excess)
		}
	})
}

func TestTheOddEndGoesLast(t *testing.T) {
	short, long := Frame{16, 2.2}, Frame{1024, 5}
	if p := NewPlan([]Frame{short, long}, 2060); p.After(short) <= p.After(long) {
		t.Errorf("the short frame first ranks %v, and the long %v", p.After(short), p.After(long))
	}
}
