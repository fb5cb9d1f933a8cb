package hub

import (
	"io"
	"net/netip"
	"sync"
	"time"
)

const (
	// backlog is how many messages may wait for a host that is not reading, before it counts as lost.
	backlog = 4096
	// LastWords is how long a closing socket may take to send what is waiting, such as PTT FALSE.
	LastWords = time.Second
)

// Socket is a connection that can be written to without blocking.
type Socket struct {
	io.ReadWriteCloser
	Remote  netip.AddrPort // zero on a serial line
	Outbox  chan Message
	Closing chan struct{}
	once    sync.Once
	keyed   keyedHost // belongs to the pump

	mu                  sync.Mutex
	unwritten, overflow []byte // mail: what the pump could not write, and what found no room
}

// Message is written in one piece.
type Message struct {
	Bytes []byte
	Pause time.Duration // before the next
	Again func() bool   // waits to learn whether it must be repeated; may be nil
	Mail  []byte        // the link's data in it, which we have acknowledged
	ptt   *ptt          // nil unless it has the host key or unkey the radio
}

// NewSocket wraps a connection.
func NewSocket(conn io.ReadWriteCloser) *Socket {
	return &Socket{ReadWriteCloser: conn, Outbox: make(chan Message, backlog), Closing: make(chan struct{})}
}

// Run serves the socket, and finishes it early if over is closed.
func (s *Socket) Run(over <-chan struct{}, serve func(*Socket) error) error {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer s.Finish()
	helpers.Go(s.pump)
	helpers.Go(func() {
		select {
		case <-over:
			s.Finish()
		case <-s.Closing:
		}
	})
	return serve(s)
}

// Post queues a message. A host that has let too many pile up is dropped.
func (s *Socket) Post(m Message) {
	select {
	case s.Outbox <- m:
	default:
		s.mu.Lock()
		defer s.mu.Unlock()
		s.overflow = append(s.overflow, m.Mail...)
		s.Finish()
	}
}

// IsBehind reports whether its host has let much pile up. A message holds at most 1 kB of data.
func (s *Socket) IsBehind() bool { return len(s.Outbox) > MostBehind>>10 }

// Finish closes the socket once what is waiting has gone.
func (s *Socket) Finish() {
	s.once.Do(func() {
		time.AfterFunc(LastWords, func() { _ = s.Close() }) // in case the host is not reading
		close(s.Closing)
	})
}

// pump writes each message in one piece, as some hosts need, until the socket is finished.
func (s *Socket) pump() {
	defer s.Close() //nolint:errcheck // it is being given up
	defer s.Finish()
	defer s.leaveUnkeyed()
	for {
		var m Message
		select {
		case m = <-s.Outbox:
		case <-s.Closing:
			if len(s.Outbox) == 0 {
				return
			}
			m = <-s.Outbox
		}
		if !s.write(m) {
			s.noteUnwritten(m)
			return
		}
		if m.Pause > 0 {
			Pause(m.Pause, s.Closing)
		}
	}
}

func (s *Socket) write(m Message) bool {
	if m.ptt != nil {
		return s.writePTT(m)
	}
	return s.writeAsIs(m)
}

func (s *Socket) writeAsIs(m Message) bool {
	for again := true; again; again = m.Again != nil && m.Again() {
		if _, err := s.Write(m.Bytes); err != nil {
			return false
		}
	}
	return true
}

func (s *Socket) noteUnwritten(m Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unwritten = append(s.unwritten, m.Mail...)
}

// undelivered is the mail that was never written. It is for when run has returned.
func (s *Socket) undelivered() []byte {
	for len(s.Outbox) > 0 {
		s.noteUnwritten(<-s.Outbox)
	}
	return append(s.unwritten, s.overflow...)
}

// Pause reports false if it is cut short.
func Pause(d time.Duration, over <-chan struct{}) bool {
	select {
	case <-over:
		return false
	case <-time.After(d):
		return true
	}
}

// PairingTime is how long a data socket waits for its command socket.
const PairingTime = 2 * time.Second

// SameAddress reports whether two sockets come from one computer.
func SameAddress(a, b *Socket) bool { return a.Remote.Addr() == b.Remote.Addr() }
