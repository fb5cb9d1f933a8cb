package linktest

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/outbox"
)

var sessions = flag.Int("sessions", 300, "how many random sessions to run against each kind of peer")

// longestDelay outlasts the repeat timer, so that answers cross with repeats.
const longestDelay = 2500 * time.Millisecond

// Chaos is a link on a bad path, whose hosts give commands at random.
type Chaos[T any] struct {
	*Air[T]
	Caller, Called *Station[T]
	Target         protocol.CallSign
	// Meddle gives one of our stations a command of its protocol's own. It may be nil.
	Meddle func(*Station[T])
	// Worsen adds to the fate that a frame has drawn. It may be nil.
	Worsen func(*Flight[T], *Fate)
	// Check looks at the stations after every step, and says what is wrong with them, if anything. It may be nil.
	Check func() (problem string)
	// Heals gives the link a perfect path once the hosts have done, on which all that is queued must get across.
	Heals bool
	// Doublings makes the hosts' messages up to so many times twice as long.
	Doublings int
}

// NeverAWrongByte checks that what arrives is an exact prefix of what was sent, and that the rest is reported.
func NeverAWrongByte[T any](t *testing.T, setUp func(*rand.Rand) Chaos[T]) {
	t.Helper()
	total := 0
	for seed := range uint64(*sessions) {
		random := rand.New(rand.NewPCG(seed, 1))
		c := setUp(random)
		delivered, problem := c.run(random)
		total += delivered
		if problem != "" {
			t.Errorf("seed %d: %s\n%.3000s", seed, problem, c.Transcript())
		}
	}
	t.Logf("%d sessions delivered %d bytes", *sessions, total)
	if total < 500**sessions {
		t.Error("too little was delivered to prove anything")
	}
}

// run gives the hosts a few minutes, and then leaves the link to end.
func (c Chaos[T]) run(random *rand.Rand) (delivered int, problem string) {
	c.roughen(random)
	hosts := [...]*chaosHost[T]{newChaosHost(c.Caller), newChaosHost(c.Called)}
	_ = c.Caller.Layer.Call(c.Target, 10) // a refusal shows as nothing delivered
	broken := func() bool {
		if c.Check != nil && problem == "" {
			problem = c.Check()
		}
		return problem != ""
	}
	anyEnded := func() bool {
		return len(EventsOf[protocol.Ended](c.Caller.Seen))+len(EventsOf[protocol.Ended](c.Called.Seen)) > 0
	}
	for range 40 {
		c.Until(time.Duration(random.IntN(8000))*time.Millisecond, broken)
		if !anyEnded() {
			hosts[random.IntN(2)].act(random, c.Meddle, c.Doublings)
		}
	}
	mustDrain := c.Heals && c.Caller.Connected() && c.Called.Connected() && !hosts[0].hungUp && !hosts[1].hungUp
	if c.Heals {
		c.heal()
	}
	// The slowest mode could take this long over what is queued, and then the link must time out.
	ended := c.Until(6*time.Hour, func() bool {
		return broken() || !c.Caller.Layer.State().Linked() && !c.Called.Layer.State().Linked()
	})
	if problem != "" {
		return 0, problem
	}
	if !ended {
		problem = "the link did not end"
	}
	for i, h := range hosts {
		got := hosts[1-i].Received
		ended := EventsOf[protocol.Ended](h.Seen)
		delivered += len(got)
		switch {
		case !bytes.HasPrefix(h.written, got):
			problem = fmt.Sprintf("the %d bytes from side %d are not the start of the %d sent",
				len(got), i, len(h.written))
		case h.confirmed > len(got):
			problem = fmt.Sprintf("side %d was told that %d bytes had arrived, and %d did", i, h.confirmed, len(got))
		case h.Connected():
			problem = fmt.Sprintf("side %d was not told why the link ended", i)
		case len(ended) > 0 && ended[0].Why == protocol.OutOfStep:
			problem = fmt.Sprintf("side %d fell out of step", i)
		case len(ended) == 1 && len(got)+ended[0].Unsent < len(h.written):
			problem = fmt.Sprintf("side %d lost %d bytes in silence", i, len(h.written)-len(got)-ended[0].Unsent)
		case mustDrain && len(got) < len(h.written):
			problem = fmt.Sprintf("side %d was left with %d bytes on a perfect path", i, len(h.written)-len(got))
		}
	}
	return delivered, problem
}

func (c Chaos[T]) heal() {
	c.Level = 20
	c.FateOf = func(*Flight[T]) Fate { return Fate{} }
	c.Collides = func() bool { return false }
	for _, s := range []*Station[T]{c.Caller, c.Called} {
		if layer, can := s.Layer.(interface{ HoldBack(bool) }); can {
			layer.HoldBack(false)
		}
	}
}

func (c Chaos[T]) roughen(random *rand.Rand) {
	loss := 0.3 * random.Float64()
	damage := 0.5 * random.Float64()
	delay := 0.2 * random.Float64()
	c.Collides = func() bool { return random.IntN(3) == 0 }
	c.FateOf = func(flight *Flight[T]) Fate {
		c.Level = dsp.DB(min(max(float64(c.Level)+2*random.NormFloat64(), -8), 30))
		f := Fate{Lost: random.Float64() < loss, Damaged: random.Float64() < damage}
		for carrier := range 8 {
			if random.Float64() < damage {
				f.Failed |= 1 << carrier
			}
		}
		if random.Float64() < delay {
			f.Delay = time.Duration(random.Float64() * float64(longestDelay))
		}
		if c.Worsen != nil {
			c.Worsen(flight, &f)
		}
		return f
	}
}

// chaosHost keeps account of what its peer should get.
type chaosHost[T any] struct {
	*Station[T]
	written   []byte // and accepted, less what was purged
	confirmed int
	hungUp    bool
}

func newChaosHost[T any](s *Station[T]) *chaosHost[T] {
	h := &chaosHost[T]{Station: s}
	s.React = func(event protocol.Event) {
		switch e := event.(type) {
		case protocol.TurnGiven:
			h.written = h.written[:len(h.written)-e.Purged]
		case protocol.Delivered:
			h.confirmed += e.Bytes
		}
	}
	return h
}

func (h *chaosHost[T]) act(random *rand.Rand, meddle func(*Station[T]), doublings int) {
	ours, isOurs := h.Layer.(interface {
		protocol.Commands
		outbox.Holder
	})
	switch roll := random.IntN(100); {
	case !h.Layer.State().Linked():
	case roll < 58:
		data := make([]byte, 1+random.IntN(1<<random.IntN(12+doublings)))
		for i := range data {
			data[i] = byte(random.Uint32())
		}
		if h.Layer.Enqueue(data) == nil {
			h.written = append(h.written, data...)
		}
	case roll < 60:
		h.Layer.Disconnect()
		h.hungUp = true
	case !isOurs:
	case roll < 71:
		ours.Break()
	case roll < 82:
		before := ours.Queued()
		ours.Purge()
		h.written = h.written[:len(h.written)-(before-ours.Queued())]
		if purged := ours.Outbox().Purged(); before > ours.Queued() && random.IntN(2) == 0 && ours.Restore() == nil {
			h.written = append(h.written, purged...)
		}
	case roll < 83:
		ours.Abort()
		h.hungUp = true
	case meddle != nil:
		meddle(h.Station)
	}
}
