package linkwatch

import (
	"strings"
	"testing"
	"time"

	"heaviside/protocol"
)

func TestAFaultIsNamedOnlyIfTheLinkWentBadly(t *testing.T) {
	for want, c := range map[string]struct {
		event    protocol.Event
		computer Computer
	}{
		"+130 Hz off": {event: protocol.FrameHeard{FrameReport: protocol.FrameReport{Linked: true, OK: true, Offset: 130}}},
		"took 400 ms": {event: protocol.Timed{Lost: 400 * time.Millisecond}},
		"too busy":    {event: protocol.PTTChanged{}, computer: Computer{Underruns: 3}},
	} {
		var l Link
		l.Follow(protocol.Connected{Width: 500}, time.Second, Computer{Underruns: 2})
		l.Follow(c.event, 5*time.Second, Computer{Underruns: max(c.computer.Underruns, 2)})
		if bad, good := l.Advice(protocol.Unconfirmed, &Passband{}), l.Advice(protocol.Closed,
			&Passband{}); !strings.Contains(bad, want) ||
			good != "" {
			t.Errorf("want %q and nothing, got %q and %q", want, bad, good)
		}
	}
}
