//go:build lab

// These tests run the real program in real time, through a PulseAudio server, Hamlib's dummy radio and the tools in ../shared/lab.

package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

// asProgram makes the test binary stand in for the program.
const asProgram = "HEAVISIDE_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

func self(t *testing.T) string {
	t.Helper()
	path, err := os.Executable()
	ardoptest.Must(t, err)
	return path
}

func ours(t *testing.T) string {
	t.Helper()
	return self(t) + " --headless --nologfile --port {port} --capture default --playback default"
}

func ardopcfPath(t *testing.T) string {
	t.Helper()
	if os.Getenv("ARDOPCF") == "" {
		t.Skip("this test needs ARDOPCF, the path of an ardopcf that listens on loopback only")
	}
	return os.Getenv("ARDOPCF")
}

func ardopcf(t *testing.T) string {
	t.Helper()
	return ardopcfPath(t) + " --nologfile {port} pulse pulse"
}

func command(t *testing.T, name string, args ...string) *exec.Cmd {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		ardoptest.Lacking(t, name)
	}
	c := exec.Command(name, args...)
	c.Dir = t.TempDir()
	c.Env = append(os.Environ(), asProgram+"=1", "XDG_CONFIG_HOME="+c.Dir, "XDG_CACHE_HOME="+c.Dir)
	return c
}

// start runs a server until the test ends.
func start(t *testing.T, c *exec.Cmd) {
	t.Helper()
	ardoptest.Must(t, c.Start())
	t.Cleanup(func() { _, _ = c.Process.Signal(syscall.SIGTERM), c.Wait() })
}

func output(t *testing.T, c *exec.Cmd) string {
	t.Helper()
	out, err := c.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", c.Args, err, out)
	}
	return string(out)
}

func lab(t *testing.T, tool string, args ...string) *exec.Cmd {
	t.Helper()
	command(t, "pulseaudio")
	return command(t, ardoptest.Shared(t, "lab/"+tool), args...)
}

var portsTaken atomic.Int32

// freshPort is the first of twenty that no other test uses.
func freshPort() int { return 18500 + 20*int(portsTaken.Add(1)) }

// hold keeps two stations on the air until the test ends, and returns their ports.
func hold(t *testing.T, a, b string, args ...string) (portA, portB int) {
	t.Helper()
	portA = freshPort()
	air := lab(t, "air", append([]string{"--a", a, "--b", b, "--hold", "600", "--port", fmt.Sprint(portA)}, args...)...)
	said, err := air.StdoutPipe()
	ardoptest.Must(t, err)
	start(t, air)
	_, err = bufio.NewReader(said).ReadString('\n')
	ardoptest.Must(t, err)
	time.Sleep(2 * time.Second) // the stations have no way to say that they are listening
	return portA, portA + 10
}

func TestRecordingsBothWays(t *testing.T) {
	if got := output(t, lab(t, "score", "recordings", self(t))); !strings.Contains(got, " 0 faults") {
		t.Error(got)
	}
}

func TestPatDeliversAnAttachment(t *testing.T) {
	for name, pair := range map[string][2]func(*testing.T) string{"to ourselves": {ours, ours}, "to ardopcf": {ours, ardopcf}, "from ardopcf": {ardopcf, ours}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			command(t, "pat-winlink")
			a, b := hold(t, pair[0](t), pair[1](t))
			if got := output(t, lab(t, "pat-exchange", fmt.Sprint(a), fmt.Sprint(b))); !strings.Contains(got, "attachment arrived whole") {
				t.Error(got)
			}
		})
	}
}

func TestArdopcfDecodesEveryModeAsWeSendIt(t *testing.T) {
	peer, file := ardopcfPath(t), filepath.Join(t.TempDir(), "frame.wav")
	for _, mode := range ardop.Modes {
		data := ardoptest.Bytes(rand.New(rand.NewPCG(1, uint64(mode.Even))), mode.Capacity())
		output(t, command(t, self(t), "encode", "--frame", string(mode.Name), "--hex", hex.EncodeToString(data), "-o", file))
		if got := output(t, command(t, peer, "--nologfile", "--decodewav", file)); !strings.Contains(got, fmt.Sprintf("as hex values:\n% X", data[:16])) || !strings.Contains(got, "Decode PASS") {
			t.Errorf("%s:\n%s", mode.Name, got)
		}
	}
}

