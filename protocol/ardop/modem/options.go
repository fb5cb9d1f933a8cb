package modem

import (
	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

// Options steer a Receiver.
type Options struct {
	// TuningRange is how far from the centre to look for frames, at most 200 Hz.
	TuningRange dsp.Hz
	// Squelch runs from 1 to 10. Low values hear weaker frames, and more that are not there.
	Squelch int
	// SlowCPU does less work for a little less sensitivity.
	SlowCPU bool
	// Session is that of our link, or ardop.NoSession. Its frames are heard deeper in the noise.
	Session ardop.Session
	// Withdrawn also listens for ardop.WithdrawnModes, outside a link.
	Withdrawn bool
}

// DefaultOptions suit an SSB radio outside any link.
var DefaultOptions = Options{TuningRange: 200, Squelch: phy.NormalSquelch, Session: ardop.NoSession}

func (o Options) hearsWithdrawn() bool { return o.Withdrawn && o.Session == ardop.NoSession }

// isOurs reports whether we have a link, and a session is its own.
func (o Options) isOurs(session ardop.Session) bool {
	return session == o.Session && o.Session != ardop.NoSession
}

// scanThreshold is the energy over noise density (E/N0, as a ratio) at which a pair of tones is worth probing.
func (o Options) scanThreshold() float64 {
	if o.SlowCPU {
		return 11
	}
	return 4.5
}

// trialScore is the preamble's E/N0, as a ratio, at which a frame's body is worth decoding.
// Its checks decide the rest.
func (o Options) trialScore() float64 { return phy.Squelched(24, o.Squelch) }

// sureScore is the score at which a header is believed by itself. Noise alone all but never reaches it.
func (o Options) sureScore() float64 { return phy.Squelched(44, o.Squelch) }
