package hostapi

import (
	"errors"
	"strings"
	"testing"

	"heaviside/hostapi/internal/hub"

	"heaviside/tnc"
)

func TestReplies(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	c := a.attach(t)
	for _, exchange := range [][2]string{
		{"INITIALIZE", "BUFFER 0|INITIALIZE"},
		{"version please", "VERSION heaviside_" + tnc.Version},
		{"STATE", "STATE DISC"},
		{"RDY", ""},
		{"MYCALL", "MYCALL "},
		{"ARQCALL K0TEST 5", "FAULT MYCALL not set"},
		{"SENDID", "FAULT MYCALL not set"},
		{"mycall n0call-0", "MYCALL now N0CALL"},
		{"MYCALL N0CALL/P", `FAULT Syntax Err: MYCALL N0CALL/P: call sign "N0CALL/P" may hold only letters and digits`},
		{"MYCALL ", "MYCALL N0CALL"},
		{"MYAUX", "MYAUX"},
		{"MYAUX n0call-1, K0TEST", "MYAUX now N0CALL-1,K0TEST"},
		{"MYAUX K0TEST,x", `FAULT Syntax Err: MYAUX K0TEST,x: at callsign 2: call sign "x" must have 2 to 7 characters before any SSID`},
		{"MYAUX", "MYAUX"},
		{"GRIDSQUARE jn47AB", "GRIDSQUARE now JN47ab"},
		{"GRIDSQUARE ", "GRIDSQUARE now "},
		{"capture ", "CAPTURE Simulated path"},
		{"CAPTURE radio", `FAULT CAPTURE cannot be set to radio: no device is called "radio"; "heaviside devices" lists them`},
		{"PLAYBACKDEVICES", "PLAYBACKDEVICES Simulated path"},
		{"ARQBW 500force", "ARQBW now 500FORCED"},
		{"TUNERANGE 50", "TUNERANGE now 50"},
		{"TUNINGRANGE", "TUNINGRANGE 50"},
		{"LEADER 131", "LEADER now 140"},
		{"LEADER 100", "FAULT Syntax Err: LEADER 100: must be a whole number from 120 to 2500"},
		{"loglevel 7", "LOGLEVEL now 6"},
		{"LISTEN yes", "FAULT Syntax Err: LISTEN yes: must be TRUE or FALSE"},
		{"ARQCALL K0TEST", "FAULT Syntax Err: ARQCALL K0TEST: it needs a call sign and a number of tries"},
		{"PING K0TEST 0", "FAULT Syntax Err: PING K0TEST 0: the number of tries must be a whole number from 1 to 100"},
		{"BUFFER 5", "FAULT Syntax Err: BUFFER 5: it takes no value"},
		{"DISCONNECT", "DISCONNECT IGNORED"},
		{"DD", "ABORT"},
		{"BREAK", ""},
		{"CL", "BUFFER 0"},
		{"FECSEND TRUE", "FAULT StartFEC failed for FECSEND TRUE. there is no data to send"},
		{"PROTOCOLMODE FEC", "PROTOCOLMODE now FEC"},
		{"ARQCALL K0TEST 5", "FAULT Not from mode FEC"},
		{"CODEC false", "NEWSTATE OFFLINE |CODEC now FALSE"},
		{"TWOTONETEST", "FAULT Not from state OFFLINE"},
		{"CODEC true", "NEWSTATE DISC |CODEC now TRUE"},
		{"FROB\x1b[2J", "FAULT CMD FROB?[2J not recognized"},
		{"RADIOFREQ 7064500", ""},
		{"DISPLAY", "DISPLAY 7064.5"},
		{"HOSTADDRESS 0.0.0.0", "FAULT HOSTADDRESS can be changed only in the panel or the settings file"},
		{"RADIOANT 2", "FAULT RADIOANT cannot be set to 2: there is no radio control: set RADIOMODEL and RADIOCTRLPORT, and RADIOCTRL TRUE"},
		{"RADIOANT", "RADIOANT 0"},
		{"RADIOPTT vox/signalink", "RADIOPTT now VOX"},
		{"RADIOMODEL ic7300", "RADIOMODEL now IC-7300"},
		{"RADIOICOMADD 9a", "RADIOICOMADD now 9A"},
		{"RADIOHEX 0", "FAULT Syntax Err: RADIOHEX 0: must be up to 256 bytes, as pairs of hex digits or as text after ASCII:"},
		{strings.Repeat("x", 5000), "FAULT " + strings.Repeat("x", 60) + "...: a command may be at most 3000 bytes long"},
		{"SQUELCH\nBUSYDET\r\n", "SQUELCH 5|BUSYDET 5"},
	} {
		if got := c.ask(exchange[0]); got != exchange[1] {
			t.Errorf("%.40q gets\n%q, not\n%q", exchange[0], got, exchange[1])
		}
	}
	c.say("CLOSE")
	<-a.quit
}

func TestPurgeAndRestore(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	c := a.attach(t)
	c.send([]byte("12345"))
	c.await("BUFFER 5")
	for _, exchange := range [][2]string{
		{"DATATOSEND", "DATATOSEND 5"}, {"PURGEBUFFER", "BUFFER 0|PURGEBUFFER"}, {"RESTOREBUFFER", "RESTOREBUFFER|BUFFER 5"},
		{"DATATOSEND 0", "DATATOSEND now 0|BUFFER 0"}, {"RESTORBUFFER", "RESTORBUFFER|BUFFER 5"}, {"RESTOREBUFFER", "RESTOREBUFFER|BUFFER 5"},
	} {
		if got := c.ask(exchange[0]); got != exchange[1] {
			t.Errorf("%q gets %q, not %q", exchange[0], got, exchange[1])
		}
	}
}

func FuzzCommands(f *testing.F) {
	for _, seed := range []string{"ARQCALL CQ 2", "myaux a1a,b2b", "DISPLAY 1e9", "CAPTURE none", "\tLEADER\t130 ", "MYCALL \xff"} {
		f.Add(seed)
	}
	a, _ := twoStations(f)
	f.Fuzz(func(t *testing.T, line string) {
		if name := hub.ParseRequest(line).Name; name == "RADIOPTT" || name == "RADIOCTRLPORT" || name == "RADIOMODEL" {
			return // these would open whatever port or address the fuzzer made up
		}
		reply, err := a.Command(line)
		if errors.Is(err, hub.ErrStopped) || err != nil && err.Error() == "" {
			t.Fatalf("%q gives %v", line, err)
		}
		// Pat waits for a line that starts with the command's own name.
		if name := hub.ParseRequest(line).Name; err == nil && reply != "" && name != "DD" &&
			!strings.HasPrefix(strings.ToUpper(reply), name) {
			t.Errorf("%q gets %q", line, reply)
		}
	})
}
