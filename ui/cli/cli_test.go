package cli

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
	"heaviside/tnc/audio"
	"heaviside/tnc/sim"
)

type noSound struct{}

func (noSound) Devices(d audio.Direction) ([]audio.Device, error) {
	return []audio.Device{{ID: "hw:1", Name: "USB " + d.String(), Default: true}}, nil
}

func (noSound) Open(audio.Wiring) (audio.Card, error) { return nil, errors.New("no card in this test") }

// fakeDesktop has a display if show is set.
type fakeDesktop struct {
	show   func(View)
	alerts *[]error
}

func (d fakeDesktop) Show(_ context.Context, view View)  { d.show(view) }
func (d fakeDesktop) Alert(_ context.Context, err error) { *d.alerts = append(*d.alerts, err) }

func (d fakeDesktop) Missing() error {
	if d.show == nil {
		return errors.New("there is no display")
	}
	return nil
}

type outcome struct {
	status   int
	out, err string
}

// isolate keeps a test from the user's own files, and from the system's bus.
func isolate(t *testing.T) {
	t.Helper()
	for _, folder := range []string{"HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "AppData", "LocalAppData"} {
		t.Setenv(folder, t.TempDir())
	}
	t.Setenv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path="+t.TempDir()+"/no-bus")
}

func runOn(t *testing.T, desktop Desktop, stdin []byte, args ...string) outcome {
	t.Helper()
	isolate(t)
	var out, err bytes.Buffer
	status := Program{
		Stdin:   bytes.NewReader(stdin),
		Stdout:  &out,
		Stderr:  &err,
		Sound:   noSound{},
		Desktop: desktop,
	}.Run(t.Context(), args)
	return outcome{status, out.String(), err.String()}
}

func run(t *testing.T, args ...string) outcome {
	t.Helper()
	return runOn(t, fakeDesktop{}, nil, args...)
}

func freePort() string {
	for {
		port := 31000 + 2*rand.IntN(500)
		if l, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port)); err == nil && l.Close() == nil {
			return fmt.Sprint(port)
		}
	}
}

func TestWhatIsEncodedIsDecoded(t *testing.T) {
	for flags, want := range map[string]string{
		"--frame 4PSK.500.100.O --session 56 --hex 00FF":                   `"frame":"4PSK.500.100.O","type":81,"session":56,"ok":true,"data":"00ff"`,
		"--frame 4fsk.200.50s --text Hi":                                   `"frame":"4FSK.200.50S.E","type":72,"session":255,"ok":true,"data":"4869"`,
		"--frame ConReq500F --caller n0call --target K0TEST":               `"caller":"N0CALL","target":"K0TEST"`,
		"--frame IDFrame --caller N0CALL-7 --grid jn47ab":                  `"caller":"N0CALL-7","grid":"JN47ab"`,
		"--frame DataNAK --quality 70 --session 0":                         `"frame":"DataNAK","type":16,"session":0,"ok":true,"quality":70`,
		"--frame ConAck200 --leader-ms 0":                                  `"leader_ms":0`,
		"--frame PingAck --quality 80":                                     `"quality":80,"ping_snr":0`,
		"--withdrawn-modes --frame 4PSK.500.167.O --text Hi":               `"frame":"4PSK.500.167.O","type":85,"session":255,"ok":true,"data":"4869"`,
		"--protocol=winmor --frame ConReq --caller n0call --target K0TEST": `"frame":"ConReq","type":0,"session":0,"ok":true,"caller":"N0CALL","target":"K0TEST"`,
		"--protocol=winmor --frame break":                                  `"frame":"BREAK","type":1,"session":0,"ok":true,"code":170`,
		"--protocol=winmor --frame FEC1600 --text Hi":                      `"frame":"FEC1600","type":14,"session":0,"ok":true,"data":"4869"`,
		"--protocol=winmor --frame PSK8_2Car --session 4660 --psn 255 --strong --text Hi": `"session":4660,"ok":true,"data":"4869",` +
			`"packets":[{"ok":true,"psn":255,"strong":true,"data":"4869"},{"ok":true,"psn":1,"strong":true}]`,
	} {
		encoded, decode := run(t, strings.Fields("encode -o - "+flags)...), []string{"decode", "--json", "-"}
		if first := strings.Fields(flags)[0]; first != "--frame" {
			decode = append(decode, first)
		}
		got := runOn(t, fakeDesktop{}, []byte(encoded.out), decode...)
		if encoded.status+got.status != 0 || strings.Count(got.out, "\n") != 1 || !strings.Contains(got.out, want) {
			t.Errorf("%s: %s%+v", flags, encoded.err, got)
		}
	}
}

