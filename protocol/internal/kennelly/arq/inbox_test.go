package arq

import (
	"testing"

	"pgregory.net/rapid"

	"heaviside/protocol/internal/kennelly/wire"
)

func TestEveryBlockBeyondTheMarkGetsItsOwnGrade(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := wire.Burst{Header: wire.Header{Width: 2400, Rate: wire.Fastest}}
		var r wire.Report
		for i, held := range rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.5, 1, 9}), 1, wire.MostBlocks).Draw(t, "held") {
			b.Add(wire.BlockNumber(i), wire.Block{Offset: wire.Offset(i), Data: []byte{1}}, 0, wire.FullShare)
			r.Verdicts = append(r.Verdicts, wire.Verdict{OK: held == 9, Held: held, Block: b.Blocks[i]})
		}
		r.Header = b.Header
		var in Inbox
		in.Accept(r)
		heard, _ := wire.ParseControl(wire.Control{Status: in.Assess(r)}.Pack())
		brief, _ := wire.ParseControl(wire.Control{Status: in.Assess(r).Abridged()}.Pack())
		for i := int(in.Received); i < len(r.Verdicts); i++ {
			if want := r.Verdicts[i].Grade(); heard.Status.GradeOf(i, len(r.Verdicts)) != want ||
				brief.Status.GradeOf(i, len(r.Verdicts)) > want {
				t.Fatalf("block %d has grade %d, and the report %v", i, want, heard.Status.Grades)
			}
		}
	})
}
