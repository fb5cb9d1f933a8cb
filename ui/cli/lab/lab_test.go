//go:build lab

package lab

import (
	"bufio"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
	_ "heaviside/ui" // so that the window's libraries are compiled once, before these tests and not beside them
)

const root = "../../.."

var built struct {
	sync.Once
	folder string
	err    error
}

func TestMain(m *testing.M) {
	status := m.Run()
	_ = os.RemoveAll(built.folder) // it is only temporary
	os.Exit(status)
}

// self is the program: the one that HEAVISIDE names, or else a fresh build.
func self(t testing.TB) string {
	t.Helper()
	if named := os.Getenv("HEAVISIDE"); named != "" {
		return named
	}
	built.Do(func() {
		// Looking at each source makes go test's cache depend on it.
		built.err = filepath.WalkDir(root, func(name string, _ fs.DirEntry, err error) error {
			if err == nil && strings.HasSuffix(name, ".go") {
				_, err = os.Stat(name)
			}
			return err
		})
		if built.err == nil {
			built.folder, built.err = os.MkdirTemp("", "heaviside") //nolint:usetesting // it serves all the tests
		}
		if built.err == nil {
			if said, err := exec.Command("go", "build", "-o", built.folder, root).CombinedOutput(); err != nil {
				built.err = fmt.Errorf("%w: %s", err, said)
			}
		}
	})
	ardoptest.Must(t, built.err)
	return filepath.Join(built.folder, "heaviside")
}

func ours(t testing.TB) string {
	t.Helper()
	return self(t) + " --headless --nologfile --port {port} --capture default --playback default"
}

func ardopcfPath(t testing.TB) string {
	t.Helper()
	if os.Getenv("ARDOPCF") == "" {
		t.Skip("this test needs ARDOPCF, the path of an ardopcf that listens on loopback only")
	}
	return os.Getenv("ARDOPCF")
}

func ardopcf(t testing.TB) string {
	t.Helper()
	return ardopcfPath(t) + " --nologfile {port} pulse pulse"
}

func command(t testing.TB, name string, args ...string) *exec.Cmd {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		ardoptest.Lacking(t, name)
	}
	c := exec.Command(name, args...)
	c.Dir = t.TempDir()
	c.Env = append(os.Environ(), "DBUS_SYSTEM_BUS_ADDRESS=unix:path="+c.Dir+"/no-bus", "XDG_CONFIG_HOME="+c.Dir,
		"XDG_CACHE_HOME="+c.Dir)
	return c
}

// start runs a server until the test ends.
func start(t testing.TB, c *exec.Cmd) {
	t.Helper()
	ardoptest.Must(t, c.Start())
	t.Cleanup(func() { _, _ = c.Process.Signal(syscall.SIGTERM), c.Process.Signal(syscall.SIGCONT); _ = c.Wait() })
}

func output(t testing.TB, c *exec.Cmd) string {
	t.Helper()
	out, err := c.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", c.Args, err, out)
	}
	return string(out)
}

func lab(t testing.TB, tool string, args ...string) *exec.Cmd {
	t.Helper()
	command(t, "pulseaudio")
	return command(t, ardoptest.Shared(t, "lab/"+tool), args...)
}

var portsTaken atomic.Int32

// freshPort is the first of twenty that no other test uses.
func freshPort() int { return 18500 + 20*int(portsTaken.Add(1)) }

// hold keeps two stations on the air until the test ends, and returns their ports.
func hold(t testing.TB, a, b string, args ...string) (portA, portB int) {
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

// display starts an X server until the test ends, and returns the variable that names it.
func display(t testing.TB, options ...string) (variable string, server *exec.Cmd) {
	t.Helper()
	server = command(
		t, "Xvfb", append(options, "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1024x768x24")...,
	)
	said, err := server.StdoutPipe()
	ardoptest.Must(t, err)
	start(t, server)
	number, err := bufio.NewReader(said).ReadString('\n')
	ardoptest.Must(t, err)
	return "DISPLAY=:" + strings.TrimSpace(number), server
}

func shown(t testing.TB, screen string) bool {
	t.Helper()
	search := command(t, "xdotool", "search", "--onlyvisible", "--name", "Heaviside")
	search.Env = append(search.Env, screen)
	return search.Run() == nil
}

func eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never: ", what)
		}
	}
}

// startListening returns once the program takes hosts.
func startListening(t testing.TB, program *exec.Cmd) {
	t.Helper()
	said, err := program.StderrPipe()
	ardoptest.Must(t, err)
	ardoptest.Must(t, program.Start())
	t.Cleanup(func() { _ = program.Process.Kill() })
	for lines := bufio.NewScanner(said); lines.Scan() && !strings.Contains(lines.Text(), "listening for hosts"); {
		if strings.Contains(lines.Text(), "heaviside:") || strings.Contains(lines.Text(), "level=") {
			t.Log(lines.Text())
		}
	}
	go func() { _, _ = io.Copy(io.Discard, said) }()
}
