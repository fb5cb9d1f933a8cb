package hostapi

import (
	"slices"
	"time"

	"heaviside/tnc"
)

// pairingTime is how long a data socket waits for its command socket.
const pairingTime = 2 * time.Second

// spare is a data socket that has yet to find its host.
type spare struct {
	*socket
	paired chan *tcpHost
}

// findHost pairs a data socket with a command socket. Hosts open the two in either order.
func (t *tcpServer) findHost(data *socket) (found *tcpHost) {
	waiting := &spare{data, make(chan *tcpHost, 1)}
	t.hub.loop.Do(func(s *tnc.Station) {
		t.spares = append(t.spares, waiting)
		t.pair(s)
	})
	select {
	case found = <-waiting.paired:
		return found
	case <-data.closing:
	case <-time.After(pairingTime):
	}
	t.hub.loop.Do(func(s *tnc.Station) {
		// No command socket has come, so it is meant to replace a stale one. A link's is never replaced.
		if len(waiting.paired) == 0 && len(t.hosts) > 0 && !s.State().Engaged() {
			if newest := t.hosts[len(t.hosts)-1]; newest.data != nil && sameAddress(newest.commands, data) {
				newest.data.finish()
				newest.data = nil
				t.pair(s)
			}
		}
		t.spares = slices.DeleteFunc(t.spares, func(other *spare) bool { return other == waiting })
		if len(waiting.paired) > 0 {
			found = <-waiting.paired
		}
	})
	return found
}

// pair gives the newest spare to the newest host at its address that lacks a data socket.
func (t *tcpServer) pair(s *tnc.Station) {
	for _, h := range slices.Backward(t.hosts) {
		for i, waiting := range slices.Backward(t.spares) {
			if h.data == nil && sameAddress(h.commands, waiting.socket) {
				t.spares = slices.Delete(t.spares, i, i+1)
				h.takeSocket(waiting.socket)
				waiting.paired <- h
				t.hub.review(s)
				return
			}
		}
	}
}

func sameAddress(a, b *socket) bool { return a.remote.Addr() == b.remote.Addr() }