func TestTextFromTheAirStaysText(t *testing.T) {
	encoded := run(t, "encode", "-o", "-", "--frame", "4FSK.200.50S", "--text", "\x1b[2J\nforged")
	if got := runOn(t, fakeDesktop{}, []byte(encoded.out), "decode", "-"); !strings.Contains(got.out,
		`"\x1b[2J\nforged"`) {
		t.Errorf("%+v", got)
	}
}

func TestMistakesNameTheCause(t *testing.T) {
	for line, want := range map[string]string{
		"frobnicate":                                 `unknown command "frobnicate"`,
		"--colour":                                   "unknown flag: --colour",
		"--port 65535":                               "from 1 to 65534",
		"8515 USB Audio USB Audio":                   "a name with spaces needs quotes",
		"TCPIP 8515 example.org":                     "not an IP address",
		"--ptt RTS":                                  "RTS needs a port",
		"SERIAL COM5 fast":                           "baud rate: must be",
		"BLUETOOTH No Such Tablet":                   `no serial port belongs to a Bluetooth device called "No Such Tablet"`,
		"--allow everyone":                           "neither an IP address nor a network",
		"-H BOGUS --port " + freePort():              `-H "BOGUS": CMD BOGUS not recognized`,
		"decode":                                     "at least one WAV",
		"demo --path awful":                          "awgn, good, moderate or poor",
		"encode --frame 5PSK -o -":                   `no frame is called "5PSK"`,
		"encode --frame END -o - --hex 1":            "END has no room for --hex",
		"--protocol pactor":                          "must be one of ARDOP, WINMOR",
		"encode --frame 8FSK.200.25 -o -":            "withdrawn from ARDOP, and no current station copies it; --withdrawn-modes allows it",
		"encode --frame IDLE -o - --session 256":     "--session must be from 0 to 255",
		"encode --protocol winmor --frame Ping -o -": `no WINMOR frame is called "Ping"`,
		"encode --protocol winmor --frame IDLE -o - --quality 50":   "IDLE has no room for --quality",
		"bench --protocol winmor margin":                            `WINMOR has no table called "margin"`,
		"encode --frame Ping -o -":                                  "needs --caller",
		"encode --frame 4FSK.200.50S -o - --text 12345678901234567": "at most 16 bytes, not 17",
	} {
		if got := run(t, strings.Fields(line)...); got.status == 0 || !strings.Contains(got.err, want) ||
			got.out != "" {
			t.Errorf("%s: %+v", line, got)
		}
	}
}

func TestHelpAndDevices(t *testing.T) {
	for _, command := range []string{"", "decode", "encode", "demo", "devices", "bench"} {
		if got := run(t, strings.Fields(command+" --help")...); got.status != 0 ||
			!strings.Contains(got.out, "Example") {
			t.Errorf("%s: %+v", command, got)
		}
	}
	if got := run(t, "devices"); !strings.Contains(got.out, `"USB capture"`) ||
		!strings.Contains(got.out, "Serial ports:") {
		t.Errorf("%+v", got)
	}
}

func TestHeadlessDemo(t *testing.T) {
	if got := run(t, "demo", "--headless", "--path", "poor", "--snr", "10"); got.status != 0 ||
		!strings.Contains(got.out, `the echo: "Hello`) {
		t.Errorf("%+v", got)
	}
	if got := run(t, "demo", "--headless", "--protocol",
		"winmor"); got.status != 0 || !strings.Contains(got.out, "1600 Hz") ||
		!strings.Contains(got.out, `the echo: "Hello`) {
		t.Errorf("WINMOR: %+v", got)
	}
	if got := run(t, "demo", "--headless", "--snr", "-30"); got.status != 1 || !strings.Contains(got.err, "--snr") {
		t.Errorf("with no signal: %+v", got)
	}
}

