package link

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

var sessions = flag.Int("sessions", 300, "how many random sessions to run against each kind of peer")

// chaosHost queues data and gives commands at random, and keeps account of what its peer should get.
type chaosHost struct {
	*station
	owed []byte // accepted, less what was reported as purged
}

func newChaosHost(s *station) *chaosHost {
	h := &chaosHost{station: s}
	s.react = func(event protocol.Event) {
		if given, ok := event.(protocol.TurnGiven); ok {
			h.owed = h.owed[:len(h.owed)-given.Purged]
		}
	}
	return h
}

func (h *chaosHost) act(random *rand.Rand) {
	switch roll := random.IntN(100); {
	case !h.layer.State().Linked():
	case roll < 60:
		data := ardoptest.Bytes(random, 1+random.IntN(1<<random.IntN(12)))
		if h.layer.Enqueue(data) == nil {
			h.owed = append(h.owed, data...)
		}
	case roll < 62:
		h.layer.Disconnect()
	case h.Link == nil:
	case roll < 74:
		h.Break()
	case roll < 86:
		before := h.Queued()
		h.Purge()
		h.owed = h.owed[:len(h.owed)-(before-h.Queued())]
		if set := h.queue.Purged(); before > h.Queued() && random.IntN(2) == 0 && h.Restore() == nil {
			h.owed = append(h.owed, set...)
		}
	case roll < 87:
		h.Abort()
	}
}

// chaos is how a session came out.
type chaos struct {
	delivered int
	problem   string
}

// runChaos gives two hosts a few minutes on a bad path, and then leaves the link to end.
func runChaos(seed uint64, stock bool) (outcome chaos) {
	random := rand.New(rand.NewPCG(seed, 1))
	w, a, b := newAir()
	if stock {
		w.stations = w.stations[:1]
		if b = w.addStock(callB, random); random.IntN(2) == 0 {
			a, b = b, a
		}
	}
	for _, s := range w.stations {
		if s.Link != nil {
			s.set(func(s *protocol.Settings) { s.Bandwidth.Width = protocol.Bandwidths[random.IntN(4)] })
		}
	}
	loss, damage, delay := 0.3*random.Float64(), 0.5*random.Float64(), 0.2*random.Float64()
	w.fateOf = func(*flight) fate {
		w.level = dsp.DB(min(max(float64(w.level)+2*random.NormFloat64(), -8), 30))
		f := fate{lost: random.Float64() < loss, damaged: random.Float64() < damage}
		if random.Float64() < delay {
			f.delay = time.Duration(random.Float64() * float64(longestDelay))
		}
		return f
	}
	if random.IntN(4) == 0 {
		w.collides = func(_, _ *flight) bool { return random.IntN(3) == 0 }
		c, d := w.add(protocol.MustCallSign("VK0TEST")), w.add(protocol.MustCallSign("N0CALL-5"))
		_, _ = c.Enqueue(ardoptest.Bytes(random, 2000)), c.Call(d.settings.MyCall, 10)
	}

	hosts := [...]*chaosHost{newChaosHost(a), newChaosHost(b)}
	_ = a.layer.Call(map[bool]protocol.CallSign{true: callB, false: callA}[a == w.stations[0]], 10)
	over := func() bool { return len(eventsOf[protocol.Ended](a))+len(eventsOf[protocol.Ended](b)) > 0 }
	for range 40 {
		if w.run(time.Duration(random.IntN(8000)) * time.Millisecond); !over() {
			hosts[random.IntN(2)].act(random)
		}
	}
	for _, s := range w.stations {
		if s.Link != nil {
			s.set(func(s *protocol.Settings) { s.Listen = false })
		}
	}
	// The slowest mode could take this long over what is queued, and then the link must time out.
	if !w.until(3*time.Hour, func() bool { return !a.layer.State().Linked() && !b.layer.State().Linked() }) {
		outcome.problem = "the link did not end"
	}
	for i, h := range hosts {
		got := hosts[1-i].received
		outcome.delivered += len(got)
		ended := eventsOf[protocol.Ended](h.station)
		switch {
		case !bytes.HasPrefix(h.owed, got):
			outcome.problem = fmt.Sprintf("the %d bytes from side %d are not the start of the %d sent", len(got), i, len(h.owed))
		case h.connected():
			outcome.problem = fmt.Sprintf("side %d was not told why the link ended", i)
		case len(ended) == 1 && len(got)+ended[0].Unsent < len(h.owed):
			outcome.problem = fmt.Sprintf("side %d lost %d bytes in silence", i, len(h.owed)-len(got)-ended[0].Unsent)
		}
	}
	if outcome.problem != "" {
		outcome.problem += "\n" + w.tell(true)
	}
	return outcome
}

