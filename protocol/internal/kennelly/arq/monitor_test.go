package arq

import (
	"testing"

	"heaviside/protocol/internal/kennelly/wire"
)

func TestAMonitorDropsRepeatsButNotTheNextLinkOfTheSamePair(t *testing.T) {
	data := func(text string) wire.Report {
		b := wire.NewBurst(wire.Header{Width: 500, Link: 7, Rate: 9}, 100, []byte(text))
		return wire.Report{Header: b.Header, Verdicts: []wire.Verdict{{OK: true, Block: b.Blocks[0]}}}
	}
	offer := wire.Report{Header: wire.Control{Kind: wire.KindOffer}.Burst(500, 7, 10).Header}
	var m Monitor
	for i, step := range []struct {
		heard wire.Report
		fresh int
	}{{data("first"), 1}, {data("first"), 0}, {data("other"), 1}, {offer, 0}, {data("first"), 1}} {
		if got := len(m.Fresh(step.heard)); got != step.fresh {
			t.Errorf("step %d gives %d blocks", i, got)
		}
	}
}
