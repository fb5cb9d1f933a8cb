//go:build lab

package lab

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
)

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
	if _, err := os.Lstat(name); err == nil || !strings.Contains(string(said), ">N0CALL<") ||
		!strings.Contains(string(said), "CAPTURECHANNEL RIGHT") {
		t.Errorf("it said %q, and left its port: %v", said, err == nil)
	}
}

func TestAHiddenLaunchIsShownHiddenAndClosedByItsHost(t *testing.T) {
	screen, _ := display(t)
	port := freshPort()
	shown := func() bool { return shown(t, screen) }
	program := command(t, self(t), "TCPIP", fmt.Sprint(port), "127.0.0.1")
	program.Env = append(program.Env, screen, "DBUS_SESSION_BUS_ADDRESS=unix:path="+program.Dir+"/no-bus")
	startListening(t, program)

	h := attach(t, port, "INITIALIZE")
	time.Sleep(3 * time.Second)
	if shown() { // long enough for a window to have opened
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

func TestUnderNohupItOutlastsItsTerminal(t *testing.T) {
	t.Parallel()
	port := freshPort()
	program := command(t, "nohup", self(t), "--headless", "--port", fmt.Sprint(port))
	startListening(t, program)
	h := attach(t, port, "MYCALL N0CALL")
	ardoptest.Must(t, program.Process.Signal(syscall.SIGHUP))
	time.Sleep(time.Second)
	h.say("MYCALL", "MYCALL N0CALL")
}

func TestWhereTheWindowCannotOpenItRunsOnAndSaysWhy(t *testing.T) {
	t.Parallel()
	withoutGL, _ := display(t, "-extension", "GLX")
	for screen, want := range map[string]string{withoutGL: "no OpenGL", fmt.Sprintf("DISPLAY=127.0.0.1:%d", freshPort()-6000): "cannot be used"} {
		port := freshPort()
		program := command(t, self(t), "--port", fmt.Sprint(port))
		said := filepath.Join(program.Dir, "said")
		ardoptest.Must(t,
			os.WriteFile(program.Dir+"/zenity", fmt.Appendf(nil, "#!/bin/sh\necho \"$@\" >%s\nexit 1\n", said), 0o700))
		program.Env = append(program.Env, screen, "PATH="+program.Dir,
			"DBUS_SESSION_BUS_ADDRESS=unix:path="+program.Dir+"/no-bus")
		startListening(t, program)
		eventually(t, "a message box says: "+want, func() bool {
			text, _ := os.ReadFile(said)
			return strings.Contains(string(text), want)
		})
		attach(t, port, "MYCALL N0CALL").say("SETUPMENU TRUE\rMYCALL", "MYCALL N0CALL")
	}
}

func TestASecondDoubleClickShowsThePanelOfTheFirst(t *testing.T) {
	t.Parallel()
	screen, _ := display(t)
	first, second := command(t, self(t), "--hidden"), command(t, self(t))
	ardoptest.Must(t, os.Mkdir(first.Dir+"/heaviside", 0o700))
	ardoptest.Must(t,
		os.WriteFile(first.Dir+"/heaviside/heaviside.ini", fmt.Append(nil, "HOSTPORT = ", freshPort()), 0o600))
	cache, err := os.MkdirTemp("", "cache") //nolint:usetesting // a socket's path must be short
	ardoptest.Must(t, err)
	defer os.RemoveAll(cache) //nolint:errcheck // it is only temporary
	first.Env = append(first.Env, screen, "DBUS_SESSION_BUS_ADDRESS=unix:path="+first.Dir+"/no-bus",
		"XDG_CACHE_HOME="+cache)
	second.Env = first.Env
	startListening(t, first)
	time.Sleep(time.Second)
	start(t, second)
	eventually(t, "the panel shows", func() bool {
		search := command(t, "xdotool", "search", "--onlyvisible", "--name", "Heaviside, port")
		search.Env = first.Env
		return search.Run() == nil
	})
}