// display starts an X server until the test ends, and returns the variable that names it.
func display(t *testing.T) string {
	t.Helper()
	server := command(t, "Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1024x768x24")
	said, err := server.StdoutPipe()
	ardoptest.Must(t, err)
	start(t, server)
	number, err := bufio.NewReader(said).ReadString('\n')
	ardoptest.Must(t, err)
	return "DISPLAY=:" + strings.TrimSpace(number)
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never: ", what)
		}
	}
}

// startListening returns once the program takes hosts.
func startListening(t *testing.T, program *exec.Cmd) {
	t.Helper()
	said, err := program.StderrPipe()
	ardoptest.Must(t, err)
	ardoptest.Must(t, program.Start())
	t.Cleanup(func() { _ = program.Process.Kill() })
	for lines := bufio.NewScanner(said); lines.Scan() && !strings.Contains(lines.Text(), "listening for hosts"); {
		t.Log(lines.Text())
	}
}

func TestASerialLaunchWithNoDisplayTakesBothKindsOfHost(t *testing.T) {
	name, port := filepath.Join(t.TempDir(), "tnc"), freshPort()
	program := command(t, self(t), "SERIAL", "PTY:"+name, "38400", "--port", fmt.Sprint(port), "-R")
	program.Env = append(program.Env, "DISPLAY=", "WAYLAND_DISPLAY=")
	startListening(t, program)
	var line *os.File
	eventually(t, "the port exists", func() bool {
		line, _ = os.OpenFile(name, os.O_RDWR|syscall.O_NOCTTY, 0)
		return line != nil
	})
	defer line.Close()
	attach(t, port, "MYCALL N0CALL")
	_, err := line.WriteString("MYCALL\rCAPTURECHANNEL\rCLOSE\r")
	ardoptest.Must(t, err)
	said, _ := io.ReadAll(line)
	ardoptest.Must(t, program.Wait())
	if _, err := os.Lstat(name); err == nil || !strings.Contains(string(said), ">N0CALL<") || !strings.Contains(string(said), "CAPTURECHANNEL RIGHT") {
		t.Errorf("it said %q, and left its port: %v", said, err == nil)
	}
}

func TestAHiddenLaunchIsShownHiddenAndClosedByItsHost(t *testing.T) {
	screen, port := display(t), freshPort()
	shown := func() bool {
		search := command(t, "xdotool", "search", "--onlyvisible", "--name", "Heaviside")
		search.Env = append(search.Env, screen)
		return search.Run() == nil
	}
	program := command(t, self(t), "TCPIP", fmt.Sprint(port), "127.0.0.1")
	program.Env = append(program.Env, screen, "DBUS_SESSION_BUS_ADDRESS=unix:path="+program.Dir+"/no-bus")
	startListening(t, program)

	h := attach(t, port, "INITIALIZE")
	if time.Sleep(3 * time.Second); shown() { // long enough for a window to have opened
		t.Fatal("a window appeared unasked")
	}
	for range 2 {
		h.say("SETUPMENU TRUE", "SETUPMENU now")
		eventually(t, "the panel shows", shown)
		h.say("SETUPMENU FALSE", "SETUPMENU now")
		eventually(t, "the panel hides", func() bool { return !shown() })
	}
	h.say("SETUPMENU TRUE\rRADIOMENU TRUE\rSETUPMENU FALSE", "SETUPMENU now FALSE")
	eventually(t, "the panel shows for the Radio menu", shown)
	_, err := fmt.Fprint(h.commands, "CLOSE\r")
	ardoptest.Must(t, errors.Join(err, program.Wait()))
}

// host is the two sockets of a host program.
type host struct {
	t              *testing.T
	commands, data net.Conn
	in             *bufio.Reader
}

func attach(t *testing.T, port int, setup string) *host {
	t.Helper()
	dial := func(port int) net.Conn {
		conn, err := net.Dial("tcp", fmt.Sprintf("127.0.0.1:%d", port))
		ardoptest.Must(t, err)
		ardoptest.Must(t, conn.SetDeadline(time.Now().Add(2*time.Minute)))
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}
	h := &host{t: t, commands: dial(port), data: dial(port + 1)}
	h.in = bufio.NewReader(h.commands)
	h.say(setup+"\rVERSION", "VERSION")
	return h
}

