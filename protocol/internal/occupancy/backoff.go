package occupancy

import (
	"time"

	"heaviside/protocol"
)

// CallBackoff is a further wait after a try of a call. Two stations that call each other in step are each deaf to
// the start of the other's call, and random waits alone can take many tries to part them. So the call sign
// that sorts last gives way, at every other try.
func CallBackoff(own, target protocol.CallSign, try int) time.Duration {
	if try%2 == 1 && own.String() > target.String() {
		return 700 * time.Millisecond
	}
	return 0
}
