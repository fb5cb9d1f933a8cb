package hostapi

import (
	"net"
	"sync"
	"time"
)

const (
	// backlog is how many messages may wait for a host that is not reading, before it counts as lost.
	backlog = 4096
	// lastWords is how long a closing socket may take to send what is waiting, such as PTT FALSE.
	lastWords = time.Second
)

// socket is a connection that can be written to without blocking.
type socket struct {
	net.Conn
	outbox  chan message
	closing chan struct{}
	once    sync.Once
}

type message struct {
	bytes []byte
	pause time.Duration // before the next
}

func newSocket(conn net.Conn) *socket {
	return &socket{Conn: conn, outbox: make(chan message, backlog), closing: make(chan struct{})}
}

func (s *socket) post(m message) {
	select {
	case s.outbox <- m:
	default:
		s.finish()
	}
}

// finish closes the socket once what is waiting has gone.
func (s *socket) finish() {
	s.once.Do(func() {
		_ = s.SetWriteDeadline(time.Now().Add(lastWords)) // fails only if already closed
		close(s.closing)
	})
}

// pump writes each message in one piece, as some hosts need, until the socket is finished.
func (s *socket) pump() {
	defer s.Close()
	defer s.finish()
	for {
		var m message
		select {
		case m = <-s.outbox:
		case <-s.closing:
			if len(s.outbox) == 0 {
				return
			}
			m = <-s.outbox
		}
		if _, err := s.Write(m.bytes); err != nil {
			return
		}
		if m.pause > 0 {
			select {
			case <-time.After(m.pause):
			case <-s.closing:
			}
		}
	}
}
