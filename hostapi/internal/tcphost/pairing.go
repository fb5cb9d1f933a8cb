package tcphost

import (
	"slices"
	"time"

	"heaviside/hostapi/internal/hub"

	"heaviside/tnc"
)

// spare is a data socket that has yet to find its host.
type spare struct {
	*hub.Socket
	paired chan *host
}

// findHost pairs a data socket with a command socket. Hosts open the two in either order.
func (t *Server) findHost(data *hub.Socket) (found *host) {
	waiting := &spare{Socket: data, paired: make(chan *host, 1)}
	t.Hub.Loop.Do(func(s *tnc.Station) {
		t.spares = append(t.spares, waiting)
		t.pair(s)
	})
	select {
	case found = <-waiting.paired:
		return found
	case <-data.Closing:
	case <-time.After(hub.PairingTime):
	}
	t.Hub.Loop.Do(func(s *tnc.Station) {
		if len(waiting.paired) == 0 { // no command socket has come
			t.replaceStale(s, data)
		}
		t.spares = slices.DeleteFunc(t.spares, func(other *spare) bool { return other == waiting })
		if len(waiting.paired) > 0 {
			found = <-waiting.paired
		}
	})
	return found
}

// replaceStale puts a data socket in the place of the newest host's. A link's is never replaced.
func (t *Server) replaceStale(s *tnc.Station, data *hub.Socket) {
	if len(t.hosts) == 0 || s.State().Engaged() {
		return
	}
	newest := t.hosts[len(t.hosts)-1]
	if newest.data != nil && hub.SameAddress(newest.commands, data) {
		newest.data.Finish()
		newest.data = nil
		t.pair(s)
	}
}

// pair gives the newest spare to the newest host at its address that lacks a data socket.
func (t *Server) pair(s *tnc.Station) {
	for _, h := range slices.Backward(t.hosts) {
		for i, waiting := range slices.Backward(t.spares) {
			if h.data == nil && hub.SameAddress(h.commands, waiting.Socket) {
				t.spares = slices.Delete(t.spares, i, i+1)
				h.takeSocket(waiting.Socket)
				waiting.paired <- h
				t.Hub.Review(s)
				return
			}
		}
	}
}
