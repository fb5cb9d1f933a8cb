package rig

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strconv"
	"strings"
)

// rigctld is Hamlib's server.
type rigctld struct {
	*wire
	vfo string // what each command must name, if it was started with --vfo
}

func openRigctld(ctx context.Context, address string) (driver, error) {
	conn, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot reach rigctld: %w", err)
	}
	r := &rigctld{wire: newWire(conn)}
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

var hamlibErrors = map[string]string{
	"-1": "bad argument, or no PTT is set up", "-4": "not implemented for this radio", "-5": "the radio does not answer",
	"-6": "I/O error", "-8": "protocol error", "-9": "the radio refused", "-11": "not available on this radio",
}

func (r *rigctld) ask(ctx context.Context, command, arguments string) (string, error) {
	r.discard()
	if err := r.send([]byte(strings.Join(strings.Fields(command+" "+r.vfo+" "+arguments), " ") + "\n")); err != nil {
		return "", err
	}
	line, err := r.readTo(ctx, '\n')
	reply := strings.TrimSpace(string(line))
	if code, isReport := strings.CutPrefix(reply, "RPRT "); isReport && code != "0" {
		return "", refusef("rigctld reports: %s", cmp.Or(hamlibErrors[code], fmt.Sprintf("error %.20q", code)))
	}
	return reply, err
}

func (r *rigctld) set(ctx context.Context, command, arguments string) error {
	reply, err := r.ask(ctx, command, arguments)
	if err == nil && reply != "RPRT 0" {
		return fmt.Errorf("rigctld answered %.40q", reply)
	}
	return err
}

func (r *rigctld) key(ctx context.Context, on bool, s state) error {
	switch {
	case !on:
		return r.set(ctx, "T", "0")
	case s.mode == USBData:
		return r.set(ctx, "T", "3") // from the data socket, not the microphone
	default:
		return r.set(ctx, "T", "1")
	}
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
