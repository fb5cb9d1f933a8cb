//go:build lab && wine

package lab

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
)

// wine is a Windows of the test's own, with the program in it.
type wine struct {
	comPorts    int // that have been mapped
	t           *testing.T
	folder      string
	environment []string
}

// windowsProgram is the one that HEAVISIDE_EXE names, or else a fresh build without the window.
func windowsProgram(t *testing.T, to string) {
	if named := os.Getenv("HEAVISIDE_EXE"); named != "" {
		output(t, command(t, "cp", named, to))
		return
	}
	build := exec.Command("go", "build", "-tags", "nogui", "-o", to, root)
	build.Env = append(os.Environ(), "GOOS=windows", "GOARCH=amd64", "CGO_ENABLED=1", "CC=x86_64-w64-mingw32-gcc")
	output(t, build)
}

func newWine(t *testing.T) *wine {
	screen, _ := display(t)
	w := &wine{t: t, folder: t.TempDir()}
	w.environment = []string{
		screen,
		"WINEPREFIX=" + w.folder + "/prefix",
		"WINEDEBUG=-all",
		"WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=",
	}
	sources, err := filepath.Abs("testdata")
	ardoptest.Must(t, err)
	windowsProgram(t, w.folder+"/heaviside.exe")
	ardoptest.Must(t, os.Mkdir(w.folder+"/prefix", 0o700))
	ardoptest.Must(t, w.command("wineserver", "--persistent").Run())
	t.Cleanup(func() { _, _ = w.command("wineserver", "--kill").Run(), w.command("wineserver", "--wait").Run() })
	ardoptest.Must(t, w.command("wine", "wineboot", "--init").Run())
	const compiler = "x86_64-w64-mingw32-gcc"
	output(
		t,
		command(t, compiler, "-shared", "-o", w.folder+"/prefix/drive_c/windows/system32/bcryptprimitives.dll",
			sources+"/prng.c", "-ladvapi32"),
	)
	output(t, command(t, compiler, "-o", w.folder+"/system.exe", sources+"/system.c"))
	return w
}

func (w *wine) command(name string, args ...string) *exec.Cmd {
	c := command(w.t, name, args...)
	c.Env = append(c.Env, w.environment...)
	return c
}

// comPort maps a pseudo-terminal to a new name, since the last test's guardian may still be trying the old one.
func (w *wine) comPort(terminal string) string {
	const first = 40 // above any that Wine maps by itself
	name := fmt.Sprint("com", first+w.comPorts)
	w.comPorts++
	ardoptest.Must(w.t, os.Symlink(terminal, w.folder+"/prefix/dosdevices/"+name))
	return strings.ToUpper(name)
}

func (w *wine) shack(t *testing.T, options ...string) shack {
	server, port := newSoundServer(t), freshPort()
	program := w.command(
		"wine",
		slices.Concat([]string{w.folder + "/heaviside.exe", "--headless", fmt.Sprint(port), "0", "0"}, options)...,
	)
	program.Env = append(program.Env, "PULSE_SERVER="+server.socket)
	startListening(t, program)
	s := shack{attach(t, port, "MYCALL N0CALL"), server, t, program}
	s.say("STATE", "STATE DISC")
	time.Sleep(2 * time.Second) // a new null sink holds up to so much silence
	return s
}

func TestWindowsProgramUnderWine(t *testing.T) {
	w := newWine(t)
	t.Run("Pat exchanges mail with Linux", func(t *testing.T) {
		windows := "env " + strings.Join(w.environment,
			" ") + " wine " + w.folder + "/heaviside.exe --headless --nologfile {port} default default"
		a, b := hold(t, windows, ours(t))
		time.Sleep(5 * time.Second) // Wine starts slowly
		if got := output(t, lab(t, "pat-exchange", fmt.Sprint(a), fmt.Sprint(b))); !strings.Contains(got,
			"attachment arrived whole") {
			t.Error(got)
		}
	})
	overCOM := func(t *testing.T) ([]string, func(shack) func() bool) {
		radio := newDummyRadio(t)
		return []string{
			"--radio", "TS-2000", "--cat", w.comPort(radio.serialPort()), "--ptt", "CAT",
		}, func(shack) func() bool { return radio.keyed }
	}
	for name, how := range map[string]keying{"CAT": overCOM, "rigctld": keyings["rigctld"], "host": keyings["host"]} {
		for _, event := range []string{"end of the frame", "kill", "taskkill", "logoff", "sleep", "hang"} {
			t.Run(name+" is unkeyed after "+event, func(t *testing.T) {
				options, watch := how(t)
				s := w.shack(t, options...)
				keyed := watch(s)
				from := s.keyUp(keyed).Add(toneLength)
				switch event {
				case "end of the frame":
					time.Sleep(time.Until(from) - time.Second)
					if !keyed() {
						t.Error("it was unkeyed early")
					}
				case "hang":
					s.signal(syscall.SIGSTOP)
				case "taskkill": // which ends every process that runs from a file of that name
					from = time.Now()
					// It fails if any such process was ending already. Had it missed ours, the tone would go on.
					err := w.command("wine", "taskkill", "/F", "/IM", "heaviside.exe").Run()
					if err != nil {
						t.Log("taskkill:", err)
					}
				default:
					from = time.Now()
					ardoptest.Must(t, w.command("wine", w.folder+"/system.exe", event).Run())
				}
				wantUnkeyed(t, keyed, from)
			})
		}
	}
}