// say sends a line and waits for one that starts with reply.
func (h *host) say(line, reply string) {
	h.t.Helper()
	_, err := fmt.Fprint(h.commands, line, "\r")
	for got := ""; err == nil && !strings.HasPrefix(got, reply); {
		got, err = h.in.ReadString('\r')
		h.t.Log(got)
	}
	ardoptest.Must(h.t, err)
}

func (h *host) broadcastHeard() []byte {
	h.t.Helper()
	for {
		var count uint16
		ardoptest.Must(h.t, binary.Read(h.data, binary.BigEndian, &count))
		block := make([]byte, count)
		_, err := io.ReadFull(h.data, block)
		ardoptest.Must(h.t, err)
		if data, found := bytes.CutPrefix(block, []byte("FEC")); found {
			return data
		}
	}
}

func TestBroadcastsAndPingsCrossWithArdopcf(t *testing.T) {
	t.Parallel()
	a, b := hold(t, ours(t), ardopcf(t), "--snr", "20", "--offset", "40")
	calls := [...]string{"N0CALL", "K0TEST"}
	hosts := [...]*host{attach(t, a, "PROTOCOLMODE FEC\rMYCALL "+calls[0]), attach(t, b, "PROTOCOLMODE FEC\rMYCALL "+calls[1])}
	for i, from := range hosts {
		text := "Hello from " + calls[i]
		_, err := fmt.Fprintf(from.data, "\x00%c%s", len(text), text)
		ardoptest.Must(t, err)
		from.say("BUFFER", fmt.Sprint("BUFFER ", len(text)))
		from.say("FECSEND TRUE", "NEWSTATE DISC")
		if got := hosts[1-i].broadcastHeard(); string(got) != text {
			t.Errorf("got %q, not %q", got, text)
		}
		from.say("PING "+calls[1-i]+" 5", "PINGACK")
		time.Sleep(8 * time.Second) // for the ID that follows
	}
}

// dummyRadio is a rigctld, and a connection of the test's own to it.
type dummyRadio struct {
	t       *testing.T
	address string
	conn    net.Conn
	vfo     string
}

func newDummyRadio(t *testing.T, options ...string) *dummyRadio {
	t.Helper()
	port := fmt.Sprint(freshPort())
	r := &dummyRadio{t: t, address: "127.0.0.1:" + port}
	if len(options) > 0 {
		r.vfo = " currVFO"
	}
	start(t, command(t, "rigctld", append(options, "-m", "1", "-P", "RIG", "-T", "127.0.0.1", "-t", port)...))
	eventually(t, "rigctld listens", func() bool {
		var err error
		r.conn, err = net.Dial("tcp", r.address)
		return err == nil
	})
	t.Cleanup(func() { _ = r.conn.Close() })
	return r
}

// ask returns the first line of the answer.
func (r *dummyRadio) ask(verb, arguments string) string {
	r.t.Helper()
	_, err := fmt.Fprint(r.conn, strings.TrimSpace(verb+r.vfo+" "+arguments), "\n")
	ardoptest.Must(r.t, err)
	line, err := bufio.NewReader(r.conn).ReadString('\n')
	ardoptest.Must(r.t, err)
	return strings.TrimSpace(line)
}

func (r *dummyRadio) keyed() bool { return r.ask("t", "") != "0" }

// shack is the program on a sound server of its own, with a host attached.
type shack struct {
	*host
	program *exec.Cmd
	pactl   func(args ...string) string
}

func newShack(t *testing.T, options ...string) shack {
	t.Helper()
	server := command(t, "pulseaudio", "-n", "--exit-idle-time=-1", "--disable-shm", "--use-pid-file=no", "--load=module-null-sink sink_name=speakers")
	socket := server.Dir + "/socket"
	server.Args = append(server.Args, "--load=module-native-protocol-unix auth-anonymous=1 socket="+socket)
	server.Env = append(server.Env, "XDG_RUNTIME_DIR="+server.Dir, "HOME="+server.Dir)
	start(t, server)
	eventually(t, "the sound server listens", func() bool { return command(t, "pactl", "-s", socket, "info").Run() == nil })
	s := shack{pactl: func(args ...string) string {
		return strings.TrimSpace(output(t, command(t, "pactl", append([]string{"-s", socket}, args...)...)))
	}}
	s.plugIn()

	port := freshPort()
	s.program = command(t, self(t), append(options, "--headless", "--port", fmt.Sprint(port), "--capture", "radio.monitor", "--playback", "radio")...)
	s.program.Env = append(s.program.Env, "PULSE_SERVER="+socket)
	startListening(t, s.program)
	s.host = attach(t, port, "MYCALL N0CALL")
	return s
}

