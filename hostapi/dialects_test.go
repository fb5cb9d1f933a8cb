package hostapi

import (
	"bufio"
	"io"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/rdyhost"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
)

// The start-ups are what each program sends, by its source. Each is sent in one piece, as all but Pat do.
func TestEachHostStartsUpAndMakesALink(t *testing.T) {
	t.Parallel()
	for name, lines := range map[string]string{
		"Pat":   "INITIALIZE|STATE|PROTOCOLMODE ARQ|ARQTIMEOUT 90|LISTEN false|MYCALL N0CALL|GRIDSQUARE |ARQBW 500MAX|CWID true|VERSION",
		"BPQ32": "INITIALIZE|VERSION|CWID False|PROTOCOLMODE ARQ|ARQTIMEOUT 90|MYCALL N0CALL|MYAUX N0CALL-1,N0CALL-2|LISTEN TRUE|ARQBW 500MAX",
		"ARIM": "INITIALIZE|MYCALL N0CALL|GRIDSQUARE FN42|FECID FALSE|FECREPEATS 0|SQUELCH 5|BUSYDET 5|LEADER 240|TRAILER 0|ENABLEPINGACK TRUE|" +
			"ARQTIMEOUT 120|LISTEN TRUE|PROTOCOLMODE FEC|AUTOBREAK TRUE|MONITOR TRUE|CWID FALSE|VERSION|STATE|FECMODE 4FSK.200.50S|ARQBW 500MAX|PROTOCOLMODE ARQ",
		"hamChat": "INITIALIZE|PROTOCOLMODE FEC|protocolmode FEC|mycall N0CALL|myaux |gridsquare FN42|busydet 5|drivelevel 100|cwid False|" +
			"enablepingack True|extradelay 0|leader 120|listen True|loglevel 7|monitor True|capture |playback |squelch 5|trailer 20|tuningrange 100|" +
			"use600modes False|version |INITIALIZE|PROTOCOLMODE ARQ|ARQBW 500FORCE|ARQTIMEOUT 120|AUTOBREAK True|BUSYBLOCK False|CALLBW UNDEFINED",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a, b := twoStations(t)
			host, called := a.attach(t), b.attach(t, "MYCALL K0TEST", "LISTEN TRUE")
			host.say(strings.ReplaceAll(lines, "|", "\r"))
			for line := range strings.SplitSeq(lines, "|") {
				host.await(strings.ToUpper(strings.Fields(line)[0]))
			}
			host.say("ARQCALL K0TEST 10")
			host.await("CONNECTED K0TEST 500")
			host.send([]byte("Hello"))
			host.await("BUFFER 5")
			host.await("BUFFER 0")
			host.say("DISCONNECT")
			host.await("DISCONNECTED")
			host.await("NEWSTATE DISC")
			if got, all := called.block(), strings.Join(host.lines, "|"); got != "ARQHello" ||
				strings.Contains(all, "FAULT") {
				t.Error(got, all)
			}
		})
	}
}

// The recorded link is made again. How many frames it takes, and so BUFFER and PTT, may differ.
func TestMessagesComeInTheOrderOfTheRecordedLink(t *testing.T) {
	lengthy(t)
	t.Parallel()
	recorded, err := os.ReadFile(ardoptest.Shared(t, "recordings/session.txt"))
	ardoptest.Must(t, err)
	a, b := twoStations(t)
	hosts := map[string]*client{"A": a.attach(t, "FASTMODE OFF"), "B": b.attach(t, "FASTMODE OFF")}
	want := map[string][]string{}
	for _, m := range regexp.MustCompile(`([AB]) ([<>]) '(.*)'\n`).FindAllStringSubmatch(string(recorded), -1) {
		name, _, _ := strings.Cut(m[3], " ")
		if m[2] == "<" && !slices.Contains([]string{"PTT", "BUFFER", "BUSY", "INPUTPEAKS"}, name) {
			want[m[1]] = append(want[m[1]], strings.TrimSpace(m[3]))
		} else if m[2] == ">" && name != "DISCONNECT" {
			hosts[m[1]].say(m[3])
			hosts[m[1]].await(name)
		}
	}
	hosts["A"].await("NEWSTATE IDLE")
	hosts["A"].send(make([]byte, 1200))
	hosts["A"].await("NEWSTATE IDLE")
	hosts["B"].send(make([]byte, 300))
	hosts["B"].await("NEWSTATE IDLE")
	hosts["A"].say("DISCONNECT")
	for name, host := range hosts {
		host.await("NEWSTATE DISC")
		for i, line := range host.lines {
			host.lines[i] = strings.TrimSpace(line)
		}
		host.wantInOrder(want[name]...)
		if len(want[name]) < 15 {
			t.Errorf("only %q were read from the recording", want[name])
		}
	}
}

