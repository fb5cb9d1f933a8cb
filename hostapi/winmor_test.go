package hostapi

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
)

func twoWinmorStations(tb testing.TB) (a, b endpoint) {
	tb.Helper()
	return twoStationsAt(tb, protocol.WINMOR, speed)
}

// attachWinmor opens the command port only.
func (e endpoint) attachWinmor(t *testing.T, setup ...string) *client {
	t.Helper()
	c := &client{t: t, commands: e.dial(t, 0), ending: "\r\n"}
	c.in = bufio.NewReader(c.commands)
	if greeting := c.await(""); greeting != "CMD" {
		t.Fatalf("the greeting is %q", greeting)
	}
	for _, line := range setup {
		if reply := c.command(line); reply != "" {
			t.Fatalf("%s gets %s", line, reply)
		}
	}
	return c
}

// command returns what comes before the prompt.
func (c *client) command(line string) string {
	c.t.Helper()
	first := len(c.lines)
	c.say(line)
	c.await("CMD")
	return strings.Join(c.lines[first:len(c.lines)-1], "|")
}

func write(t *testing.T, conn net.Conn, text string) {
	t.Helper()
	_, err := io.WriteString(conn, text)
	ardoptest.Must(t, err)
}

func wantBytes(t *testing.T, conn net.Conn, want string) {
	t.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(conn, got); err != nil || string(got) != want {
		t.Fatalf("got %q, %v", got, err)
	}
}

func TestWinmorCommandsAndTheirReplies(t *testing.T) {
	t.Parallel()
	a, _ := twoWinmorStations(t)
	c := a.attachWinmor(t)
	for _, pair := range [][2]string{
		{"STATE", "STATE DISCONNECTED"}, {"MYC", "MYC "}, {"MYAUX", "MYAUX "}, {"GRIDSQUARE ", ""}, {"BUSY", "BUSY False"},
		{"myc n0call", ""}, {"MYC", "MYC N0CALL"}, {"MYAUX K0TEST, K0TEST-1,", ""}, {"MYAUX", "MYAUX K0TEST,K0TEST-1"},
		{"LISTEN false", ""}, {"Listen", "LISTEN False"}, {"CODEC", "CODEC True"}, {"BW 500", ""}, {"BW", "BW 500"},
		{"BW 2000", "FAULT Syntax Err: BW 2000: must be one of 500, 1600"},
		{"MAXCONREQ 16", "FAULT Syntax Err: MAXCONREQ 16: must be a whole number from 3 to 15"},
		{"MODE", "MODE AUTO"}, {"MODE psk4_2car", ""}, {"MODE", "MODE PSK4_2Car"}, {"ROBUST True", ""}, {"ROBUST", "ROBUST True"},
		{"VOX True", ""}, {"VOX", "VOX True"}, {"VOX False", ""}, {"LEADER", "LEADER 240"}, {"RESPONSEDLY 300", ""}, {"DriveLevel 90", ""},
		{"BUFFERS", "BUFFERS 0 0 0 0 0"}, {"VERSION", "VERSION heaviside_" + tnc.Version}, {"PROCESSID", fmt.Sprint("PROCESSID ", os.Getpid())},
		{"CAPTUREDEVICES", "CAPTUREDEVICES Simulated path"}, {"ARQCALL K0TEST 3", "FAULT CMD ARQCALL not recognized"},
		{"PROTOCOL ARDOP", "FAULT PROTOCOL can be changed only in the panel or the settings file"},
		{"FECSEND 500", "FAULT there is no data to send"}, {strings.Repeat("A", 4000), "FAULT " + strings.Repeat("A", 60) + "...: " + hub.ErrLongLine.Error()},
		{"CODEC False", "NEWSTATE OFFLINE"}, {"Codec True", "NEWSTATE DISCONNECTED"},
	} {
		if got := c.command(pair[0]); got != pair[1] {
			t.Errorf("%.20s gets %q, not %q", pair[0], got, pair[1])
		}
	}
}

func TestBPQsWinmorStartUpComesInOneWrite(t *testing.T) {
	t.Parallel()
	a, _ := twoWinmorStations(t)
	a.dial(t, 1)
	c := a.attachWinmor(t)
	lines := []string{
		"DebugLog True", "CWID False", "BW 1600", "ROBUST False", "MODE AUTO", "FECRCV True", "AUTOBREAK True",
		"MYC N0CALL", "CODEC TRUE", "LISTEN TRUE", "MYC", "PROCESSID", "MYAUX K0TEST,", "MYAUX",
	}
	write(t, c.commands, strings.Join(lines, "\r\n\x00")+"\r\n")
	for range lines {
		c.await("CMD")
	}
	if said := strings.ReplaceAll(strings.Join(c.lines, "|"), "CMD|", ""); said != fmt.Sprintf(
		"MYC N0CALL|PROCESSID %d|MYAUX K0TEST|CMD", os.Getpid(),
	) {
		t.Error(said)
	}
}

