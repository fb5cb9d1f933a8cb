package kennelly

import (
	"testing"

	"pgregory.net/rapid"
)

// Every message is some control's, so reading and writing it again must give it back.
func FuzzControl(f *testing.F) {
	f.Add(uint64(0x123456789AB), []byte{})
	f.Add(uint64(0x023456789AB), []byte("four"))
	f.Add(uint64(1<<MessageBits-1), []byte("sixteen of bytes"))
	f.Fuzz(func(t *testing.T, bits uint64, supplement []byte) {
		m := Message(bits % (1 << MessageBits))
		c, _ := ParseControl(m, supplement)
		const reserved = 1 // the last bit of a change
		if again, more := c.Pack(); again|reserved != m|reserved || c.Kind <= KindPoll && len(supplement) == len(more) && string(more) != string(supplement) {
			t.Errorf("%X %X packs as %X %X", m, supplement, again, more)
		}
		if tag := Tag(bits); tag.Fields().Pack() != tag {
			t.Errorf("the tag %X changes", tag)
		}
	})
}

func TestEveryBlockBeyondTheMarkGetsItsOwnGrade(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := Burst{Header: Header{Width: 2400, Rate: Fastest}}
		var r Report
		for i, held := range rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.5, 1, 9}), 1, MostBlocks).Draw(t, "held") {
			b.add(BlockNumber(i), Block{Offset(i), []byte{1}}, 0, FullShare)
			r.Verdicts = append(r.Verdicts, Verdict{OK: held == 9, Held: held, Block: b.Blocks[i]})
		}
		r.Header = b.Header
		var in Inbox
		in.Accept(r)
		heard, _ := ParseControl(Control{Status: in.Assess(r)}.Pack())
		brief, _ := ParseControl(Control{Status: in.Assess(r).Abridged()}.Pack())
		for i := int(in.Received); i < len(r.Verdicts); i++ {
			if want := r.Verdicts[i].grade(); heard.Status.gradeOf(i, len(r.Verdicts)) != want || brief.Status.gradeOf(i, len(r.Verdicts)) > want {
				t.Fatalf("block %d has grade %d, and the report %v", i, want, heard.Status.Grades)
			}
		}
	})
}
