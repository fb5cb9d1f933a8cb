package rig

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"go.bug.st/serial"

	"heaviside/rig/internal/guardian"
)

// A port is not lent here. The guardian opens it once the parent has gone, and ends a parent that has hung.

func handleOf(io.Closer) guardian.Handle { return guardian.NoHandle }

func (computer) borrowPort(guardian.Handle) serialPort { return nil }

// keepFromChildren has nothing to do, since here a program inherits only what it is given.
func keepFromChildren(serial.Port) {}

func isHeld(err error) bool {
	refused, isPortError := errors.AsType[*serial.PortError](err)
	busy := isPortError && refused.Code() == serial.PortBusy
	return busy || errors.Is(err, errPortBusy)
}

// openLines locks the port after all, since Windows gives each to one program.
func (computer) openLines(name string) (portLines, error) {
	const anyRate = 19200
	return OpenSerial(name, &serial.Mode{BaudRate: anyRate, InitialStatusBits: &serial.ModemOutputBits{}})
}

func (computer) examinePort(name string) error {
	const devices = `\\.\`
	port, err := os.OpenFile(devices+strings.TrimPrefix(name, devices), os.O_RDWR, 0)
	switch {
	case err == nil:
		return port.Close()
	case errors.Is(err, fs.ErrNotExist):
		return errNoSuchPort
	case errors.Is(err, fs.ErrPermission):
		return errPortBusy
	default:
		return errors.Unwrap(err)
	}
}
