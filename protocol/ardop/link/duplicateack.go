package link

import (
	"slices"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/linkcore"
)

// answerJitter is how much the delay of a steady path, with both sound cards, may seem to vary.
const answerJitter = 200 * time.Millisecond

// duplicateACKGuard keeps the answer to one frame from confirming the next,
// since an ACK does not say which frame it is for.
// After a repeat several may be on their way.
type duplicateACKGuard struct {
	tries []protocol.Time // when each ended, since the last answer
	// No new data may end before quietUntil, which lets the answers of a path that is only a little slow drain.
	quietUntil protocol.Time
	// duplicates are when the other tries' answers would begin,
	// whichever try the last answer was for and however long that took.
	duplicates []protocol.Time
	latency    time.Duration // from our last try to the answer that was taken
}

// sent notes a frame that wants an answer.
func (g *duplicateACKGuard) sent(now protocol.Time, extraDelay time.Duration) {
	g.tries = append(g.tries, now)
	if len(g.tries) > 1 || now < g.quietUntil {
		g.quietUntil = now.Add(linkcore.SlowestAnswer + extraDelay)
	}
}

// mayBeStale reports whether an answer may be for an earlier frame. Passing it over costs only a repeat.
func (g *duplicateACKGuard) mayBeStale(answer ardop.Reception) bool {
	g.duplicates = slices.DeleteFunc(g.duplicates, func(at protocol.Time) bool {
		return answer.Start.Sub(at) > answerJitter
	})
	return slices.ContainsFunc(g.duplicates, func(at protocol.Time) bool { return at.Sub(answer.Start) < answerJitter })
}

// clearStart is the soonest that a new frame may start, given its body and all that goes before that.
// It must end after quietUntil, and its own answer must not come when a duplicate may.
func (g *duplicateACKGuard) clearStart(now protocol.Time, preamble, body time.Duration) protocol.Time {
	const margin = 2 * answerJitter
	start := max(now, g.quietUntil.Add(-body))
	for _, duplicate := range slices.Sorted(slices.Values(g.duplicates)) {
		if early := duplicate.Sub(start.Add(preamble + body + g.latency)); early.Abs() < margin {
			start = start.Add(early + margin)
		}
	}
	return start
}

// answered takes an answer that has been acted on.
func (g *duplicateACKGuard) answered(answer ardop.Reception) {
	if len(g.tries) > 0 {
		g.latency = answer.Start.Sub(g.tries[len(g.tries)-1])
	}
	for i, answeredTry := range g.tries {
		for _, later := range g.tries[i+1:] {
			g.duplicates = append(g.duplicates, answer.Start.Add(later.Sub(answeredTry)))
		}
	}
	g.tries = g.tries[:0]
}
