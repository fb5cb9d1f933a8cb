// Package guardian lets the rest of the program use the second process that unkeys the radio
// if this one dies or hangs. Package rig posts its own duties.
package guardian

import (
	"syscall"
	"time"

	"heaviside/rig/internal/guardian"
)

// Enable must come first in main. In the guardian it never returns.
// Without it, nothing else here has any effect.
func Enable() { guardian.Enable() }

// Prepare starts the guardian now, so that the first transmission does not wait for it.
// report is told, on any goroutine, whenever it is lost or cannot be started.
func Prepare(report func(error)) { guardian.OfProcess().Prepare(report) }

// Dismiss lets the guardian go. It still does any duty that has not been released.
func Dismiss() { guardian.OfProcess().Dismiss() }

// Duty is something that the guardian will do at a deadline, or when this process ends.
// The zero value is none.
type Duty struct{ posted *guardian.Duty }

// PostEnd has the guardian end this process if it is still there, and silent, at the deadline.
func PostEnd(deadline time.Time) Duty {
	return Duty{guardian.OfProcess().PostEnd(deadline)}
}

// PostLastWords has the guardian write to a connection.
func PostLastWords(conn syscall.Conn, words []byte, deadline time.Time) Duty {
	return Duty{guardian.OfProcess().PostLastWords(conn, words, deadline)}
}

// Release says that there is no more need for the duty.
func (d Duty) Release() { d.posted.Release() }

// Reclaim takes the work back, and reports whether the guardian had already done it.
func (d Duty) Reclaim() (done bool) { return d.posted.Reclaim() == guardian.Done }
