package guardian

import (
	"syscall"
	"time"
)

// A socket that has failed will not mend, so this never asks for another try.
var tell = NewAction("tell a host", func(words []byte, to Handle) error {
	if to != NoHandle {
		to.write(words)
	}
	return nil
})

// PostLastWords has the guardian write to a connection, as Post has it act.
func PostLastWords(conn syscall.Conn, words []byte, deadline time.Time) (posted *Duty) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { posted = tell.Post(words, Handle(fd), deadline) }) // a closed one needs none
	}
	return posted
}
