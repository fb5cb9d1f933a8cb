package arq

import "heaviside/protocol/internal/kennelly/wire"

// pilotChoice chooses between probes, which cost less, and dense pilots, which follow a channel that changes faster.
// Each time that the probes fail they are left out for longer (exponential backoff).
type pilotChoice struct {
	flutter bool // by the receiver's last word
	wait    int  // bursts, until probes may be tried again
	backoff int  // the last such wait; zero once they have served
}

func (p *pilotChoice) allowsProbes() bool { return !p.flutter && p.wait == 0 }

// onTrial reports whether probes have failed, and not yet served again.
func (p *pilotChoice) onTrial() bool { return p.backoff > 0 }

// review takes the report of a burst, and says whether its probes failed.
// They have if blocks were lost on a channel that changed as fast as they can show, or all were lost unexpectedly.
func (p *pilotChoice) review(sent wire.Rate, heard wire.Status, surprisingLoss bool) (probesFailed bool) {
	const growth, longestWait = 4, 32 // bursts
	if sent.HasDensePilots() {
		p.wait = max(p.wait-1, 0)
		p.flutter = heard.Flutter
		return false
	}
	probesFailed = heard.Flutter && !heard.AllDecoded() || surprisingLoss
	if probesFailed {
		p.backoff = min(max(growth*p.backoff, 1), longestWait)
	} else {
		p.backoff = 0
	}
	p.wait = p.backoff
	return probesFailed
}
