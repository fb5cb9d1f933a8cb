package guardian

import (
	"context"
	"syscall"
	"time"
)

// A socket that has failed will not mend, so this tries once.
var telling = NewAction("tell a host", func(_ context.Context, words []byte, means Means) error {
	if means.Lent != NoHandle {
		_, _ = means.Lent.Socket().Write(words) // nothing more can be done
	}
	return nil
})

// PostLastWords has the guardian write to a connection, as Post has it act.
func (s *Supervisor) PostLastWords(conn syscall.Conn, words []byte, deadline time.Time) *Duty {
	return telling.Post(s, words, LenderOf(conn), deadline)
}

// LenderOf lends a connection's socket.
func LenderOf(conn syscall.Conn) Lender {
	return func(use func(Handle)) {
		raw, err := conn.SyscallConn()
		if err == nil {
			_ = raw.Control(func(fd uintptr) { use(Handle(fd)) }) // a closed one is not lent
		}
	}
}

var ending = NewAction("end the program", func(ctx context.Context, _ bool, means Means) error {
	means.EndParent()
	return ctx.Err()
})

// PostEnd has the guardian end this process if it is still there, and silent, at the deadline.
func (s *Supervisor) PostEnd(deadline time.Time) *Duty { return ending.Post(s, true, nil, deadline) }
