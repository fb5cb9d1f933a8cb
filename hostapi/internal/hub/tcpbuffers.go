package hub

import (
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// sendBuffer, in bytes, keeps little of a stalled host's mail in the kernel, where we cannot count it.
	sendBuffer = 32 << 10
	// resetTime outlasts a round trip on a local network.
	resetTime = 150 * time.Millisecond
	// replyGap is how old mail must be for the host's own writing to count as a sign that it has been read.
	replyGap = time.Second
)

// tcpBuffers finds out what a host has read of a TCP stream. Linux tells us that of a host on the same computer.
// Otherwise there is how the stream ends: a host that closes it with anything unread resets it (RFC 1122, 4.2.2.13).
type tcpBuffers struct {
	conn     *net.TCPConn
	ledger   *mailLedger
	everSeen atomic.Bool

	ending   sync.Once
	ended    chan struct{} // when reading has
	endCause error
}

func newTCPBuffers(conn *net.TCPConn, ledger *mailLedger) *tcpBuffers {
	_ = conn.SetWriteBuffer(sendBuffer) // it is only a preference
	return &tcpBuffers{conn: conn, ledger: ledger, ended: make(chan struct{})}
}

func (b *tcpBuffers) BytesRead() (count int64, seen bool) {
	count, seen = bytesReadByPeer(b.conn)
	if seen {
		b.everSeen.Store(true)
	}
	return count, seen
}

// noteRead takes the outcome of each of our own reads. Where nothing better is known, a host that writes is
// taken to be reading too. Windows resets the sockets of every program that exits, and we would save all its mail.
func (b *tcpBuffers) noteRead(err error) {
	if err == nil && !b.everSeen.Load() {
		b.ledger.settleOlderThan(time.Now().Add(-replyGap))
	}
	if err != nil {
		b.ending.Do(func() {
			b.endCause = err
			close(b.ended)
		})
	}
}

func (b *tcpBuffers) BytesReadAtEnd(written int64, giveUp <-chan struct{}) int64 {
	if !b.ledger.awaitsReading() {
		return 0
	}
	count, seen := b.BytesRead()
	if seen {
		return count
	}
	if orderly := b.awaitClose(giveUp); orderly {
		return written
	}
	return 0
}

// awaitClose ends the stream, and reports whether the host has closed its side without a reset.
func (b *tcpBuffers) awaitClose(giveUp <-chan struct{}) (orderly bool) {
	select {
	case <-b.ended:
		// What was still on its way when the host closed brings a reset a little later,
		// which even an empty write reports.
		if !errors.Is(b.endCause, io.EOF) || !Pause(resetTime, giveUp) {
			return false
		}
		_, err := b.conn.Write(nil)
		return err == nil
	default:
	}
	_ = b.conn.CloseWrite() // a host that reads to the end then closes its side
	select {
	case <-b.ended:
		return errors.Is(b.endCause, io.EOF)
	case <-giveUp:
		return false
	}
}
