package link

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

const (
	leaderStep = 20 * time.Millisecond
	// A leader must arrive at least this long. A weak signal needs more of it.
	shortLeader = 120 * time.Millisecond
	weakLeader  = 240 * time.Millisecond
	weakSNR     = dsp.DB(0)
	// leaderBoost is added at each try that goes unheard, up to mostBoost, in case a slow turnaround ate the last.
	leaderBoost = 200 * time.Millisecond
	mostBoost   = 3 * leaderBoost
	// A leader that has grown shrinks by a step after this many frames that were heard at once.
	calmFrames = 8
)

// boostAfter is what is added to a leader after so many tries that went unheard.
func boostAfter(unheard int) time.Duration { return min(time.Duration(unheard)*leaderBoost, mostBoost) }

// leaderReport is the leader heard, for our ConAck. Leaders come in steps of 20 ms and ConAck counts in
// 10, so ours are odd; stations that report a small part of what they hear are told apart by that.
func leaderReport(heard time.Duration) time.Duration {
	return max(min(heard, ardop.LongestLeader).Truncate(leaderStep)-leaderStep/2, 0)
}

func isOurReport(report time.Duration) bool {
	return report > 80*time.Millisecond && report%leaderStep != 0
}

// leaderTimer fits our leader to the time that both stations take to turn round (specification 2.10).
// We answer at once and let the leader fill that time, since waiting it out in silence would take as long.
type leaderTimer struct {
	floor, usual time.Duration
	last         time.Duration // the leader of our last frame
	unheard      int           // tries in a row
	stumbles     int           // frames in a row that needed more than one
	calm         int
}

func newLeaderTimer(setting time.Duration) leaderTimer {
	return leaderTimer{floor: setting, usual: setting}
}

// take returns the leader of the frame that is about to go.
func (t *leaderTimer) take() time.Duration {
	longest := max(ardop.LongestLeader.Truncate(leaderStep), t.usual)
	t.last = min(t.usual+boostAfter(t.unheard), longest)
	return t.last
}

// onReport takes the peer's ConAck, and returns how much of our leader was lost. Legacy stations report only
// the last 50 to 70 ms, so from them we learn just that the leader that was heard is enough.
func (t *leaderTimer) onReport(conAck ardop.Reception) (lost time.Duration, measured bool) {
	measured = isOurReport(conAck.Leader)
	if !measured {
		t.usual = max(t.usual, t.last-leaderBoost)
		t.unheard = 0
		return 0, false
	}
	lost = max(t.last-conAck.Leader, 0).Truncate(leaderStep)
	t.floor = lost + shortLeader
	if conAck.Measured.SNR < weakSNR {
		t.floor = lost + weakLeader
	}
	t.usual = t.floor
	t.unheard = 0
	return lost, true
}

// onConfirmed says that our ConAck was heard. A caller's first frame follows no turnaround, so only
// now does it learn whether its leader outlasts the peer's.
func (t *leaderTimer) onConfirmed() {
	t.usual = t.last
	t.unheard = 0
}

// onUnheard says that our last frame went unanswered, or that the peer has repeated what it answered.
func (t *leaderTimer) onUnheard() { t.unheard++ }

// onHeard says that it got through. Fading loses a frame now and then, but a short leader loses every first try.
func (t *leaderTimer) onHeard() {
	if t.unheard == 0 {
		t.stumbles = 0
		t.calm++
		if t.calm%calmFrames == 0 {
			t.usual = max(t.usual-leaderStep, t.floor)
		}
		return
	}
	t.stumbles++
	if t.stumbles >= 2 {
		t.usual = min(t.usual+leaderBoost/2, t.floor+mostBoost)
	}
	t.unheard = 0
	t.calm = 0
}
