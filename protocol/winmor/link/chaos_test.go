package link

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/winmor"
)

var sessions = flag.Int("sessions", 300, "how many random sessions to run")

// chaosHost queues data and gives commands at random, and keeps account of what its peer should get.
type chaosHost struct {
	*station
	owed []byte // accepted, less what it has purged
}

func (h *chaosHost) act(random *rand.Rand) {
	switch roll := random.IntN(100); {
	case !h.State().Linked():
	case roll < 55:
		data := ardoptest.Bytes(random, 1+random.IntN(1<<random.IntN(12)))
		if h.Enqueue(data) == nil {
			h.owed = append(h.owed, data...)
		}
	case roll < 57:
		h.Disconnect()
	case roll < 67:
		h.Break()
	case roll < 72:
		h.Over()
	case roll < 82:
		before := h.Queued()
		h.Purge()
		h.owed = h.owed[:len(h.owed)-(before-h.Queued())]
		if set := h.queue.Purged(); before > h.Queued() && random.IntN(2) == 0 && h.Restore() == nil {
			h.owed = append(h.owed, set...)
		}
	case roll < 83:
		h.Abort()
	case roll < 93:
		h.keepTo([]protocol.ModeName{"", winmor.Modes[random.IntN(len(winmor.Modes))].Name}[random.IntN(2)])
	}
}

// longestDelay outlasts the repeat timer, there and back, so that answers cross with repeats.
const longestDelay = 2500 * time.Millisecond

// runChaos gives two hosts a few minutes on a bad path, and then leaves the link to end.
func runChaos(seed uint64) (delivered int, problem string) {
	random := rand.New(rand.NewPCG(seed, 1))
	w, a, b := newAir()
	b.set(func(s *protocol.Settings) {
		s.Winmor.Bandwidth = []protocol.Bandwidth{winmor.Narrow, winmor.Wide}[random.IntN(2)]
	})
	loss, damage, delay := 0.3*random.Float64(), 0.5*random.Float64(), 0.2*random.Float64()
	w.fateOf = func(f *flight) fate {
		w.level = dsp.DB(min(max(float64(w.level)+2*random.NormFloat64(), -8), 30))
		outcome := fate{lost: random.Float64() < loss}
		for i := range max(len(f.Packets), 1) {
			if random.Float64() < damage {
				outcome.failed |= 1 << i
			}
		}
		if random.Float64() < delay {
			outcome.delay = time.Duration(random.Float64() * float64(longestDelay))
		}
		return outcome
	}
	if random.IntN(4) == 0 {
		c, d := w.add(protocol.MustCallSign("VK0TEST")), w.add(protocol.MustCallSign("N0CALL-5"))
		_, _ = c.Enqueue(ardoptest.Bytes(random, 2000)), c.Call(d.settings.MyCall, 10)
	}

	hosts := [...]*chaosHost{{station: a}, {station: b}}
	_ = a.Call(callB, 10)
	for range 40 {
		if w.run(time.Duration(random.IntN(8000)) * time.Millisecond); len(eventsOf[protocol.Ended](a))+len(eventsOf[protocol.Ended](b)) == 0 {
			hosts[random.IntN(2)].act(random)
		}
	}
	if !w.until(6*time.Hour, func() bool { return a.State() == protocol.Disc && b.State() == protocol.Disc }) {
		problem = "the link did not end"
	}
	for i, h := range hosts {
		got, ended := hosts[1-i].received, eventsOf[protocol.Ended](h.station)
		delivered += len(got)
		switch {
		case !bytes.HasPrefix(h.owed, got):
			problem = fmt.Sprintf("the %d bytes from side %d are not the start of the %d sent", len(got), i, len(h.owed))
		case len(eventsOf[protocol.Connected](h.station)) > len(ended):
			problem = fmt.Sprintf("side %d was not told why the link ended", i)
		case len(ended) > 0 && ended[0].Why == protocol.OutOfStep:
			problem = fmt.Sprintf("side %d fell out of step", i)
		case len(ended) > 0 && len(got)+ended[0].Unsent < len(h.owed):
			problem = fmt.Sprintf("side %d lost %d bytes in silence", i, len(h.owed)-len(got)-ended[0].Unsent)
		}
	}
	if problem != "" {
		problem += "\n" + w.story(0)
	}
	return delivered, problem
}

func TestNeverAWrongByte(t *testing.T) {
	total := 0
	for seed := range uint64(*sessions) {
		delivered, problem := runChaos(seed)
		if total += delivered; problem != "" {
			t.Errorf("seed %d: %.3000s", seed, problem)
		}
	}
	t.Logf("%d sessions delivered %d bytes", *sessions, total)
	if total < 500**sessions {
		t.Error("too little was delivered to prove anything")
	}
}
