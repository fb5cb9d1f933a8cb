package rig

import (
	"context"
	"errors"
	"fmt"
	"io"
	"syscall"
)

// portLines are the lines of a serial port that can key a radio.
type portLines interface {
	io.Closer
	SetRTS(bool) error
	SetDTR(bool) error
}

// lineKeyer keys by RTS, DTR or both.
type lineKeyer struct {
	port     portLines
	rts, dtr bool
}

// onlyForLines reports whether the port keys the radio, and carries none of our commands.
func (c *connection) onlyForLines() bool {
	_, remote := networkAddress(c.at.where)
	return c.at.via == ByCAT && c.at.where != c.config.Port && !remote
}

func (c *connection) newLineKeyer(port portLines) lineKeyer {
	rts, dtr := c.config.keyLines(c.at.where)
	return lineKeyer{port, rts, dtr}
}

func (c *connection) openLines() (driver, error) {
	port, err := c.machine.openLines(c.at.where)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", c.at.where, err)
	}
	return c.newLineKeyer(port), nil
}

func (k lineKeyer) key(_ context.Context, on bool) error {
	err := k.setLines(on)
	if errors.Is(err, syscall.ENOTTY) || errors.Is(err, syscall.EINVAL) {
		return misconfigured("that port has no RTS or DTR")
	}
	return err
}

func (k lineKeyer) setLines(on bool) error {
	switch {
	case k.rts && k.dtr:
		return errors.Join(k.port.SetRTS(on), k.port.SetDTR(on))
	case k.rts:
		return k.port.SetRTS(on)
	case k.dtr:
		return k.port.SetDTR(on)
	default:
		return misconfigured("neither RADIOPTTRTS nor RADIOPTTDTR is TRUE")
	}
}

func (k lineKeyer) carrier() io.Closer { return k.port }

func (k lineKeyer) close() { _ = k.port.Close() } // nothing is buffered
