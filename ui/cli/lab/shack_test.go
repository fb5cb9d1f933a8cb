//go:build lab

package lab

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/term"

	"heaviside/protocol/ardop/ardoptest"
)

// dummyRadio is a rigctld, and a connection of the test's own to it.
type dummyRadio struct {
	t       testing.TB
	address string
	conn    net.Conn
	vfo     string
}

func newDummyRadio(t testing.TB, options ...string) *dummyRadio {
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

// serialPort is a pseudo-terminal on which the radio plays a TS-2000.
func (r *dummyRadio) serialPort() string {
	t := r.t
	near, ourPort := pseudoTerminal(t)
	far, itsPort := pseudoTerminal(t)
	go func() { _, _ = io.Copy(near, far) }()
	go func() { _, _ = io.Copy(far, near) }()
	start(t, command(t, "rigctlcom", "-m", "2", "-r", r.address, "-R", itsPort, "-S", "9600"))
	return ourPort
}

// pseudoTerminal returns the master, and the name of the other end.
func pseudoTerminal(t testing.TB) (*os.File, string) {
	t.Helper()
	master, held, err := pty.Open() // held stays open, or reading the master would fail until the program opens it
	ardoptest.Must(t, err)
	t.Cleanup(func() { _, _ = held.Close(), master.Close() })
	_, err = term.MakeRaw(int(held.Fd()))
	ardoptest.Must(t, err)
	return master, held.Name()
}

// soundServer is a PulseAudio with speakers, and a radio's card that can be unplugged.
type soundServer struct {
	t       testing.TB
	process *exec.Cmd
	socket  string
}

func newSoundServer(t testing.TB) *soundServer {
	t.Helper()
	server := command(t, "pulseaudio", "-n", "--exit-idle-time=-1", "--disable-shm", "--use-pid-file=no",
		"--load=module-null-sink sink_name=speakers")
	s := &soundServer{t, server, server.Dir + "/socket"}
	server.Args = append(server.Args, "--load=module-native-protocol-unix auth-anonymous=1 socket="+s.socket)
	server.Env = append(server.Env, "XDG_RUNTIME_DIR="+server.Dir, "HOME="+server.Dir)
	start(t, server)
	eventually(t, "the sound server listens", func() bool {
		return command(t, "pactl", "-s", s.socket, "info").Run() == nil
	})
	s.plugIn()
	return s
}

func (s *soundServer) pactl(args ...string) string {
	return strings.TrimSpace(output(s.t, command(s.t, "pactl", append([]string{"-s", s.socket}, args...)...)))
}

func (s *soundServer) plugIn() { s.pactl("load-module", "module-null-sink", "sink_name=radio") }

func (s *soundServer) unplug() {
	for line := range strings.Lines(s.pactl("list", "short", "modules")) {
		if strings.Contains(line, "sink_name=radio") {
			s.pactl("unload-module", strings.Fields(line)[0])
		}
	}
}

// shack is the program on a sound server of its own, with a host attached.
type shack struct {
	*host
	*soundServer
	t       testing.TB
	program *exec.Cmd
}

func newShack(t testing.TB, options ...string) shack {
	t.Helper()
	return newSoundServer(t).shack(nil, append(options, "--headless")...)
}

// shack starts the program on the radio's card, unless the options name another.
func (s *soundServer) shack(environment []string, options ...string) shack {
	s.t.Helper()
	port := freshPort()
	program := command(
		s.t,
		self(s.t),
		append(
			[]string{"--port", fmt.Sprint(port), "--capture", "radio.monitor", "--playback", "radio"}, options...,
		)...)
	program.Env = slices.Concat(program.Env,
		[]string{"PULSE_SERVER=" + s.socket, "DBUS_SESSION_BUS_ADDRESS=unix:path=" + program.Dir + "/no-bus"},
		environment)
	startListening(s.t, program)
	return shack{attach(s.t, port, "MYCALL N0CALL"), s, s.t, program}
}

func (s shack) signal(signal syscall.Signal) { ardoptest.Must(s.t, s.program.Process.Signal(signal)) }

// about reads one of the files in which Linux describes the program.
func (s shack) about(name string) string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", s.program.Process.Pid, name))
	ardoptest.Must(s.t, err)
	return string(text)
}

func (s shack) count(folder string) int {
	entries, err := os.ReadDir(fmt.Sprintf("/proc/%d/%s", s.program.Process.Pid, folder))
	ardoptest.Must(s.t, err)
	return len(entries)
}
