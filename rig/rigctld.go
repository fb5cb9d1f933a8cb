package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"
)

// rigctld is Hamlib's server.
type rigctld struct {
	*wire
	vfo string // what each command must name, if it was started with --vfo
	// keyOn is the argument of T. It is empty until the server has been asked how it keys.
	keyOn string
}

// Hamlib's kinds of keying.
const (
	hamlibPTTOff  = "0"
	hamlibPTTOn   = "1" // on a Kenwood, from the microphone
	hamlibPTTData = "3"
)

func openRigctld(ctx context.Context, address string, microphone bool) (driver, error) {
	conn, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot reach rigctld: %w", err)
	}
	r := &rigctld{wire: newWire(conn)}
	if microphone {
		r.keyOn = hamlibPTTOn
	}
	reply, err := r.ask(ctx, `\chk_vfo`, "")
	if err != nil {
		r.close()
		return nil, err
	}
	if strings.HasSuffix(reply, "1") {
		r.vfo = "currVFO"
	}
	return r, nil
}

// hamlibError is the code in a report.
type hamlibError string

func (e hamlibError) Error() string {
	return "rigctld reports: " + cmp.Or(map[hamlibError]string{
		"-1": "bad argument, or no PTT is set up", "-4": "not implemented for this radio", "-5": "the radio does not answer",
		"-6": "I/O error", "-8": "protocol error", "-9": "the radio refused", "-11": "not available on this radio",
	}[e], fmt.Sprintf("error %.20q", string(e)))
}

// unsupported tells a command that can never work from one that met a busy radio.
func (e hamlibError) unsupported() bool { return e == "-1" || e == "-4" || e == "-11" }

func (r *rigctld) ask(ctx context.Context, command, arguments string) (string, error) {
	r.discard()
	if err := r.send([]byte(strings.Join(strings.Fields(command+" "+r.vfo+" "+arguments), " ") + "\n")); err != nil {
		return "", err
	}
	line, err := r.readTo(ctx, '\n')
	reply := strings.TrimSpace(string(line))
	if code, isReport := strings.CutPrefix(reply, "RPRT "); isReport && code != "0" {
		return "", refusal{hamlibError(code)}
	}
	return reply, err
}

func (r *rigctld) set(ctx context.Context, command, arguments string) error {
	reply, err := r.ask(ctx, command, arguments)
	if code, reported := errors.AsType[hamlibError](err); reported && !code.unsupported() && rest(ctx, busyTime) == nil {
		reply, err = r.ask(ctx, command, arguments)
	}
	if err == nil && reply != "RPRT 0" {
		return fmt.Errorf("rigctld answered %.40q", reply)
	}
	return err
}

func (r *rigctld) key(ctx context.Context, on bool) error {
	if !on {
		return r.set(ctx, "T", hamlibPTTOff)
	}
	if r.keyOn == "" {
		if r.keyOn = hamlibPTTData; r.keysByPin(ctx) {
			r.keyOn = hamlibPTTOn
		}
	}
	err := r.set(ctx, "T", r.keyOn)
	if code, _ := errors.AsType[hamlibError](err); code.unsupported() && r.keyOn == hamlibPTTData { // a program that only plays rigctld
		if err = r.set(ctx, "T", hamlibPTTOn); err == nil {
			r.keyOn = hamlibPTTOn
		}
	}
	return err
}

// keysByPin reports whether the server keys by a parallel port, a CM108 chip or GPIO.
// For the first two Hamlib takes keying for data as "off", and reports success.
func (r *rigctld) keysByPin(ctx context.Context) (byPin bool) {
	const quiet = 100 * time.Millisecond // the list of an old server has no end mark
	r.discard()
	for err := r.send([]byte("\\dump_state\n")); err == nil; {
		var line []byte
		soon, cancel := context.WithTimeout(ctx, quiet)
		line, err = r.readTo(soon, '\n')
		cancel()
		switch text := strings.TrimSpace(string(line)); {
		case text == "done", strings.HasPrefix(text, "RPRT"):
			return byPin
		case slices.Contains([]string{"ptt_type=0x4", "ptt_type=0x6", "ptt_type=0x7", "ptt_type=0x8"}, text):
			byPin = true
		}
	}
	return byPin
}

var hamlibModes = map[Mode]string{USB: "USB", USBData: "PKTUSB", FM: "FM"}

func (r *rigctld) apply(ctx context.Context, c Change, s state) error {
	switch c.Feature {
	case Frequency:
		return r.set(ctx, "F", fmt.Sprint(c.Value))
	case Modulation:
		return r.set(ctx, "M", hamlibModes[Mode(c.Value)]+" -1")
	case Width:
		if s.mode == ModeUnknown {
			return errNeedMode
		}
		return r.set(ctx, "M", fmt.Sprint(hamlibModes[s.mode], " ", c.passband()))
	case Antenna:
		return r.set(ctx, "Y", fmt.Sprint(c.Value, " 0"))
	case Tuner:
		return r.set(ctx, "U", fmt.Sprint("TUNER ", c.Value))
	default:
		return refusef("rigctld has no %v", c)
	}
}

func (r *rigctld) frequency(ctx context.Context) (Hertz, error) {
	reply, err := r.ask(ctx, "f", "")
	if err != nil {
		return 0, err
	}
	return parseHertz(reply)
}

func parseHertz(text string) (Hertz, error) {
	if f, err := strconv.ParseFloat(text, 64); err == nil && f >= 0 && f < 1e12 {
		return Hertz(f), nil
	}
	return 0, fmt.Errorf("the answer %.40q is no frequency", text)
}
