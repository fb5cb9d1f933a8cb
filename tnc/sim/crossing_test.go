package sim

import (
	"errors"
	"testing"
	"time"

	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
)

// Two stations that call each other in step are each deaf to the start of the other's call.
func TestStationsThatCallEachOtherInStepConnect(t *testing.T) {
	lengthy(t)
	for _, air := range []protocol.Air{protocol.ARDOP, protocol.WINMOR} {
		for seed := range uint64(20) {
			c := config(channel.Conditions{Noise: []float64{1e-3, 0.3}[seed%2], Seed: seed})
			c.A.Air, c.B.Air = air, air
			pair, headStart := NewPair(c), time.Duration(seed/2%6)*Tick
			pair.RunUntil(3*time.Second, func() bool { return false })
			atA, atB := collect(pair.A, protocol.FromLink), collect(pair.B, protocol.FromLink)
			ardoptest.Must(t,
				errors.Join(pair.A.Enqueue([]byte("to B")), pair.B.Enqueue([]byte("to A")), pair.A.Call(c.B.MyCall, 5)))
			pair.RunUntil(headStart, func() bool { return false })
			ardoptest.Must(t, pair.B.Call(c.A.MyCall, 5))
			if !pair.RunUntil(time.Minute, func() bool { return atA.String() == "to A" && atB.String() == "to B" }) {
				t.Errorf("%v, %v apart, seed %d: they got %q and %q", air, headStart, seed, atA, atB)
			}
		}
	}
}
