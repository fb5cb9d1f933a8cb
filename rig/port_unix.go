//go:build unix

package rig

import (
	"errors"
	"io"
	"reflect"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"

	"heaviside/rig/internal/guardian"
)

// handleOf finds a port's descriptor, which the serial library does not give out. A test holds it to that.
func handleOf(port io.Closer) guardian.Handle {
	if lines, bare := port.(bareLines); bare {
		return guardian.Handle(lines)
	}
	field := reflect.Indirect(reflect.ValueOf(port)).FieldByName("handle")
	if field.CanInt() {
		return guardian.Handle(field.Int())
	}
	return guardian.NoHandle
}

// keepFromChildren stops a program that we start from inheriting the port, and with it the port's lock.
func keepFromChildren(port serial.Port) { unix.CloseOnExec(int(handleOf(port))) }

// isHeld recognises a GPIO pin, which cannot be lent as a port is.
func isHeld(err error) bool { return errors.Is(err, errPinBusy) }

// bareLines is the descriptor of a port of which only RTS and DTR are used.
type bareLines int

func (computer) openLines(name string) (portLines, error) {
	fd, err := unix.Open(name, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, explainPort(err)
	}
	lines := bareLines(fd)
	_ = lines.set(unix.TIOCM_RTS|unix.TIOCM_DTR, false) // opening raised them; a pseudo-terminal has none
	return lines, nil
}

func (c computer) examinePort(name string) error {
	lines, err := c.openLines(name)
	if err == nil {
		_ = lines.Close() // it was never used
	}
	return err
}

func explainPort(err error) error {
	switch {
	case errors.Is(err, unix.ENOENT), errors.Is(err, unix.ENXIO), errors.Is(err, unix.ENODEV):
		return errNoSuchPort
	case errors.Is(err, unix.EBUSY):
		return errPortBusy
	case errors.Is(err, unix.EACCES):
		return errors.New("permission is denied; join the group that owns it, usually dialout")
	default:
		return err
	}
}

func (l bareLines) SetRTS(on bool) error { return l.set(unix.TIOCM_RTS, on) }
func (l bareLines) SetDTR(on bool) error { return l.set(unix.TIOCM_DTR, on) }
func (l bareLines) Close() error         { return unix.Close(int(l)) }

func (l bareLines) set(lines int, on bool) error {
	if on {
		return unix.IoctlSetPointerInt(int(l), unix.TIOCMBIS, lines)
	}
	return unix.IoctlSetPointerInt(int(l), unix.TIOCMBIC, lines)
}

// lentPort is the parent's open port, in the guardian.
type lentPort struct {
	*guardian.Borrowed
	lines bareLines
}

func (computer) borrowPort(lent guardian.Handle) serialPort {
	return lentPort{lent.Socket(), bareLines(lent)}
}

// SetMode has nothing to do: the parent has set the port.
func (p lentPort) SetMode(*serial.Mode) error { return nil }
func (p lentPort) SetRTS(on bool) error       { return p.lines.SetRTS(on) }
func (p lentPort) SetDTR(on bool) error       { return p.lines.SetDTR(on) }
