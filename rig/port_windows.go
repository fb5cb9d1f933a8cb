package rig

import (
	"errors"

	"go.bug.st/serial"

	"heaviside/internal/guardian"
)

// A port is not lent here. The guardian opens it once the parent has gone, and ends a parent that has hung.

func handleOf(serialPort) guardian.Handle { return guardian.NoHandle }

func borrowPort(guardian.Handle) serialPort { return nil }

func heldByParent(err error) error {
	if refused, ok := errors.AsType[*serial.PortError](err); ok && refused.Code() == serial.PortBusy {
		return errors.Join(err, guardian.ErrHeld)
	}
	return err
}