func TestThePrefixedDialectIsToldByItsFirstBytes(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	host, called := a.attach(t), b.attach(t, "MYCALL K0TEST", "LISTEN TRUE")
	host.say("C:MYCALL N0CALL\rC:BREAK\rC:c:\rC:ARQCALL K0TEST 5")
	host.await("c:CONNECTED K0TEST 2000")
	host.wantInOrder("c:MYCALL NOW N0CALL",
		"c:BREAK", "c:FAULT CMD C; not recognized", "c:ARQCALL K0TEST 5", "c:NEWSTATE ISS")
	_, err := io.WriteString(host.data, "D:\x00\x05HELLO")
	ardoptest.Must(t, err)
	called.send([]byte("73"))
	got := make([]byte, 9)
	if _, err := io.ReadFull(host.data, got); string(got) != "d:\x00\x05ARQ73" || called.block() != "ARQHELLO" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestTheRDYDialects(t *testing.T) {
	t.Parallel()
	for dialect, checked := range map[string]bool{"2016": false, "2016CRC": true} {
		a, b := twoStations(t)
		a.set(t, "HOSTDIALECT", dialect)
		called, conn, framer := b.attach(t, "MYCALL K0TEST", "LISTEN TRUE"), a.dial(t, 0), &rdyhost.Host{
			Checked: checked,
		}
		in := bufio.NewReader(conn)
		write := func(frame []byte) { _, err := conn.Write(frame); ardoptest.Must(t, err) }
		say := func(line string) { write(framer.Frame("C:", []byte(line+"\r"))) }
		// next leaves the frame unanswered.
		next := func() string {
			prefix, err := in.Peek(1)
			ardoptest.Must(t, err)
			prefix[0] -= 'a' - 'A' // the TNC's frames differ from a host's only in this
			frame, err := rdyhost.ReadFrame(in, checked)
			ardoptest.Must(t, err)
			return frame.Line + string(frame.Block)
		}
		through := func(last string) (all string) {
			for got := ""; got != last; all += got + "|" {
				got = next()
				if got != "RDY" && got != "CRCFAULT" {
					say("RDY")
				}
			}
			return all
		}
		through("RDY")
		say("MYCALL N0CALL")
		say("MYCALL")
		if got := through("RDY") + through("RDY"); got != "RDY|MYCALL N0CALL|RDY|" {
			t.Errorf("%s: got %q", dialect, got)
		}
		if checked {
			write([]byte("C:ABORT\rxx"))
			say("STATE")
			got := through("RDY") + next()
			say("CRCFAULT")
			got += through("RDY")
			if got != "CRCFAULT|RDY|STATE DISCSTATE DISC|RDY|" {
				t.Errorf("damage gives %q", got)
			}
		}
		say("ARQCALL K0TEST 5")
		through("CONNECTED K0TEST 2000")
		write(framer.Frame("D:", hub.DataBlock("", []byte("HELLO"))))
		called.send([]byte("73"))
		through("ARQ73")
		if called.block() != "ARQHELLO" {
			t.Error("the data did not arrive")
		}
	}
}

func TestReceiveOnlyReportsEveryFrame(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	listener := b.attach(t, "PROTOCOLMODE RXO")
	a.attach(t, "MYCALL N0CALL", "SENDID")
	listener.await("STATUS [RXO FF] IDFrame frame received OK.")
}

func TestOnlyThisComputerAndThoseAllowedAreAdmitted(t *testing.T) {
	t.Parallel()
	settings := tnc.DefaultSettings()
	allow, _ := tnc.FindSetting("HOSTALLOW")
	admitted := func() (list []string) {
		for _, remote := range []string{"127.0.0.2", "::1", "192.0.2.1", "192.0.2.2", "::ffff:198.51.100.9", "203.0.113.1"} {
			if settings.HostAllow.Admit(netip.MustParseAddr(remote), netip.MustParseAddr("192.0.2.1")) {
				list = append(list, remote)
			}
		}
		return list
	}
	before := admitted()
	ardoptest.Must(t, allow.Set(&settings, "192.0.2.2, 198.51.100.0/24"))
	if after := admitted(); len(before) != 3 || len(after) != 5 || slices.Contains(after, "203.0.113.1") {
		t.Error(before, after)
	}
}

// The sheet marks each command with the specifications and the versions of ardopcf that have it.
func TestEveryCommandOfTheSpecificationsAndOfArdopcfIsKnown(t *testing.T) {
	sheet, err := os.ReadFile(ardoptest.Shared(t, "spec/host-interface.md"))
	ardoptest.Must(t, err)
	known := 0
	for _, row := range regexp.MustCompile(`(?m)^\| ([^|]+) \| [67F][67FDAC ,;/]* \|`).FindAllStringSubmatch(string(sheet), -1) {
		for _, name := range regexp.MustCompile(`[A-Z][A-Z0-9]+`).FindAllString(row[1], -1) {
			c := hub.FindCommand(name)
			known++
			if c.Name == "" && c.Run == nil && !strings.Contains(hub.Unsupported[name], "test aid") {
				t.Errorf("%s is unknown", name)
			}
		}
	}
	if known < 70 {
		t.Errorf("only %d commands were found in the sheet", known)
	}
}
