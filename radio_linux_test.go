//go:build lab

// These tests run the real program against Hamlib's dummy radio, and against a sound server that loses its device.

package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"heaviside/protocol/ardop/ardoptest"
)

func start(t *testing.T, c *exec.Cmd) {
	t.Helper()
	ardoptest.Must(t, c.Start())
	t.Cleanup(func() { _, _ = c.Process.Signal(syscall.SIGTERM), c.Wait() })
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
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	ardoptest.Must(t, err)
	ardoptest.Must(t, unix.IoctlSetPointerInt(int(master.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(master.Fd()), unix.TIOCGPTN)
	ardoptest.Must(t, err)
	name := fmt.Sprint("/dev/pts/", number)
	held, err := os.OpenFile(name, os.O_RDWR|unix.O_NOCTTY, 0) // or reading the master fails until the program opens it
	ardoptest.Must(t, err)
	ardoptest.Must(t, unix.IoctlSetTermios(int(held.Fd()), unix.TCSETS, &unix.Termios{Cflag: unix.CS8 | unix.CREAD | unix.B9600}))
	t.Cleanup(func() { _, _ = held.Close(), master.Close() })
	return master, name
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
