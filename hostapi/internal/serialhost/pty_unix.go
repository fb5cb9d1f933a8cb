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
	if _, err := unix.Poll(state, 0); err != nil || state[0].Revents&(unix.POLLHUP|unix.POLLIN) == unix.POLLHUP {
		return nil, errNobody
	}
	copied, err := unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0)
	if err == nil {
		err = unix.SetNonblock(copied, true)
	}
	return os.NewFile(uintptr(copied), p.link), err
}
