package hub

import (
	"math"
	"slices"
	"sync"
	"time"
)

// Buffered is a connection in whose buffers what has been written can lie unread.
type Buffered interface {
	// BytesRead is how much its host has read so far, if that can be seen.
	BytesRead() (count int64, seen bool)
	// BytesReadAtEnd is how much it has surely read, of all that has been written. It is called once, before Close.
	BytesReadAtEnd(written int64, giveUp <-chan struct{}) int64
}

// mostKept bounds the bytes of mail that are kept after they have been written.
// It is more than the buffers of a host that has stopped reading.
const mostKept = 1 << 20

// neverRead is a position in the stream that no reading reaches.
const neverRead = math.MaxInt64

// mailLedger has a socket's mail from when it is posted until its host is known to have read it.
type mailLedger struct {
	mu       sync.Mutex
	waiting  []byte        // not yet written
	sent     []writtenMail // oldest first
	sentSize int
	inFlight int // posted, and not yet handed over by the pump

	written, read int64 // all the socket's bytes, mail or not
	canSee        bool  // what the host has read, when last tried
	overflowed    bool
}

// writtenMail is mail that may still lie in a buffer.
type writtenMail struct {
	data []byte
	end  int64 // of its message, in the socket's stream
	at   time.Time
}

func (l *mailLedger) post(mail []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.waiting = append(l.waiting, mail...)
	l.inFlight += len(mail)
}

// overflow notes a gap in the messages. From then on what is written no longer matches what waits, so all is kept.
func (l *mailLedger) overflow() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.overflowed = true
}

func (l *mailLedger) wroteBytes(count int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.written += int64(count)
}

// wrote says that the message just written had so much of the mail that waits.
func (l *mailLedger) wrote(size int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.move(size, l.written)
}

// wroteUnconfirmed is for a message that the host should have confirmed, and has not.
func (l *mailLedger) wroteUnconfirmed(size int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.move(size, neverRead)
}

func (l *mailLedger) move(size int, end int64) {
	if size == 0 || l.overflowed {
		return
	}
	l.sent = append(l.sent, writtenMail{data: slices.Clone(l.waiting[:size]), end: end, at: time.Now()})
	l.waiting = l.waiting[size:]
	l.sentSize += size
	l.forgetWhile(func(writtenMail) bool { return l.sentSize > mostKept && !l.canSee })
}

func (l *mailLedger) handedOver(size int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.inFlight -= size
}

func (l *mailLedger) forgetWhile(isRead func(writtenMail) bool) {
	for len(l.sent) > 0 && isRead(l.sent[0]) {
		l.sentSize -= len(l.sent[0].data)
		l.sent = l.sent[1:]
	}
}

// settle forgets the mail within the first so many bytes of the stream.
func (l *mailLedger) settle(read int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.read = max(l.read, read)
	l.forgetWhile(func(m writtenMail) bool { return m.end <= read })
}

// settleOlderThan forgets the mail that was written before a time.
func (l *mailLedger) settleOlderThan(limit time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.forgetWhile(func(m writtenMail) bool { return m.at.Before(limit) && m.end != neverRead })
}

func (l *mailLedger) noteSight(seen bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.canSee = seen
}

func (l *mailLedger) bytesWritten() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.written
}

func (l *mailLedger) allRead() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.read >= l.written
}

// awaitsReading reports whether there is mail that has been written, and that the host's reading would settle.
func (l *mailLedger) awaitsReading() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.sent) > 0 && l.sent[0].end != neverRead
}

// unread counts mail that has been handed over as read, unless it can be seen not to be.
func (l *mailLedger) unread() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.canSee {
		return max(l.inFlight, len(l.waiting)+l.sentSize)
	}
	return l.inFlight
}

// undelivered is all that its host is not known to have read. It is for when the socket has closed.
func (l *mailLedger) undelivered() (mail []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, m := range l.sent {
		mail = append(mail, m.data...)
	}
	return append(mail, l.waiting...)
}
