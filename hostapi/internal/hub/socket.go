package hub

import (
	"io"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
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
	closed  chan struct{} // once the time for last words is over
	once    sync.Once

	buffers  Buffered // nil where a write is as good as read
	ledger   mailLedger
	hurrying atomic.Bool // blocks are not kept apart, until all that wait have gone

	// These belong to the pump.
	keyed keyedHost
	next  *Message // taken from the outbox, but not yet written
}

// Message is written in one piece.
type Message struct {
	Bytes []byte
	Pause time.Duration // before the next
	// Verdict waits for the host's word on it, in a dialect that has one. It may be nil.
	Verdict func() Verdict
	Mail    []byte // the link's data in it, which we have acknowledged
	// Alone keeps it out of any read that has another message.
	Alone bool
	// Frame stands in for Bytes. The mail is then joined to any that follows, and cut into blocks that each go alone.
	Frame func(mail []byte) []byte
	ptt   *ptt // nil unless it has the host key or unkey the radio
}

// Verdict is what a host says of a message.
type Verdict int

// The verdicts.
const (
	Unconfirmed Verdict = iota
	Confirmed
	Repeat
)

// NewSocket wraps a connection.
func NewSocket(conn io.ReadWriteCloser) *Socket {
	s := &Socket{
		ReadWriteCloser: conn,
		Outbox:          make(chan Message, backlog),
		Closing:         make(chan struct{}),
		closed:          make(chan struct{}),
	}
	switch c := conn.(type) {
	case Buffered:
		s.buffers = c
	case *net.TCPConn:
		s.buffers = newTCPBuffers(c, &s.ledger)
	}
	return s
}

func (s *Socket) Read(into []byte) (int, error) {
	n, err := s.ReadWriteCloser.Read(into)
	if tcp, isTCP := s.buffers.(*tcpBuffers); isTCP {
		tcp.noteRead(err)
	}
	return n, err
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
	s.ledger.post(m.Mail)
	select {
	case s.Outbox <- m:
	default:
		s.ledger.overflow()
		s.Finish()
	}
}

// UnreadMail counts the bytes that its host is not yet thought to have read.
func (s *Socket) UnreadMail() int { return s.ledger.unread() }

// HasUnread reports whether anything at all can be seen to be waiting for its host.
func (s *Socket) HasUnread() bool {
	if s.buffers == nil {
		return len(s.Outbox) > 0
	}
	read, seen := s.buffers.BytesRead()
	inBuffers := seen && read < s.ledger.bytesWritten()
	return len(s.Outbox) > 0 || inBuffers
}

// IsBehind reports whether its host has let much pile up.
func (s *Socket) IsBehind() bool { return s.UnreadMail() > MostBehind || len(s.Outbox) > backlog/2 }

// Hurry writes all that is waiting, without waiting for the host to read each block.
func (s *Socket) Hurry() { s.hurrying.Store(true) }

// Finish closes the socket once what is waiting has gone.
func (s *Socket) Finish() {
	s.once.Do(func() {
		time.AfterFunc(LastWords, func() { // in case the host is not reading
			close(s.closed)
			_ = s.Close()
		})
		close(s.Closing)
	})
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
