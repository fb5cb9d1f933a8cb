package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"strings"

	"go.bug.st/serial"
)

// serialPort is what we use of one.
type serialPort interface {
	io.ReadWriteCloser
	SetMode(*serial.Mode) error
	SetRTS(bool) error
	SetDTR(bool) error
}

// OpenSerial opens a serial port, or a pseudo-terminal that stands for one.
func OpenSerial(name string, mode *serial.Mode) (serial.Port, error) {
	if target, _ := filepath.EvalSymlinks(name); strings.HasPrefix(target, "/dev/pts/") || strings.HasPrefix(target, "/dev/ttys") {
		mode.InitialStatusBits = nil // or opening it would fail
	}
	port, err := serial.Open(name, mode)
	if err != nil {
		return nil, err
	}
	return promptPort(port), nil
}

// openPort is replaced in tests, since a pseudo-terminal has no lines.
var openPort = func(name string, mode *serial.Mode) (serialPort, error) { return OpenSerial(name, mode) }

// serialRadio is a serial port that carries commands, keys by its lines, or both.
type serialRadio struct {
	*wire
	port           serialPort
	config         Config
	model          *Model // nil unless the port carries its commands
	keyRTS, keyDTR bool
	setting        portSetting
	search         portSearch
}

func newSerialRadio(c Config, name string) *serialRadio {
	r := &serialRadio{config: c, setting: portSetting{baud: cmp.Or(c.Baud, 19200)}}
	r.keyRTS, r.keyDTR = c.keyLines(name)
	if name == c.Port {
		// A line that is high can key a radio, so none is unless it was asked for.
		if r.setting.rts = c.RTS && !r.keyRTS; c.Model != nil && c.Model.family != nil {
			r.model = c.Model
		}
	}
	if _, remote := networkAddress(name); r.model != nil && !remote {
		r.search = newPortSearch(c, r.model, r.keyRTS)
		r.setting = r.search.candidates[0]
	}
	return r
}

func (r *serialRadio) mode() *serial.Mode {
	mode := &serial.Mode{BaudRate: r.setting.baud}
	if r.model != nil && r.model.twoStopBits {
		mode.StopBits = serial.TwoStopBits
	}
	return mode
}

func openSerial(ctx context.Context, c Config, name string) (_ driver, err error) {
	if name == "" {
		return nil, errors.New("no port is chosen: set RADIOCTRLPORT")
	}
	r := newSerialRadio(c, name)
	if address, remote := networkAddress(name); remote {
		r.port, err = dialPort(ctx, address)
	} else {
		mode := r.mode()
		mode.InitialStatusBits = &serial.ModemOutputBits{RTS: r.setting.rts, DTR: name == c.Port && c.DTR && !r.keyDTR}
		r.port, err = openPort(name, mode)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", name, err)
	}
	r.wire = newWire(r.port)
	return r, nil
}

// networkPort carries a radio's commands to a server. It has no rate and no lines.
type networkPort struct{ net.Conn }

func dialPort(ctx context.Context, address string) (serialPort, error) {
	conn, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
	return networkPort{conn}, err
}

const errNoLines = misconfigured("a TCP port has no RTS or DTR")

func (networkPort) SetMode(*serial.Mode) error { return nil }
func (networkPort) SetRTS(bool) error          { return errNoLines }
func (networkPort) SetDTR(bool) error          { return errNoLines }

func (r *serialRadio) key(ctx context.Context, on bool) error {
	switch c := r.config; {
	case r.keyRTS && r.keyDTR:
		return errors.Join(r.port.SetRTS(on), r.port.SetDTR(on))
	case r.keyRTS:
		return r.port.SetRTS(on)
	case r.keyDTR:
		return r.port.SetDTR(on)
	case c.Keying.Method != ByCAT:
		return misconfigured("neither RADIOPTTRTS nor RADIOPTTDTR is TRUE")
	case c.KeyOn != "" && c.KeyOff != "":
		return r.send([]byte(map[bool]Bytes{true: c.KeyOn, false: c.KeyOff}[on]))
	case c.KeyOn != "" || c.KeyOff != "" || r.model == nil:
		return misconfigured("CAT keying needs RADIOMODEL, or both RADIOPTTON and RADIOPTTOFF")
	case on:
		return r.keyByCommand(ctx)
	default:
		return r.unkeyByCommand(ctx)
	}
}