// longestDelay outlasts the repeat timer, so that answers cross with repeats.
const longestDelay = 2500 * time.Millisecond

func TestNeverAWrongByte(t *testing.T) {
	for name, stock := range map[string]bool{"with ourselves": false, "with a stock peer": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			delivered := 0
			for seed := range uint64(*sessions) {
				outcome := runChaos(seed, stock)
				if delivered += outcome.delivered; outcome.problem != "" {
					t.Errorf("seed %d: %.3000s", seed, outcome.problem)
				}
			}
			t.Logf("%d sessions delivered %d bytes", *sessions, delivered)
			if delivered < 500**sessions {
				t.Error("too little was delivered to prove anything")
			}
		})
	}
}

func TestL1AFirstFrameMayHaveTheTypeOfTheLastOneBefore(t *testing.T) {
	for seed := range uint64(10) {
		w, a, _ := newAir()
		w.stations = w.stations[:1]
		b := w.addStock(callB, rand.New(rand.NewPCG(seed, 1)))
		var sent []byte
		for range 2 {
			ardoptest.Must(t, a.Call(callB, 5))
			w.must(t, time.Minute, "connect", a.connected)
			for range 4 {
				sent = append(sent, "same"...)
				ardoptest.Must(t, errors.Join(a.Enqueue([]byte("same")), b.layer.Enqueue([]byte("same"))))
				w.must(t, time.Minute, "a turn each", func() bool { return bytes.Equal(a.received, sent) && bytes.Equal(b.received, sent) })
			}
			a.Disconnect()
			w.run(time.Minute)
		}
	}
}

func TestL6AStockSenderClimbsToWhatWeCopyAndNoFurther(t *testing.T) {
	for _, width := range protocol.Bandwidths {
		for level := dsp.DB(-4); level < 25; level++ {
			w, a, _ := newAir()
			w.stations = w.stations[:1]
			b := w.addStock(callB, rand.New(rand.NewPCG(1, 1)))
			copies := func(t ardop.Type, margin dsp.DB) bool { return reaches[t].ours+margin <= level }
			w.fateOf = func(f *flight) fate {
				if mode := f.Frame.Type.Mode(); mode != nil {
					w.level = level - reaches[mode.Even].crest
					return fate{damaged: !copies(mode.Even, 0)}
				}
				return fate{}
			}
			a.set(func(s *protocol.Settings) { s.Bandwidth.Width = width })
			ardoptest.Must(t, errors.Join(b.layer.Enqueue(text(100_000)), a.Call(callB, 1)))
			w.run(2 * time.Minute)
			settled := len(w.log)
			w.run(time.Minute)
			stock := b.layer.(*stockPeer)
			refused := slices.ContainsFunc(w.log[settled:], func(f *flight) bool { return f.damaged })
			if refused || stock.rung < len(stock.ladder)-1 && copies(stock.ladder[stock.rung+1].even, climbMargin+1) {
				t.Errorf("%d Hz at %v dB: it settles on %v, refused: %v", width, level, stock.ladder[stock.rung].even, refused)
			}
		}
	}
}
