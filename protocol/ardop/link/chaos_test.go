package link

import (
	"math/rand/v2"
	"testing"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/internal/linktest"
)

func chaosBetween(random *rand.Rand, w *air, a, b *station) linktest.Chaos[Transmission] {
	for _, s := range []*station{a, b} {
		if s.Link != nil {
			s.set(func(s *protocol.Settings) {
				s.Bandwidth.Width = protocol.Bandwidths[random.IntN(4)]
				if s.FastMode != protocol.FastOff { // 200 Hz links stay ARDOP
					s.Bandwidth.Width = max(s.Bandwidth.Width, 500)
				}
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
		c := chaosBetween(random, w, a, b)
		c.Worsen = troubleForBursts(random, w)
		c.Meddle = func(s *seat) { meddleWithKennelly(random, s.Layer.(*Link), a.Link, b.Link) }
		c.Check = (&agreementWatch{links: [2]*Link{a.Link, b.Link}}).check
		c.Heals = true
		c.Doublings = 3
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

// troubleForBursts adds spells in which none is heard, which drive a link back to ARDOP,
// and late copies of bursts and of the changes that are made in ARDOP.
func troubleForBursts(random *rand.Rand, w *air) func(*flight, *fate) {
	echoes := 0.5 * random.Float64()
	hasSpells := random.IntN(3) == 0
	spared := random.Float64() // the share that the path leaves alone, so that some links change often
	var deafUntil protocol.Time
	return func(f *flight, fate *fate) {
		if random.Float64() < spared {
			fate.Lost = false
			fate.Damaged = false
		}
		isBurst := f.Sent.Bursts != nil
		isChange := mayBeChange(ardop.Reception{Frame: f.Sent.Frame, OK: true})
		if hasSpells && random.IntN(25) == 0 {
			deafUntil = w.Now.Add(time.Duration(random.IntN(60)) * time.Second)
		}
		if (isBurst || isChange && !fate.Damaged) && random.Float64() < echoes {
			fate.Echo = time.Duration(random.Float64() * float64(15*time.Second))
		}
		fate.Lost = fate.Lost || isBurst && w.Now < deafUntil
	}
}

// meddleWithKennelly has one host stop or start reading, or both stations give Kennelly up at once,
// so that their restarts cross.
func meddleWithKennelly(random *rand.Rand, one *Link, both ...*Link) {
	if random.IntN(2) == 0 {
		one.HoldBack(random.IntN(4) == 0)
		return
	}
	for _, l := range both {
		s := l.session()
		running := s != nil && s.change != nil && s.change.isFast() && s.change.proposal == nil
		if running && !s.Closing && !s.change.answerDue && !l.core.Transmitting() {
			s.change.restart(proposal{toARDOP: random.IntN(2) == 0})
			s.Next = l.core.RepeatTurn(0)
		}
	}
}
