//go:build unix

package rig

import (
	"errors"
	"io"
	"reflect"
	"sync"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"

	"heaviside/internal/guardian"
)

// handleOf finds a port's descriptor, which the serial library does not give out. A test holds it to that.
func handleOf(port serialPort) guardian.Handle {
	if field := reflect.Indirect(reflect.ValueOf(port)).FieldByName("handle"); field.CanInt() {
		return guardian.Handle(field.Int())
	}
	return guardian.NoHandle
}

// heldByParent finds a GPIO pin, which cannot be lent as a port is.
func heldByParent(err error) error {
	if errors.Is(err, errPinBusy) {
		return errors.Join(err, guardian.ErrHeld)
	}
	return err
}

// lentPort is the parent's open port, in the guardian.
type lentPort struct {
	fd int

	mu     sync.Mutex // held during each wait, so that Close leaves no read to take the parent's replies
	closed bool
}

func borrowPort(lent guardian.Handle) serialPort {
	if lent == guardian.NoHandle {
		return nil
	}
	return &lentPort{fd: int(lent)}
}

func (p *lentPort) Read(into []byte) (n int, err error) {
	for n == 0 && err == nil {
		n, err = p.readSoon(into)
	}
	return n, err
}

func (p *lentPort) readSoon(into []byte) (int, error) {
	const milliseconds = 10
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return 0, io.EOF
	}
	var readable unix.FdSet // on macOS, poll does not work on terminals
	readable.Set(p.fd)
	if ready, err := unix.Select(p.fd+1, &readable, nil, nil, new(unix.NsecToTimeval(milliseconds*1e6))); ready <= 0 {
		if errors.Is(err, unix.EINTR) {
			err = nil
		}
		return 0, err
	}
	if n, _ := unix.Read(p.fd, into); n > 0 {
		return n, nil
	}
	return 0, io.EOF
}

func (p *lentPort) Write(command []byte) (int, error) { return unix.Write(p.fd, command) }

// Close leaves the descriptor to the guardian.
func (p *lentPort) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	return nil
}

// SetMode has nothing to do: the parent has set the port.
func (p *lentPort) SetMode(*serial.Mode) error { return nil }

func (p *lentPort) SetRTS(on bool) error { return p.setLine(unix.TIOCM_RTS, on) }
func (p *lentPort) SetDTR(on bool) error { return p.setLine(unix.TIOCM_DTR, on) }

func (p *lentPort) setLine(line int, on bool) error {
	if on {
		return unix.IoctlSetPointerInt(p.fd, unix.TIOCMBIS, line)
	}
	return unix.IoctlSetPointerInt(p.fd, unix.TIOCMBIC, line)
}
