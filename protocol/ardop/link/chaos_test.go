package link

import (
	"math/rand/v2"
	"testing"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/linktest"
)

func chaosBetween(random *rand.Rand, w *air, a, b *station) linktest.Chaos[Transmission] {
	for _, s := range []*station{a, b} {
		if s.Link != nil {
			s.set(func(s *protocol.Settings) { s.Bandwidth.Width = protocol.Bandwidths[random.IntN(4)] })
		}
	}
	if random.IntN(4) == 0 { // another link shares the channel
		c, d := w.add(protocol.MustCallSign("VK0TEST")), w.add(protocol.MustCallSign("N0CALL-5"))
		_, _ = c.Enqueue(ardoptest.Bytes(random, 2000)), c.Call(d.core.Settings.MyCall, 10)
	}
	if random.IntN(2) == 0 {
		return linktest.Chaos[Transmission]{Air: w.Air, Caller: b.seat, Called: a.seat, Target: callA}
	}
	return linktest.Chaos[Transmission]{Air: w.Air, Caller: a.seat, Called: b.seat, Target: callB}
}

func TestNeverAWrongByte(t *testing.T) {
	t.Parallel()
	linktest.NeverAWrongByte(t, func(random *rand.Rand) linktest.Chaos[Transmission] {
		w, a, b := newAir()
		return chaosBetween(random, w, a, b)
	})
}

func TestNeverAWrongByteWithALegacyPeer(t *testing.T) {
	t.Parallel()
	linktest.NeverAWrongByte(t, func(random *rand.Rand) linktest.Chaos[Transmission] {
		w, a, b := newAirWithLegacy(random)
		return chaosBetween(random, w, a, b)
	})
}
