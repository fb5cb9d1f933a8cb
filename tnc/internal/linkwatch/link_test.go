package linkwatch

import (
	"strings"
	"testing"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/trace"
)

func TestAFaultIsNamedOnlyIfTheLinkWentBadly(t *testing.T) {
	for want, c := range map[string]struct {
		event    protocol.Event
		heard    trace.PeerHeard
		computer Computer
	}{
		"+130 Hz off": {heard: trace.PeerHeard{OK: true, Offset: 130}},
		"took 400 ms": {event: protocol.Timed{Lost: 400 * time.Millisecond}},
		"too busy":    {event: protocol.PTTChanged{}, computer: Computer{Underruns: 3}},
	} {
		var l Link
		l.Follow(protocol.Connected{Width: 500}, time.Second, Computer{Underruns: 2})
		l.Follow(c.event, 5*time.Second, Computer{Underruns: max(c.computer.Underruns, 2)})
		l.Hear(c.heard)
		bad := l.Advice(protocol.Unconfirmed, &Passband{})
		good := l.Advice(protocol.Closed, &Passband{})
		if !strings.Contains(bad, want) || good != "" {
			t.Errorf("want %q and nothing, got %q and %q", want, bad, good)
		}
	}
}
