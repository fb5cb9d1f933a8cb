package hostapi

import (
	"slices"
	"strings"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/rig/rigtest"
)

// It runs alone, since on a loaded machine the next call can go out before the radio has refused the first.
func TestAFailedKeyingAbortsTheCallAndTellsTheHost(t *testing.T) {
	a, _ := twoStations(t)
	radio := rigtest.NewServer(t)
	radio.Refuse("T 3")
	host := a.attach(t, "MYCALL N0CALL", "RADIOPTT RIGCTLD:"+radio.Address)
	host.say("ARQCALL K0TEST 15")
	host.await("STATUS TROUBLE: cannot key the radio: rigctld reports: the radio refused")
	host.await("NEWSTATE DISC")
	host.ask("RADIOFREQ 7101500")
	if told := radio.Told(); slices.Index(told, "T 3") != 0 || slices.Contains(told[2:], "T 3") ||
		strings.Contains(strings.Join(host.lines, "|"), "|PTT") {
		t.Errorf("the radio was told %q, and the host %q", told, host.lines)
	}
}

func TestTheRadioIsTunedByHostsAndByAClick(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	radio := rigtest.NewServer(t)
	host := a.attach(t, "RADIOPTT RIGCTLD:"+radio.Address)
	host.await("FREQUENCY 14105000")
	ardoptest.Must(t, a.Tune(-300))
	host.await("FREQUENCY 14104700")
	radio.Refuse("F 1")
	for _, c := range [][2]string{
		{"RADIOFREQ 7101500", "RADIOFREQ now 7101500"},
		{"RADIOFREQ 1", "FAULT RADIOFREQ cannot be set to 1: rigctld reports: the radio refused"},
		{"RADIOFREQ", "RADIOFREQ 7101500"},
		{"RADIOFILTERBW 500", "FAULT RADIOFILTERBW cannot be set to 500: the command depends on the radio's mode: set RADIOMODE to USB or USBD first"},
		{"RADIOFILTERBW", "RADIOFILTERBW 0"},
		{"RADIOHEX 00", "FAULT bytes can be sent only to a serial port, not to RIGCTLD"},
	} {
		if got := host.ask(c[0]); got != c[1] {
			t.Errorf("%s gives %q", c[0], got)
		}
	}
}

func TestBothCustomStringsTakeKeyingFromTheHost(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	host := a.attach(t, "RADIOPTTON FEFE94E01C0001FD")
	before := host.ask("RADIOPTT")
	host.ask("RADIOPTTOFF ASCII:RX;")
	if after := host.ask("RADIOPTT"); before != "RADIOPTT HOST" || !strings.Contains(after, "RADIOPTT CAT") {
		t.Error(before, after)
	}
}