func TestAWinmorLinkAsItsHostsSeeIt(t *testing.T) {
	t.Parallel()
	a, b := twoWinmorStations(t)
	caller, called := a.attachWinmor(t, "MYC N0CALL", "GRIDSQUARE FN42"), b.attachWinmor(t, "MYC K0TEST",
		"MYAUX K0TEST-10", "LISTEN True")
	if said, _ := io.ReadAll(a.dial(t, 0)); len(said) > 0 {
		t.Errorf("a second host got %q", said)
	}
	caller.say("CONNECT K0TEST-10")
	caller.await("CONNECTED")
	out := a.dial(t, 1)
	write(t, out, "held until asked for")
	caller.await("BUFFERS 0 0 0 20 ")
	called.await("BUFFERS 20 20 0 0 20")
	in := b.dial(t, 1)
	wantBytes(t, in, "held until asked for")
	write(t, in, "and back")
	wantBytes(t, out, "and back")
	caller.say("DISCONNECT")
	caller.await("DISCONNECTED")
	called.await("DISCONNECTED")
	caller.wantInOrder("NEWSTATE CONNECTING",
		"PTT True", "PTT False", "CONNECTED K0TEST-10", "NEWSTATE ISS", "NEWSTATE IRS", "DISCONNECT", "CMD",
		"NEWSTATE DISCONNECTING", "NEWSTATE SENDID", "NEWSTATE DISCONNECTED", "DISCONNECTED")
	called.wantInOrder("NEWSTATE CONNECTPENDING",
		"TARGET K0TEST-10", "CONNECTED N0CALL", "NEWSTATE IRS", "OFFSET 30", "NEWSTATE IRSTOISS", "NEWSTATE SENDID",
		"MONCALL N0CALL (FN42)", "NEWSTATE DISCONNECTED", "DISCONNECTED")
}

func TestEveryFailedWinmorCallEndsWithDisconnected(t *testing.T) {
	t.Parallel()
	a, _ := twoWinmorStations(t)
	c := a.attachWinmor(t, "MAXCONREQ 3")
	for _, line := range []string{"CONNECT K0TEST", "CONNECT no/good", "MYC N0CALL\r\nCONNECT K0TEST", "CONNECT K0TEST\r\nDIRTYDISCONNECT"} {
		c.say(line)
		c.await("DISCONNECTED")
	}
	c.wantInOrder("FAULT MYCALL not set",
		"DISCONNECTED", "DISCONNECTED", "FAULT Connect Failure", "NEWSTATE DISCONNECTED", "DISCONNECTED",
		"DISCONNECTED")
}

func TestAWinmorBroadcastCannotForgeTheMarksOfDamage(t *testing.T) {
	t.Parallel()
	a, b := twoWinmorStations(t)
	sender, listener := a.attachWinmor(t, "MYC N0CALL"), b.attachWinmor(t, "FECRCV True")
	in := b.dial(t, 1)
	write(t, a.dial(t, 1), "CQ \x02CQ\x03")
	sender.say("FECSEND 1600")
	wantBytes(t, in, "CQ ?CQ?")
	listener.await("MONCALL N0CALL")
	b.Loop.Do(func(*tnc.Station) { b.Announce(protocol.Received{Origin: protocol.Damaged, Data: []byte("C0")}) })
	wantBytes(t, in, "\x02C0\x03")
	sender.await("NEWSTATE DISCONNECTED")
	sender.wantInOrder("NEWSTATE FEC1600", "NEWSTATE SENDID")
	listener.wantInOrder("NEWSTATE FECRCV", "NEWSTATE DISCONNECTED")
}

func TestLosingTheWinmorHostClosesItsLink(t *testing.T) {
	t.Parallel()
	a, b := twoWinmorStations(t)
	caller, called := a.attachWinmor(t, "MYC N0CALL"), b.attachWinmor(t, "MYC K0TEST", "LISTEN True")
	caller.say("CONNECT K0TEST")
	caller.await("CONNECTED")
	ardoptest.Must(t, caller.commands.Close())
	called.await("DISCONNECTED")
}

func TestAChangeOfProtocolLetsHostsGoAndTakesTheOtherDialect(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	old := a.attach(t, "MYCALL N0CALL")
	a.set(t, "PROTOCOL", "WINMOR")
	if _, err := io.ReadAll(old.in); err != nil {
		t.Error(err)
	}
	if got := a.attachWinmor(t).command("MYC"); got != "MYC N0CALL" {
		t.Error(got)
	}
}