func TestLaunchForms(t *testing.T) {
	port, config := freePort(), filepath.Join(t.TempDir(), "my.ini")
	ardoptest.Must(t, os.WriteFile(config, []byte("MYCALL=K0TEST\nCAPTURE=saved\nSQUELCH=99"), 0o600))
	for line, want := range map[string]string{
		"TCPIP " + port + " localhost -H MYCALL\tN0CALL;SQUELCH\t3": "true MYCALL N0CALL CAPTURE NONE SQUELCH 3",
		port + " in out --nologfile --config " + config:             "false MYCALL K0TEST CAPTURE in SQUELCH 5",
	} {
		var seen string
		got := runOn(t, fakeDesktop{show: func(view View) {
			seen = fmt.Sprint(view.Hidden)
			for _, query := range []string{"MYCALL", "CAPTURE", "SQUELCH"} {
				reply, _ := view.Hub.Command(query)
				seen += " " + reply
			}
		}}, nil, strings.Split(line, " ")...)
		if got.status != 0 || seen != want || !strings.Contains(got.err, "127.0.0.1:"+port) {
			t.Errorf("%s: saw %q, %+v", line, seen, got)
		}
	}
}

func TestWinmorIsChosenInSetupAndThePracticeStationFollows(t *testing.T) {
	port, said := freePort(), ""
	runOn(t, fakeDesktop{show: func(view View) {
		_, err := view.Hub.Command("INITIALIZE") // which stops the show
		setting, _ := tnc.FindSetting("PROTOCOL")
		for err == nil && view.Choose(setting, "WINMOR") != nil { // it may still be keyed
			time.Sleep(sim.Tick)
		}
		conn, err := net.Dial("tcp", "127.0.0.1:"+port)
		ardoptest.Must(t, err)
		defer conn.Close()
		fmt.Fprint(conn, "CONNECT K0TEST\r\n")
		for in := bufio.NewReader(conn); err == nil && !strings.HasPrefix(said, "CONNECTED") && !strings.HasPrefix(said, "FAULT"); {
			said, err = in.ReadString('\n')
		}
	}}, nil, "demo", "--port", port)
	if said != "CONNECTED K0TEST\r\n" {
		t.Errorf("the host got %q", said)
	}
}

func TestEachProtocolHasItsOwnPort(t *testing.T) {
	for air, want := range map[string]uint16{"ardop": 8515, "winmor": 8500} {
		settings := tnc.DefaultSettings()
		if err := override(&settings, (&launch{protocol: air}).overrides()); err != nil ||
			settings.Host().Port() != want {
			t.Errorf("%s is on %v: %v", air, settings.Host(), err)
		}
	}
}

func TestTheVersionSuitsARIM(t *testing.T) {
	if got := run(t, "--version").out; !regexp.MustCompile(`^\D+[01]\.\d+\.\d+\n$`).MatchString(got) {
		t.Error(got)
	}
}

func TestWithNoDisplayItRunsUntilClose(t *testing.T) {
	port := freePort()
	go func() {
		for t.Context().Err() == nil {
			if conn, err := net.Dial("tcp", "127.0.0.1:"+port); err == nil {
				defer conn.Close()
				fmt.Fprint(conn, "CLOSE\r")
				return
			}
		}
	}()
	if got := run(t, "--port", port); got.status != 0 || !strings.Contains(got.err, "there is no display") {
		t.Errorf("%+v", got)
	}
}

func TestTheDemoGivesWayToAHostAndATakenPortIsShown(t *testing.T) {
	port, answer := freePort(), ""
	var alerts []error
	runOn(t, fakeDesktop{show: func(View) {
		runOn(t, fakeDesktop{show: func(View) {}, alerts: &alerts}, nil, "--port", port)
		conn, err := net.Dial("tcp", "127.0.0.1:"+port)
		ardoptest.Must(t, err)
		defer conn.Close()
		fmt.Fprint(conn, "PING K0TEST 3\r")
		for in := bufio.NewReader(conn); err == nil && !strings.HasPrefix(answer, "PINGACK") && !strings.HasPrefix(answer, "FAULT"); {
			answer, err = in.ReadString('\r')
		}
	}}, nil, "demo", "--port", port)
	if !strings.HasPrefix(answer, "PINGACK") || len(alerts) != 1 || !strings.Contains(alerts[0].Error(), port) {
		t.Errorf("the host got %q, and the alerts were %v", answer, alerts)
	}
}
