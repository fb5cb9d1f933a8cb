package hostapi

import (
	"syscall"
	"time"

	"heaviside/internal/guardian"
	"heaviside/tnc"
)

// keyer is a host that reads PTT messages from a socket, where the guardian can reach it if we die.
type keyer interface {
	// pttMessage has it key or unkey the radio. The socket is nil if it takes no messages yet.
	pttMessage(keyed bool) (message, *socket)
}

func pttLine(keyed bool) string { return "PTT " + tnc.FormatBool(keyed) }

// ptt marks a message that keys or unkeys the radio.
type ptt struct {
	unkey    []byte // the message that undoes it; nil if it is that
	deadline time.Time
}

func (h *Hub) sendPTT(to keyer, keyed bool) {
	m, s := to.pttMessage(keyed)
	if s == nil {
		return
	}
	if m.ptt = new(ptt); keyed {
		off, _ := to.pttMessage(false)
		*m.ptt = ptt{off.bytes, h.station.Status().UnkeyBy}
	}
	h.loop.Log().Trace("to host", pttLine(keyed))
	s.post(m)
}

// keyedHost is what a host is owed once it has been told to key.
type keyedHost struct {
	unkey []byte // nil while it is unkeyed
	duty  *guardian.Duty
}

// writePTT tells the guardian before the host keys, and lets it off only once the host has been told to unkey.
func (s *socket) writePTT(m message) bool {
	before := s.keyed
	defer before.duty.Release()
	if s.keyed = (keyedHost{unkey: m.ptt.unkey}); m.ptt.unkey == nil {
		return before.duty.Done() || s.writeAsIs(m)
	}
	if conn, lendable := s.ReadWriteCloser.(syscall.Conn); lendable {
		s.keyed.duty = guardian.PostLastWords(conn, m.ptt.unkey, m.ptt.deadline)
	}
	return s.writeAsIs(m)
}

// leaveUnkeyed sees that a socket which we close never ends on PTT TRUE.
func (s *socket) leaveUnkeyed() {
	if s.keyed.unkey != nil {
		s.writePTT(message{bytes: s.keyed.unkey, ptt: new(ptt)})
	}
}
