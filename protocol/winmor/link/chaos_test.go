package link

import (
	"math/rand/v2"
	"testing"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/linktest"
	"heaviside/protocol/winmor"
)

func TestNeverAWrongByte(t *testing.T) {
	linktest.NeverAWrongByte(t, func(random *rand.Rand) linktest.Chaos[Transmission] {
		w, a, b := newAir()
		b.set(func(s *protocol.Settings) {
			s.Winmor.Bandwidth = []protocol.Bandwidth{winmor.Narrow, winmor.Wide}[random.IntN(2)]
		})
		if random.IntN(4) == 0 { // another link shares the channel
			c, d := w.add(protocol.MustCallSign("VK0TEST")), w.add(protocol.MustCallSign("N0CALL-5"))
			_, _ = c.Enqueue(ardoptest.Bytes(random, 2000)), c.Call(d.core.Settings.MyCall, 10)
		}
		return linktest.Chaos[Transmission]{
			Air:    w.Air,
			Caller: a.seat,
			Called: b.seat,
			Target: callB,
			Meddle: func(at *seat) {
				s := station{at.Layer.(*Link), at}
				switch random.IntN(3) {
				case 0:
					s.Over()
				case 1:
					s.keepTo("")
				default:
					s.keepTo(winmor.Modes[random.IntN(len(winmor.Modes))].Name)
				}
			},
		}
	})
}
