package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"go.bug.st/serial"
)

// serialPort is what we use of one.
type serialPort interface {
	portLines
	io.ReadWriter
	SetMode(*serial.Mode) error
}

var (
	errNoSuchPort = errors.New("there is no such port; is it plugged in?")
	errPortBusy   = errors.New("another program is using it")
)

// OpenSerial opens a serial port, or a pseudo-terminal that stands for one.
func OpenSerial(name string, mode *serial.Mode) (serial.Port, error) {
	target, _ := filepath.EvalSymlinks(name)
	isPseudoTerminal := strings.HasPrefix(target, "/dev/pts/") || strings.HasPrefix(target, "/dev/ttys")
	if isPseudoTerminal {
		mode.InitialStatusBits = nil // or opening it would fail
	}
	port, err := serial.Open(name, mode)
	if err != nil {
		return nil, err
	}
	keepFromChildren(port)
	return promptPort(port), nil
}

// serialRadio is a serial port that carries commands, and may key by its lines too.
type serialRadio struct {
	*wire
	port    serialPort
	lines   lineKeyer
	config  Config
	model   *Model // nil unless the port carries its commands
	known   *experience
	setting portSetting
	search  portSearch
	// answering is whether the last command was answered.
	answering bool
}

func (c *connection) newSerialRadio() *serialRadio {
	const usualBaud = 19200 // where neither the settings nor a model give one
	config := c.config
	name := c.at.where
	r := &serialRadio{config: config, lines: c.newLineKeyer(nil), known: &c.known}
	r.setting.baud = cmp.Or(config.Baud, usualBaud)
	if name == config.Port {
		// A line that is high can key a radio, so none is unless it was asked for.
		r.setting.rts = config.RTS && !r.lines.rts
		if config.Model != nil && config.Model.family != nil {
			r.model = config.Model
		}
	}
	if _, remote := networkAddress(name); r.model != nil && !remote {
		r.search = newPortSearch(config, r.model, r.lines.rts)
		r.search.prefer(portSetting{c.known.Baud, c.known.RTS})
		r.setting = r.search.candidates[0]
	}
	return r
}

func (r *serialRadio) on(port serialPort) *serialRadio {
	r.port = port
	r.lines.port = port
	r.wire = newWire(port)
	return r
}

func (r *serialRadio) carrier() io.Closer {
	if remote, isRemote := r.port.(networkPort); isRemote {
		return remote.socket
	}
	return r.port
}

func (r *serialRadio) mode() *serial.Mode {
	mode := &serial.Mode{BaudRate: r.setting.baud}
	if r.model != nil && r.model.twoStopBits {
		mode.StopBits = serial.TwoStopBits
	}
	return mode
}

func (c *connection) openSerial(ctx context.Context) (driver, error) {
	name := c.at.where
	if name == "" {
		return nil, errors.New("no port is chosen: set RADIOCTRLPORT")
	}
	r := c.newSerialRadio()
	var port serialPort
	var err error
	if address, remote := networkAddress(name); remote {
		var s socket
		s, err = c.dial(ctx, address)
		port = networkPort{s}
	} else {
		mode := r.mode()
		mode.InitialStatusBits = &serial.ModemOutputBits{RTS: r.setting.rts, DTR: c.config.DTR && !r.lines.dtr}
		port, err = c.machine.openPort(name, mode)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", name, err)
	}
	return r.on(port), nil
}

// networkPort carries a radio's commands to a server. It has no rate and no lines.
type networkPort struct{ socket }

const errNoLines = misconfigured("a TCP port has no RTS or DTR")

func (networkPort) SetMode(*serial.Mode) error { return nil }
func (networkPort) SetRTS(bool) error          { return errNoLines }
func (networkPort) SetDTR(bool) error          { return errNoLines }

// keysByModel reports whether the model's own commands key the radio through this port.
func (r *serialRadio) keysByModel() bool { return r.config.keysByModel() && r.model != nil }

func (r *serialRadio) key(ctx context.Context, on bool) error {
	c := r.config
	custom := c.KeyOn != "" && c.KeyOff != ""
	switch {
	case c.Keying.Method != ByCAT:
		return r.lines.key(ctx, on)
	case custom && on:
		return r.send([]byte(c.KeyOn))
	case custom:
		return r.send([]byte(c.KeyOff))
	case !r.keysByModel():
		return misconfigured("CAT keying needs RADIOMODEL, or both RADIOPTTON and RADIOPTTOFF")
	case on:
		return r.keyByCommand(ctx)
	default:
		return r.unkeyByCommand(ctx)
	}
}
