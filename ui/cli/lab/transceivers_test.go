//go:build lab

package lab

import (
	"bufio"
	"encoding/hex"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
)

// transceiver is a mock radio on a pseudo-terminal, for the real rigctld to drive.
type transceiver struct {
	maker
	port          string
	keyed, deaf   atomic.Bool
	toMiss, heard atomic.Int32 // commands to unkey that are lost with no sign; and commands of any kind
}

// maker is a protocol.
type maker struct {
	model    int // Hamlib's number
	end      byte
	keyOn    func(command string) bool
	keyOff   string
	answerTo func(command string, keyed bool) string
}

func digit(on bool) int {
	if on {
		return 1
	}
	return 0
}

var makers = map[string]maker{
	"Kenwood": {2028, ';', func(c string) bool { return strings.HasPrefix(c, "TX") }, "RX;", answerAsTS480},
	"Yaesu":   {1035, ';', func(c string) bool { return c == "TX1;" }, "TX0;", answerAsFT991},
	"Icom":    {3073, 0xFD, func(c string) bool { return c == toIcom("1c0001") }, toIcom("1c0000"), answerAsIC7300},
}

func answerAsTS480(command string, keyed bool) string {
	return map[string]string{
		"ID;": "ID020;", "PS;": "PS1;", "AI;": "AI0;", "FA;": "FA00007100000;", "FB;": "FB00007100000;", "MD;": "MD2;", "FR;": "FR0;",
		"FT;": "FT0;", "FV;": "FV1.00;", "FW;": "FW0000;", "SH;": "SH05;", "SL;": "SL03;", "TY;": "TY000;", "RM;": "RM10001;RM20000;RM30000;",
		"IF;": fmt.Sprintf("IF00007100000     +000000000%d20000000;", digit(keyed)),
	}[command]
}

func answerAsFT991(command string, keyed bool) string {
	return map[string]string{
		"ID;": "ID0570;", "PS;": "PS1;", "AI;": "AI0;", "FA;": "FA007100000;", "FB;": "FB007100000;", "MD0;": "MD0C;", "MD1;": "MD1C;",
		"FT;": "FT0;", "SH0;": "SH016;", "NA0;": "NA00;", "EX032;": "EX0321;", "RM6;": "RM6012;", "VS;": "VS0;",
		"IF;": "IF001007100000+000000C00000;", "OI;": "OI001007100000+000000C00000;", "TX;": fmt.Sprintf("TX%d;", digit(keyed)),
	}[command]
}

func civFrame(digits string) string {
	frame, _ := hex.DecodeString("fefe" + digits + "fd") // they are all written here
	return string(frame)
}

func toIcom(body string) string { return civFrame("94e0" + body) }

func answerAsIC7300(command string, keyed bool) string {
	body := hex.EncodeToString([]byte(command[min(4, len(command)-1) : len(command)-1]))
	data, isQuestion := map[string]string{
		"03": "0000100700", "2500": "0000100700", "2501": "0000100700", "04": "0101", "2600": "010101", "2601": "010101", "0f": "00",
		"1a03": "34", "1a06": "0101", "1900": "94", "1512": "0000", "1c00": fmt.Sprintf("0%d", digit(keyed)),
	}[body]
	if isQuestion {
		return civFrame("e094" + body + data)
	}
	return civFrame("e094fb")
}

func newTransceiver(t testing.TB, kind maker) *transceiver {
	t.Helper()
	cable, port := pseudoTerminal(t)
	r := &transceiver{maker: kind, port: port}
	go func() {
		for in := bufio.NewReader(cable); ; {
			command, err := in.ReadString(r.end)
			if err != nil {
				return
			}
			if !r.deaf.Load() {
				r.obey(command)
				_, _ = cable.WriteString(r.answerTo(command, r.keyed.Load()))
			}
		}
	}()
	return r
}

func (r *transceiver) obey(command string) {
	r.heard.Add(1)
	switch {
	case r.keyOn(command):
		r.keyed.Store(true)
	case command == r.keyOff && r.keyed.Load() && r.toMiss.Load() > 0:
		r.toMiss.Add(-1)
	case command == r.keyOff:
		r.keyed.Store(false)
	}
}

// throughOurRigctld starts the program.
// A pseudo-terminal has no RTS or DTR, so rigctld is spared the options that set them.
func (r *transceiver) throughOurRigctld(t testing.TB) shack {
	t.Helper()
	command(t, "rigctld")
	program, err := exec.LookPath("rigctld")
	ardoptest.Must(t, err)
	folder := t.TempDir()
	wrapper := "#!/bin/sh\nfor a; do shift; case $a in --set-conf=*) a=--set-conf=serial_handshake=None;; esac; set -- \"$@\" \"$a\"; done\nexec " + program + " \"$@\"\n"
	ardoptest.Must(t, os.WriteFile(filepath.Join(folder, "rigctld"), []byte(wrapper), 0o700))
	s := newSoundServer(t).shack([]string{"PATH=" + folder + ":" + os.Getenv("PATH")},
		"--headless", "--radio", fmt.Sprint("HAMLIB:", r.model), "--cat", r.port+":9600", "--ptt", "CAT")
	t.Cleanup(func() {
		for _, process := range s.processes() {
			_ = syscall.Kill(process, syscall.SIGKILL) // a test that has failed may leave some
		}
	})
	return s.onceTuned()
}

// throughASharedRigctld returns that too.
func (r *transceiver) throughASharedRigctld(t testing.TB, options ...string) (shack, *exec.Cmd) {
	t.Helper()
	port := fmt.Sprint(freshPort())
	server := command(
		t,
		"rigctld",
		append(options, "-m", fmt.Sprint(r.model), "-r", r.port, "-s", "9600", "-C", "serial_handshake=None", "-T",
			"127.0.0.1", "-t", port)...)
	start(t, server)
	return newShack(t, "--ptt", "RIGCTLD:127.0.0.1:"+port).onceTuned(), server
}

func (s shack) onceTuned() shack {
	eventually(s.t, "the radio is reached", func() bool {
		return s.say("RADIOFREQ", "RADIOFREQ") == "RADIOFREQ 7100000\r"
	})
	return s
}

// processes are those that have the program's folder as their own, and any of the names.
func (s shack) processes(names ...string) (ids []int) {
	folders, _ := filepath.Glob("/proc/[0-9]*") // the pattern is valid
	for _, folder := range folders {
		working, _ := os.Readlink(folder + "/cwd")
		name, _ := os.ReadFile(folder + "/comm")
		if working == s.program.Dir &&
			(names == nil || strings.Contains(strings.Join(names, "\n")+"\n", string(name))) {
			id, _ := strconv.Atoi(filepath.Base(folder))
			ids = append(ids, id)
		}
	}
	return ids
}

func (s shack) signalHelpers(signal syscall.Signal, names ...string) {
	s.t.Helper()
	helpers := s.processes(names...)
	if len(helpers) != len(names) {
		s.t.Fatalf("%d processes are called %q", len(helpers), names)
	}
	for _, helper := range helpers {
		ardoptest.Must(s.t, syscall.Kill(helper, signal))
	}
}

func (s shack) logged() string {
	files, _ := filepath.Glob(s.program.Dir + "/heaviside/*.log") // the pattern is valid
	if files == nil {
		return ""
	}
	text, err := os.ReadFile(files[0])
	ardoptest.Must(s.t, err)
	return string(text)
}
