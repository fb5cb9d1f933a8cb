package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"go.bug.st/serial"
)

// family is a protocol that several models share.
type family interface {
	set(ctx context.Context, r *serialRadio, command string) error
	frequency(ctx context.Context, r *serialRadio) (Hertz, error)
}

// serialPort is what we use of one.
type serialPort interface {
	io.ReadWriteCloser
	SetRTS(bool) error
	SetDTR(bool) error
}

// OpenSerial opens a serial port, or a pseudo-terminal that stands for one.
func OpenSerial(name string, mode *serial.Mode) (serial.Port, error) {
	if target, _ := filepath.EvalSymlinks(name); strings.HasPrefix(target, "/dev/pts/") || strings.HasPrefix(target, "/dev/ttys") {
		mode.InitialStatusBits = nil // or opening it would fail
	}
	return serial.Open(name, mode)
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
}

func newSerialRadio(c Config, name string) *serialRadio {
	r := &serialRadio{config: c}
	if r.keyRTS, r.keyDTR = c.keyLines(name); name == c.Port {
		r.model = c.Model
	}
	return r
}

func openSerial(c Config, name string) (driver, error) {
	if name == "" {
		return nil, errors.New("no port is chosen: set RADIOCTRLPORT")
	}
	r := newSerialRadio(c, name)
	// A line that is high can key a radio, so none is unless it was asked for.
	mode := &serial.Mode{BaudRate: cmp.Or(c.Baud, 19200), InitialStatusBits: &serial.ModemOutputBits{}}
	if name == c.Port {
		mode.InitialStatusBits.RTS, mode.InitialStatusBits.DTR = c.RTS && !r.keyRTS, c.DTR && !r.keyDTR
		if r.model != nil {
			if mode.BaudRate = cmp.Or(c.Baud, r.model.baud); r.model.twoStopBits {
				mode.StopBits = serial.TwoStopBits
			}
		}
	}
	var err error
	if r.port, err = openPort(name, mode); err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", name, err)
	}
	r.wire = newWire(r.port)
	return r, nil
}

func (r *serialRadio) address() byte { return cmp.Or(r.config.IcomAddress, r.model.address) }

func (r *serialRadio) write(command []byte) error {
	err := r.send(command)
	time.Sleep(r.model.pause)
	return err
}

func (r *serialRadio) key(ctx context.Context, on bool, s state) error {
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
	case !on:
		return r.unkey(ctx)
	case s.soundCard || s.mode == USBData:
		return r.setAll(ctx, cmp.Or(r.model.keyOnData, r.model.keyOn))
	default:
		return r.setAll(ctx, r.model.keyOn)
	}
}

const (
	// statusTime is how long a radio may take to say whether it is transmitting.
	statusTime = 300 * time.Millisecond
	// unkeyTries are made within one attempt, changeOverTime apart.
	unkeyTries     = 5
	changeOverTime = 100 * time.Millisecond
)

// unkey reads the transmitter's state back where the command itself gets no answer, since it may have been missed.
func (r *serialRadio) unkey(ctx context.Context) error {
	for range unkeyTries {
		if err := r.setAll(ctx, r.model.keyOff); err != nil || r.model.transmitting == nil {
			return err
		}
		r.discard()
		soon, cancel := context.WithTimeoutCause(ctx, statusTime, errSilent)
		transmitting, err := r.model.transmitting(soon, r)
		if cancel(); !transmitting {
			return r.explain(err)
		}
		if rest(ctx, changeOverTime) != nil {
			break
		}
	}
	return refusef("the radio says that it is still transmitting")
}

func (r *serialRadio) setAll(ctx context.Context, commands ...string) error {
	for _, command := range commands {
		r.discard()
		if err := r.model.family.set(ctx, r, command); err != nil {
			return r.explain(err)
		}
	}
	return nil
}

func (r *serialRadio) explain(err error) error {
	switch {
	case !errors.Is(err, errSilent):
		return err
	case r.model.handshake && !r.config.RTS:
		return fmt.Errorf("%w; check RADIOCTRLBAUD, and it may need RADIOCTRLRTS TRUE", err)
	default:
		return fmt.Errorf("%w; check that it is on, and RADIOCTRLBAUD", err)
	}
}

func (r *serialRadio) apply(ctx context.Context, c Change, s state) error {
	commands, err := r.model.commandsFor(c, s)
	if err != nil {
		return err
	}
	return r.setAll(ctx, commands...)
}

func (r *serialRadio) frequency(ctx context.Context) (Hertz, error) {
	r.discard()
	f, err := r.model.family.frequency(ctx, r)
	return f, r.explain(err)
}
