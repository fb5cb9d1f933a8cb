package hostapi

import (
	"io"
	"net/netip"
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
	io.ReadWriteCloser
	remote  netip.AddrPort // zero on a serial line
	outbox  chan message
	closing chan struct{}
	once    sync.Once
	keyed   keyedHost // belongs to the pump

	mu                  sync.Mutex
	unwritten, overflow []byte // mail: what the pump could not write, and what found no room
}

type message struct {
	bytes []byte
	pause time.Duration // before the next
	again func() bool   // waits to learn whether it must be repeated; may be nil
	mail  []byte        // the link's data in it, which we have acknowledged
	ptt   *ptt          // nil unless it has the host key or unkey the radio
}

func newSocket(conn io.ReadWriteCloser) *socket {
	return &socket{ReadWriteCloser: conn, outbox: make(chan message, backlog), closing: make(chan struct{})}
}

// run serves the socket, and finishes it early if over is closed.
func (s *socket) run(over <-chan struct{}, serve func(*socket) error) error {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer s.finish()
	helpers.Go(s.pump)
	helpers.Go(func() {
		select {
		case <-over:
			s.finish()
		case <-s.closing:
		}
	})
	return serve(s)
}

func (s *socket) post(m message) {
	select {
	case s.outbox <- m:
	default:
		s.mu.Lock()
		defer s.mu.Unlock()
		s.overflow = append(s.overflow, m.mail...)
		s.finish()
	}
}

// finish closes the socket once what is waiting has gone.
func (s *socket) finish() {
	s.once.Do(func() {
		time.AfterFunc(lastWords, func() { _ = s.Close() }) // in case the host is not reading
		close(s.closing)
	})
}

// pump writes each message in one piece, as some hosts need, until the socket is finished.
func (s *socket) pump() {
	defer s.Close() //nolint:errcheck // it is being given up
	defer s.finish()
	defer s.leaveUnkeyed()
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
		if !s.write(m) {
			s.noteUnwritten(m)
			return
		}
		if m.pause > 0 {
			pause(m.pause, s.closing)
		}
	}
}

func (s *socket) write(m message) bool {
	if m.ptt != nil {
		return s.writePTT(m)
	}
	return s.writeAsIs(m)
}

func (s *socket) writeAsIs(m message) bool {
	for again := true; again; again = m.again != nil && m.again() {
		if _, err := s.Write(m.bytes); err != nil {
			return false
		}
	}
	return true
}

func (s *socket) noteUnwritten(m message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unwritten = append(s.unwritten, m.mail...)
}

// undelivered is the mail that was never written. It is for when run has returned.
func (s *socket) undelivered() []byte {
	for len(s.outbox) > 0 {
		s.noteUnwritten(<-s.outbox)
	}
	return append(s.unwritten, s.overflow...)
}

// pause reports false if it is cut short.
func pause(d time.Duration, over <-chan struct{}) bool {
	select {
	case <-over:
		return false
	case <-time.After(d):
		return true
	}
}