func (s shack) plugIn() { s.pactl("load-module", "module-null-sink", "sink_name=radio") }

func (s shack) unplug() {
	for line := range strings.Lines(s.pactl("list", "short", "modules")) {
		if strings.Contains(line, "sink_name=radio") {
			s.pactl("unload-module", strings.Fields(line)[0])
		}
	}
}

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

func TestP2RigctldIsTunedKeyedAndLeftUnkeyed(t *testing.T) {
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

// pseudoTerminal returns the master, and the name of the other end.
func pseudoTerminal(t *testing.T) (*os.File, string) {
	t.Helper()
	master, held, err := pty.Open() // held stays open, or reading the master would fail until the program opens it
	ardoptest.Must(t, err)
	t.Cleanup(func() { _, _ = held.Close(), master.Close() })
	_, err = term.MakeRaw(int(held.Fd()))
	ardoptest.Must(t, err)
	return master, held.Name()
}

func TestHamlibsTS2000IsTunedAndKeyedOverASerialPort(t *testing.T) {
	radio := newDummyRadio(t)
	near, ourPort := pseudoTerminal(t)
	far, itsPort := pseudoTerminal(t)
	go func() { _, _ = io.Copy(near, far) }()
	go func() { _, _ = io.Copy(far, near) }()
	start(t, command(t, "rigctlcom", "-m", "2", "-r", radio.address, "-R", itsPort, "-S", "9600"))
	s := newShack(t, "--radio", "TS-2000", "--cat", ourPort, "--ptt", "CAT")
	radio.ask("F", "3590000")
	s.say("STATE", "FREQUENCY 3590000")
	s.keysAndTunes(radio)
}

func TestA5ADeviceThatIsRemovedInMidFrameUnkeysAndIsUsedAgainWhenItReturns(t *testing.T) {
	radio := newDummyRadio(t)
	s := newShack(t, "--ptt", "RIGCTLD:"+radio.address)
	s.say("TWOTONETEST", "TWOTONETEST")
	eventually(t, "the radio is keyed", radio.keyed)
	s.unplug()
	s.say("STATE", "NEWSTATE OFFLINE")
	eventually(t, "the radio is unkeyed", func() bool { return !radio.keyed() })
	time.Sleep(4 * time.Second) // it has looked for the device again by now
	if playing := s.pactl("list", "short", "sink-inputs"); playing != "" {
		t.Errorf("it fell back to the speakers: %s", playing)
	}
	s.plugIn()
	s.say("STATE", "NEWSTATE DISC")
	s.say("SENDID", "SENDID")
	eventually(t, "the radio is keyed", radio.keyed)
	eventually(t, "the radio is unkeyed", func() bool { return !radio.keyed() })
	s.say("STATE", "STATE DISC")
}

// Without a sound server the list comes from ALSA, which the test can fill. A busy device is one more that cannot be opened.
func TestA2DevicesThatCannotBeOpenedHideNoOthers(t *testing.T) {
	program := command(t, self(t), "devices")
	ardoptest.Must(t, os.WriteFile(program.Dir+"/alsa.conf", []byte(`defaults.namehint { showall on basic on extended on }
		pcm.absent { type hw card 31 hint.description "Absent card" }
		pcm.failing { type plug slave.pcm nowhere hint.description "Failing card" }
		pcm.nameless { type null hint.description "" }
		pcm.radio { type null hint.description "Radio card" }`), 0o600))
	program.Env = append(program.Env, "ALSA_CONFIG_PATH="+program.Dir+"/alsa.conf", "PULSE_SERVER="+program.Dir+"/no-server")
	if got := output(t, program); strings.Count(got, "Radio card") != 2 || !strings.Contains(got, "nameless") {
		t.Error(got)
	}
}
