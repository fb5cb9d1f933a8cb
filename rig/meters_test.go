package rig

import (
	"bufio"
	"fmt"
	"math"
	"net"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
)

func TestMetersAreReadInEachDialectAndThoseThatARadioLacksAreLeftOut(t *testing.T) {
	const civ = "\xfe\xfe\x94\xe0%s\xfd"
	const fromIcom = "\xfe\xfe\xe0\x94%s\xfd"
	for model, c := range map[string]struct {
		end     byte
		replies map[string]string
		want    string // SWR, ALC and power
	}{
		"IC-7300": {0xFD, map[string]string{
			fmt.Sprintf(civ, "\x03"): fmt.Sprintf(fromIcom, "\x03\x00\x15\x10\x07\x00"), fmt.Sprintf(civ, "\x15\x12"): fmt.Sprintf(fromIcom, "\x15\x12\x00\x80"),
			fmt.Sprintf(civ, "\x15\x13"): fmt.Sprintf(fromIcom, "\x15\x13\x00\x60"), fmt.Sprintf(civ, "\x15\x11"): fmt.Sprintf(fromIcom, "\xfa"),
		}, "2 0.5 NaN"},
		"FTDX10":  {';', map[string]string{"FA;": "FA007101500;", "RM6;": "RM6126000;", "RM4;": "RM4016000;", "RM5;": "RM5205;"}, "3 0.25 1"},
		"FT-991":  {';', map[string]string{"FA;": "FA007101500;", "RM6;": "RM6065;", "RM4;": "RM4016;", "RM5;": "RM5100;"}, "1.5 0.25 0.26"},
		"TS-480":  {';', map[string]string{"FA;": "FA00007101500;"}, "NaN NaN NaN"},
		"RIGCTLD": {'\n', map[string]string{"\\chk_vfo\n": "0\n", "\\dump_state\n": "RPRT -4\n", "f\n": "7101500\n", "l SWR\n": "1.25\n", "l ALC\n": "RPRT -11\n", "l RFPOWER_METER\n": "nan\n"}, "1.25 NaN NaN"},
	} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		ardoptest.Must(t, err)
		go func() {
			conn, err := listener.Accept()
			for in, command := bufio.NewReader(conn), ""; err == nil; command, err = in.ReadString(c.end) {
				_, _ = fmt.Fprint(conn, c.replies[command])
			}
		}()
		m, _ := FindModel(model)
		var radio Radio
		radio.Configure(Config{Model: m, Control: true, Port: "TCP:" + listener.Addr().String()}, nil)
		meters, err := radio.Meters()
		radio.Close()
		ardoptest.Must(t, listener.Close())
		show := func(reading *float64) float64 {
			if reading == nil {
				return math.NaN()
			}
			return *reading
		}
		if got := fmt.Sprint(show(meters.SWR), show(meters.ALC), show(meters.Power)); got != c.want || err != nil {
			t.Errorf("%s: got %s, %v", model, got, err)
		}
	}
}
