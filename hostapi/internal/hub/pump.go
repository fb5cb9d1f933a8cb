package hub

import (
	"slices"
	"time"
)

const (
	// LargestBlock is the most data in a block. LinBPQ copies each, with some marks, into a buffer of 1000 bytes.
	LargestBlock = 960
	// blockGap keeps blocks apart where we cannot see that the host has read one. LinBPQ spoils a
	// block that shares a read with the one before, and ARIM drops it.
	blockGap = 50 * time.Millisecond
	// firstLook is how soon we first look whether the host has read. Each wait is twice the last, up to blockGap.
	firstLook = 500 * time.Microsecond
)

// pump writes each message in one piece, as some hosts need, until the socket is finished.
func (s *Socket) pump() {
	defer s.Close() //nolint:errcheck // it is being given up
	defer s.settleAtEnd()
	defer s.Finish()
	defer s.leaveUnkeyed()
	for {
		m, more := s.take()
		if !more {
			return
		}
		if written := s.write(m); !written {
			return
		}
		if m.Alone {
			s.awaitRead()
		}
		s.ledger.handedOver(len(m.Mail))
		if m.Pause > 0 {
			Pause(m.Pause, s.Closing)
		}
	}
}

// take waits for the next message. It reports false once the socket is finished and there are none.
func (s *Socket) take() (m Message, more bool) {
	for wait := firstLook; !s.loadNext(); wait = min(2*wait, blockGap) {
		s.hurrying.Store(false)
		var look <-chan time.Time
		if s.ledger.awaitsReading() {
			if seen := s.settle(); seen {
				look = time.After(wait)
			}
		}
		select {
		case m := <-s.Outbox:
			s.next = &m
		case <-look:
		case <-s.Closing:
			if !s.loadNext() {
				return Message{}, false
			}
		}
	}
	m = *s.next
	s.next = nil
	if m.Frame != nil {
		return s.cutBlock(m), true
	}
	return m, true
}

// loadNext moves a message from the outbox to s.next, unless one is there already. It never waits.
func (s *Socket) loadNext() (loaded bool) {
	if s.next == nil && len(s.Outbox) > 0 {
		s.next = new(<-s.Outbox)
	}
	return s.next != nil
}

// cutBlock makes the largest block that it can from a message's mail and what follows,
// and leaves the rest to come next.
func (s *Socket) cutBlock(m Message) Message {
	for len(m.Mail) < LargestBlock && s.loadNext() && s.next.Frame != nil {
		m.Mail = slices.Concat(m.Mail, s.next.Mail)
		s.next = nil
	}
	if len(m.Mail) > LargestBlock {
		s.next = &Message{Mail: m.Mail[LargestBlock:], Frame: m.Frame}
		m.Mail = m.Mail[:LargestBlock]
	}
	return Message{Bytes: m.Frame(m.Mail), Mail: m.Mail, Alone: true}
}

func (s *Socket) write(m Message) bool {
	if m.ptt != nil {
		return s.writePTT(m)
	}
	return s.writeAsIs(m)
}

func (s *Socket) writeAsIs(m Message) bool {
	verdict := Repeat
	for verdict == Repeat {
		n, err := s.Write(m.Bytes)
		s.ledger.wroteBytes(n)
		if err != nil {
			return false
		}
		verdict = Confirmed
		if m.Verdict != nil {
			verdict = m.Verdict()
		}
	}
	knownRead := m.Verdict != nil || s.buffers == nil
	switch {
	case verdict == Unconfirmed:
		s.ledger.wroteUnconfirmed(len(m.Mail))
	case knownRead:
		s.ledger.wrote(len(m.Mail))
		s.ledger.settle(s.ledger.bytesWritten())
	default:
		s.ledger.wrote(len(m.Mail))
		if len(m.Mail) > 0 {
			s.settle()
		}
	}
	return true
}

// settle forgets the mail that the host has read. It reports whether that can be seen.
func (s *Socket) settle() (seen bool) {
	if s.buffers == nil {
		return false
	}
	read, seen := s.buffers.BytesRead()
	s.ledger.noteSight(seen)
	if seen {
		s.ledger.settle(read)
	}
	return seen
}

// awaitRead returns once the host has read all that has been written, or probably has.
func (s *Socket) awaitRead() {
	for wait := firstLook; !s.hurrying.Load(); wait = min(2*wait, blockGap) {
		if seen := s.settle(); !seen {
			Pause(blockGap, s.closed)
			return
		}
		if s.ledger.allRead() || !Pause(wait, s.closed) {
			return
		}
	}
}

// settleAtEnd gives the host the time that is left to read its mail.
func (s *Socket) settleAtEnd() {
	if s.buffers == nil {
		return
	}
	for s.ledger.awaitsReading() {
		seen := s.settle()
		if !seen || !s.ledger.awaitsReading() {
			break
		}
		if !Pause(blockGap, s.closed) {
			break
		}
	}
	read := s.buffers.BytesReadAtEnd(s.ledger.bytesWritten(), s.closed)
	s.ledger.settle(read)
}
