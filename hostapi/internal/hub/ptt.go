package hub

import (
	"syscall"
	"time"

	"heaviside/rig/guardian"
	"heaviside/tnc"
)

// keyer is a host that reads PTT messages from a socket, where the guardian can reach it if we die.
type keyer interface {
	// PTTMessage has it key or unkey the radio. The socket is nil if it takes no messages yet.
	PTTMessage(keyed bool) (Message, *Socket)
}

// PTTLine has a host key or unkey the radio.
func PTTLine(keyed bool) string { return "PTT " + tnc.FormatBool(keyed) }

// ptt marks a message that keys or unkeys the radio.
type ptt struct {
	unkey    []byte // the message that undoes it; nil if it is that
	deadline time.Time
}

func (h *Hub) sendPTT(to keyer, keyed bool) {
	m, s := to.PTTMessage(keyed)
	if s == nil {
		return
	}
	m.ptt = new(ptt)
	if keyed {
		off, _ := to.PTTMessage(false)
		*m.ptt = ptt{unkey: off.Bytes, deadline: h.Station.Status().UnkeyBy}
	}
	h.Loop.Log().Trace("to host", PTTLine(keyed))
	s.Post(m)
}

// keyedHost is what a host must be sent once it has been told to key.
type keyedHost struct {
	unkey []byte // nil while it is unkeyed
	duty  guardian.Duty
}

// writePTT tells the guardian before the host keys, and lets it off only once the host has been told to unkey.
func (s *Socket) writePTT(m Message) bool {
	before := s.keyed
	defer before.duty.Release()
	s.keyed = keyedHost{unkey: m.ptt.unkey}
	if m.ptt.unkey == nil {
		sentByGuardian := before.duty.Reclaim()
		if sentByGuardian {
			return true
		}
		return s.writeAsIs(m)
	}
	if conn, lendable := s.ReadWriteCloser.(syscall.Conn); lendable {
		s.keyed.duty = guardian.PostLastWords(conn, m.ptt.unkey, m.ptt.deadline)
	}
	return s.writeAsIs(m)
}

// leaveUnkeyed sees that a socket which we close never ends on PTT TRUE.
func (s *Socket) leaveUnkeyed() {
	if s.keyed.unkey != nil {
		s.writePTT(Message{Bytes: s.keyed.unkey, ptt: new(ptt)})
	}
}
