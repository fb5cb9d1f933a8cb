//go:build unix

package guardian

import (
	"errors"
	"io"
	"time"

	"golang.org/x/sys/unix"
)

// readWithin returns nothing, and no error, if nothing has come.
func (h Handle) readWithin(limit time.Duration, into []byte) (int, error) {
	var readable unix.FdSet // on macOS, poll does not work on terminals
	readable.Set(int(h))
	timeout := unix.NsecToTimeval(limit.Nanoseconds())
	ready, err := unix.Select(int(h)+1, &readable, nil, nil, &timeout)
	if errors.Is(err, unix.EINTR) {
		return 0, nil
	}
	if ready <= 0 {
		return 0, err
	}
	n, err := unix.Read(int(h), into)
	switch {
	case n > 0:
		return n, nil
	case errors.Is(err, unix.EAGAIN): // the parent has taken it
		return 0, nil
	default:
		return 0, io.EOF
	}
}

func (h Handle) write(p []byte) (int, error) { return unix.Write(int(h), p) }

func (h Handle) closeWrite() error { return unix.Shutdown(int(h), unix.SHUT_WR) }
