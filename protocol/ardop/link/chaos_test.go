package link

import (
	"math/rand/v2"
	"testing"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/linktest"
)

func chaosBetween(random *rand.Rand, w *air, a, b *station) linktest.Chaos[Transmission] {
	for _, s := range []*station{a, b} {
		if s.Link != nil {
			s.set(func(s *protocol.Settings) {
				s.Bandwidth.Width = max(protocol.Bandwidths[random.IntN(4)],
					500*protocol.Bandwidth(s.FastMode)) // 200 Hz links stay ARDOP
			})
		}
	}
	if random.IntN(4) == 0 { // another link shares the channel
		c, d := w.add(protocol.MustCallSign("VK0TEST")), w.add(protocol.MustCallSign("N0CALL-5"))
		for _, s := range []*station{c, d} {
			s.set(func(s *protocol.Settings) { s.FastMode = a.core.Settings.FastMode })
		}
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

func TestNeverAWrongByteInKennelly(t *testing.T) {
	t.Parallel()
	var stations []*station
	linktest.NeverAWrongByte(t, func(random *rand.Rand) linktest.Chaos[Transmission] {
		w, a, b := newFastAir()
		c, echoes, spells := chaosBetween(random, w, a, b), 0.3*random.Float64(), random.IntN(3) == 0
		var deafUntil protocol.Time // to bursts, which drives the link back to ARDOP
		c.Worsen = func(f *flight, fate *fate) {
			if spells && random.IntN(25) == 0 {
				deafUntil = w.Now.Add(time.Duration(random.IntN(60)) * time.Second)
			}
			if f.Sent.Bursts != nil && random.Float64() < echoes {
				fate.Echo = time.Duration(random.Float64() * float64(15*time.Second))
			}
			fate.Lost = fate.Lost || f.Sent.Bursts != nil && w.Now < deafUntil
		}
		c.Doublings, c.Meddle = 3, func(s *seat) { s.Layer.(*Link).HoldBack(random.IntN(4) == 0) }
		for _, s := range []*station{a, b} {
			s.set(func(s *protocol.Settings) { s.Timeout = 5 * time.Minute })
		}
		stations = append(stations[max(len(stations)-300, 0):], a)
		return c
	})
	changes := map[bool]int{}
	for _, s := range stations {
		for _, change := range eventsOf[protocol.WaveformChanged](s) {
			changes[change.Fast]++
		}
	}
	t.Log("changes to Kennelly, and back:", changes[true], changes[false])
	if changes[true] < len(stations)/2 || changes[false] < len(stations)/10 {
		t.Error("too few to prove anything")
	}
}
