package link

import (
	"fmt"
	"maps"

	"heaviside/protocol/internal/kennelly/wire"
)

// agreementWatch checks each change of epoch that two stations make, as it is made. A broken rule seldom shows in
// the data, since the next restart mends what it has done.
type agreementWatch struct {
	links    [2]*Link
	last     [2]agreement
	answered [2]map[wire.Epoch]agreement // what each has agreed to, at the other's asking
}

// agreement is a station's state as it enters an epoch.
type agreement struct {
	epoch wire.Epoch
	fast  bool
	at    position
	asked wire.Epoch // the latest that it had proposed or heard of
}

func (w *agreementWatch) check() (problem string) {
	for side, l := range w.links {
		s := l.session()
		if s == nil || s.change == nil {
			continue
		}
		c := s.change
		now := agreement{c.path.Epoch, c.isFast(), c.at(), c.latest}
		before := w.last[side]
		w.last[side] = now
		switch {
		case now.epoch == before.epoch && now.fast != before.fast:
			problem = "changed its waveform within an epoch"
		case now.epoch == before.epoch:
		case before.asked.After(now.epoch) || before.epoch.After(now.epoch):
			problem = "went back to a stale epoch"
		case c.answerDue:
			problem = w.checkRequest(side, now)
		default:
			problem = w.checkAnswer(side, now)
		}
		if problem != "" {
			return fmt.Sprintf("side %d %s: %+v after %+v", side, problem, now, before)
		}
	}
	return ""
}

// checkRequest is for a station that has taken its peer's proposal.
func (w *agreementWatch) checkRequest(side int, now agreement) (problem string) {
	if w.answered[side] == nil {
		w.answered[side] = map[wire.Epoch]agreement{}
	}
	w.answered[side][now.epoch] = now
	_, bothYielded := w.answered[1-side][now.epoch]
	for _, agreed := range w.answered { // numbers come round again
		maps.DeleteFunc(agreed, func(epoch wire.Epoch, _ agreement) bool { return now.epoch.After(epoch + 64) })
	}
	if bothYielded {
		return "yielded to a proposal whose sender had yielded to its own"
	}
	return ""
}

// checkAnswer is for a station whose own proposal has been answered.
func (w *agreementWatch) checkAnswer(side int, now agreement) (problem string) {
	peer, agreed := w.answered[1-side][now.epoch]
	switch {
	case !agreed:
		return "entered an epoch that its peer had not"
	case peer.fast != now.fast:
		return "entered an epoch in another waveform than its peer"
	case peer.at.Received != now.at.Confirmed || peer.at.Confirmed != now.at.Received:
		return fmt.Sprintf("goes on from another place than its peer's %+v", peer.at)
	}
	return ""
}
