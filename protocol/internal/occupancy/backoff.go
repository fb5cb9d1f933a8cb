package occupancy

import (
	"time"

	"heaviside/protocol"
)

// CallBackoff is a further wait after a try of a call. Two stations that call each other in step are each deaf to
// the start of the other's call, and random waits alone can take many tries to part them. So the call sign
// that sorts last gives way, at every other try.
func CallBackoff(own, target protocol.CallSign, try int) time.Duration {
	const backoff = 700 * time.Millisecond
	sortsLast := own.String() > target.String()
	if try%2 == 1 && sortsLast {
		return backoff
	}
	return 0
}
