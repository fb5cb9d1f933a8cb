package rig

import "time"

// need is how badly an answer from our rigctld is wanted.
type need int

const (
	noNeed need = iota
	routine
	urgent // to unkey
)

// A rigctld has hung once it has neither answered nor written to the radio for so many ticks. Ticks are counted and not
// timed, so that a stall of our own is not held against it. Hamlib repeats a command to most radios each second.
const (
	hangTick     = 100 * time.Millisecond
	urgentTicks  = 13 // a little over that second
	routineTicks = 80
)

// hangWatch tells a rigctld that has hung from one that is busy with a silent radio. It needs the server's lock.
type hangWatch struct {
	need        need
	writes      uint64
	quietTicks  int
	hasAnswered bool
	// doublings counts the processes in a row that were given up before they had,
	// so that a slow computer's get time to start.
	doublings int
}

func (h *hangWatch) restart() {
	h.quietTicks = 0
	h.hasAnswered = false
}

func (h *hangWatch) noteAnswer() {
	h.quietTicks = 0
	h.hasAnswered = true
	h.doublings = 0
}

func (h *hangWatch) tick(writes uint64) (hung bool) {
	h.quietTicks++
	if writes != h.writes {
		h.writes = writes
		h.quietTicks = 0
	}
	urgentPatience := urgentTicks << h.doublings
	patience := routineTicks
	if h.need == urgent {
		patience = min(urgentPatience, routineTicks)
	}
	hung = h.quietTicks >= patience
	if hung && !h.hasAnswered && urgentPatience < routineTicks {
		h.doublings++
	}
	return hung
}

func (s *hamlibServer) tickHangWatch(p process) (hung bool) {
	var awaited bool
	s.update(func() { awaited = s.hangWatch.need != noNeed })
	if awaited {
		writes := p.writes()
		s.update(func() { hung = s.hangWatch.tick(writes) })
	}
	return hung
}

// await says that an answer is wanted, until over is given the outcome. After a failure it is still wanted.
func (s *hamlibServer) await(n need) (over func(error)) {
	if s == nil {
		return func(error) {}
	}
	s.update(func() { s.hangWatch.need = n })
	return func(outcome error) {
		if outcome == nil || isRefusal(outcome) {
			s.update(func() { s.hangWatch.need = noNeed })
		}
	}
}

// noteAnswer takes a sign of life in the midst of an attempt.
func (s *hamlibServer) noteAnswer() {
	if s != nil {
		s.update(s.hangWatch.noteAnswer)
	}
}
