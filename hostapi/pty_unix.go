//go:build unix

package hostapi

import (
	"errors"
	"io"
	"os"
	"regexp"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// pseudoTerminal is a serial port of our own making, under a name that a link gives it.
type pseudoTerminal struct {
	master *os.File
	link   string
}

var terminalDevice = regexp.MustCompile(`^/dev/(pts/|ttys)\d+$`)

// offerTerminal replaces nothing but a link to a terminal, such as a crash leaves behind.
func offerTerminal(link string) (portal, error) {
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
	return pseudoTerminal{master, link}, nil
}

func (p pseudoTerminal) Close() error { return errors.Join(os.Remove(p.link), p.master.Close()) }

// open returns a copy of the master, so that closing it ends a read but keeps the terminal.
func (p pseudoTerminal) open() (io.ReadWriteCloser, error) {
	fd := p.master.Fd()
	state := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}
	if _, err := unix.Poll(state, 0); err != nil || state[0].Revents&(unix.POLLHUP|unix.POLLIN) == unix.POLLHUP {
		return nil, errNobody
	}
	copied, err := unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0)
	if err == nil {
		err = unix.SetNonblock(copied, true)
	}
	return os.NewFile(uintptr(copied), p.link), err
}
