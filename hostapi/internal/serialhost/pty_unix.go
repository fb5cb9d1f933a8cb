//go:build unix

package serialhost

import (
	"errors"
	"io"
	"os"
	"regexp"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"heaviside/hostapi/internal/hub"
)

// PseudoTerminal is a serial port of our own making, under a name that a link gives it.
type PseudoTerminal struct {
	Master *os.File
	link   string
}

var terminalDevice = regexp.MustCompile(`^/dev/(pts/|ttys)\d+$`)

// OfferTerminal replaces nothing but a link to a terminal, such as a crash leaves behind.
func OfferTerminal(link string) (portal, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, err
	}
	defer slave.Close() // once it is closed, the master can tell whether a host has it open
	if target, _ := os.Readlink(link); terminalDevice.MatchString(target) {
		err = os.Remove(link)
	}
	if err == nil {
		_, err = term.MakeRaw(int(slave.Fd()))
	}
	if err == nil {
		err = os.Symlink(slave.Name(), link)
	}
	if err != nil {
		return nil, errors.Join(err, master.Close())
	}
	return PseudoTerminal{master, link}, nil
}

// Close removes the link too.
func (p PseudoTerminal) Close() error { return errors.Join(os.Remove(p.link), p.Master.Close()) }

// open returns a copy of the master, so that closing it ends a read but keeps the terminal.
func (p PseudoTerminal) open() (io.ReadWriteCloser, error) {
	fd := p.Master.Fd()
	state := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}
	_, err := unix.Poll(state, 0)
	hungUp := state[0].Revents&unix.POLLHUP != 0
	hasInput := state[0].Revents&unix.POLLIN != 0
	deserted := hungUp && !hasInput
	if err != nil || deserted {
		return nil, errNobody
	}
	copied, err := unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0)
	if err == nil {
		err = unix.SetNonblock(copied, true)
	}
	return terminalLine{os.NewFile(uintptr(copied), p.link), p.link}, err
}

// terminalLine is one host's stay on the pseudo-terminal.
type terminalLine struct {
	*os.File
	link string
}

// BytesRead cannot be seen while the host is there.
func (terminalLine) BytesRead() (count int64, seen bool) { return 0, false }

// BytesReadAtEnd takes back what the host has left unread, which would otherwise go to the next.
func (t terminalLine) BytesReadAtEnd(written int64, giveUp <-chan struct{}) int64 {
	for t.hasHost() { // it may read our last words yet
		if !hub.Pause(lookEvery, giveUp) {
			break
		}
	}
	slave, err := unix.Open(t.link, unix.O_RDONLY|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return 0
	}
	defer unix.Close(slave) //nolint:errcheck // it was only read

	_, _ = term.MakeRaw(slave) // so that a last, unended line is counted too
	left := make([]byte, 4096)
	for {
		n, _ := unix.Read(slave, left)
		if n <= 0 {
			return written
		}
		written -= int64(n)
	}
}

func (t terminalLine) hasHost() (present bool) {
	raw, err := t.SyscallConn()
	if err == nil {
		_ = raw.Control(func(fd uintptr) { // it fails once we have closed it
			state := []unix.PollFd{{Fd: int32(fd)}}
			_, err := unix.Poll(state, 0)
			present = err == nil && state[0].Revents&unix.POLLHUP == 0
		})
	}
	return present
}
