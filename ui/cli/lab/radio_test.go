//go:build lab

package lab

import (
	"io"
	"strings"
	"syscall"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
)

// keysAndTunes ends with SIGTERM in the middle of a transmission.
func (s shack) keysAndTunes(radio *dummyRadio) {
	t := s.t
	t.Helper()
	s.say("RADIOFREQ 7101500", "RADIOFREQ now 7101500")
	eventually(t, "the radio is tuned", func() bool { return radio.ask("f", "") == "7101500" })
	radio.ask("F", "14105000")
	s.say("STATE", "FREQUENCY 14105000")

	s.say("SENDID", "SENDID")
	eventually(t, "the radio is keyed", radio.keyed)
	eventually(t, "the radio is unkeyed", func() bool { return !radio.keyed() })

	s.say("TWOTONETEST", "TWOTONETEST")
	eventually(t, "the radio is keyed", radio.keyed)
	ardoptest.Must(t, s.program.Process.Signal(syscall.SIGTERM))
	ardoptest.Must(t, s.program.Wait())
	if radio.keyed() {
		t.Error("the radio was left keyed")
	}
	if rest, _ := io.ReadAll(s.in); strings.Contains(string(rest), "PTT") {
		t.Errorf("the host was asked to key as well: %q", rest)
	}
}

func TestRigctldIsTunedKeyedAndLeftUnkeyed(t *testing.T) {
	for _, options := range [][]string{nil, {"--vfo"}} {
		radio := newDummyRadio(t, options...)
		s := newShack(t, "--ptt", "RIGCTLD:"+radio.address)
		for _, setting := range []string{"RADIOMODE USBD", "RADIOFILTERBW 500", "RADIOANT 2", "RADIOTUNER TRUE"} {
			s.say(setting, strings.Replace(setting, " ", " now ", 1))
		}
		s.say("RADIOISC TRUE", "FAULT")
		s.keysAndTunes(radio)
		if tuner, mode := radio.ask("u", "TUNER"), radio.ask("m", ""); tuner != "1" || mode != "PKTUSB" {
			t.Errorf("the tuner is %s and the mode %s", tuner, mode)
		}
	}
}

func TestHamlibsTS2000IsTunedAndKeyedOverASerialPort(t *testing.T) {
	radio := newDummyRadio(t)
	s := newShack(t, "--radio", "TS-2000", "--cat", radio.serialPort(), "--ptt", "CAT")
	radio.ask("F", "3590000")
	s.say("STATE", "FREQUENCY 3590000")
	s.keysAndTunes(radio)
}
