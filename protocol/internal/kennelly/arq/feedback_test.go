package arq

import (
	"testing"

	"heaviside/protocol/internal/kennelly/wire"
)

func TestABlockThatWasSureAndWrongNeverUrgesAFasterRate(t *testing.T) {
	for rate := range wire.Rate(wire.Rates) {
		b := wire.NewBurst(wire.Header{Width: 500, Rate: rate}, 0, make([]byte, 20))
		sure := wire.Verdict{Held: 2, SINR: wire.RateTable[rate].NeededSINR + 5}
		var in Inbox
		status := in.Assess(wire.Report{Header: b.Header, Verdicts: []wire.Verdict{sure}})
		if status.Level >= rate.Needs(500) {
			t.Errorf("rate %d needs %.1f dB, and is reported at %.1f", rate, rate.Needs(500), status.Level)
		}
	}
}

func TestARDOPsLevelIsBelievedOnlyWhereABurstCannotShowItsOwn(t *testing.T) {
	const inARDOP = 25
	noisy := wire.Report{Header: wire.Header{Width: 2000}, SNR: 5}
	if level := FirstLevel(noisy, inARDOP); level > 10 {
		t.Errorf("beside a burst at 5 dB it takes %.1f dB", level)
	}
	clipped := wire.Report{Header: wire.Header{Width: 2000}, SNR: 14}
	if level := FirstLevel(clipped, inARDOP); level != inARDOP {
		t.Errorf("beside a burst at its ceiling it takes %.1f dB", level)
	}
}
