//go:build lab

package lab

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"

	"heaviside/protocol/ardop/ardoptest"
)

// keying is a way to key a radio: the program's options, and how to see the transmitter once the program has started.
type keying func(t *testing.T) (options []string, watch func(shack) (keyed func() bool))

var keyings = map[string]keying{
	"rigctld": func(t *testing.T) ([]string, func(shack) func() bool) {
		radio := newDummyRadio(t)
		return []string{"--ptt", "RIGCTLD:" + radio.address}, func(shack) func() bool { return radio.keyed }
	},
	"CAT": func(t *testing.T) ([]string, func(shack) func() bool) {
		radio := newDummyRadio(t)
		return []string{
			"--radio", "TS-2000", "--cat", radio.serialPort(), "--ptt", "CAT",
		}, func(shack) func() bool { return radio.keyed }
	},
	"host": func(*testing.T) ([]string, func(shack) func() bool) { return nil, shack.followPTT },
}

// followPTT reads the host's lines from now on.
func (s shack) followPTT() (keyed func() bool) {
	var on atomic.Bool
	go func() {
		for line, err := s.in.ReadString('\r'); err == nil; line, err = s.in.ReadString('\r') {
			if strings.HasPrefix(line, "PTT ") {
				on.Store(line == "PTT TRUE\r")
			}
		}
	}()
	return on.Load
}

const toneLength = 5 * time.Second

// keyUp returns in the middle of a test tone, with the time at which that began.
func (s shack) keyUp(keyed func() bool) time.Time {
	s.say("TWOTONETEST", "")
	eventually(s.t, "the radio is keyed", keyed)
	began := time.Now()
	time.Sleep(300 * time.Millisecond)
	return began
}

// wantUnkeyed allows twice the second that is promised, since other tests share the machine. It logs the time.
func wantUnkeyed(t testing.TB, keyed func() bool, from time.Time) {
	t.Helper()
	for ; keyed(); time.Sleep(5 * time.Millisecond) {
		if time.Since(from) > 2*time.Second {
			t.Fatal("the radio is still keyed")
		}
	}
	t.Logf("unkeyed after %v", time.Since(from).Round(time.Millisecond))
}

// wantNothingLeft looks for any process that has the program's folder as its own.
func (s shack) wantNothingLeft() {
	eventually(s.t, "all its processes have ended", func() bool {
		folders, _ := filepath.Glob("/proc/*/cwd")
		return !slices.ContainsFunc(folders, func(link string) bool {
			folder, _ := os.Readlink(link)
			return folder == s.program.Dir
		})
	})
}

func inEachKeying(t *testing.T, test func(t *testing.T, options []string, watch func(shack) func() bool)) {
	t.Parallel()
	for name, how := range keyings {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			options, watch := how(t)
			test(t, options, watch)
		})
	}
}

func TestAKillOrACrashInCUnkeys(t *testing.T) {
	inEachKeying(t, func(t *testing.T, options []string, watch func(shack) func() bool) {
		for _, end := range []func(shack, cardFault){
			func(s shack, _ cardFault) { s.signal(syscall.SIGKILL) },
			func(s shack, _ cardFault) { s.signal(syscall.SIGQUIT) },
			func(_ shack, fault cardFault) { fault.set(t, "c") },
		} {
			s, fault := newALSAShack(t, options...)
			keyed := watch(s)
			s.keyUp(keyed)
			end(s, fault)
			wantUnkeyed(t, keyed, time.Now())
			s.wantNothingLeft()
		}
	})
}

func TestAStoppedProgramIsUnkeyedAndGoesOnAfterwards(t *testing.T) {
	inEachKeying(t, func(t *testing.T, options []string, watch func(shack) func() bool) {
		s := newShack(t, options...)
		keyed := watch(s)
		for _, stop := range []syscall.Signal{syscall.SIGTSTP, syscall.SIGSTOP} {
			from := s.keyUp(keyed).Add(toneLength)
			s.signal(stop)
			if stop == syscall.SIGTSTP {
				from = time.Now()
			}
			wantUnkeyed(t, keyed, from)
			eventually(t, "it has stopped", func() bool { return strings.Contains(s.about("status"), "(stopped)") })
			s.signal(syscall.SIGCONT)
			time.Sleep(500 * time.Millisecond)
		}
		s.keyUp(keyed)
	})
}

func TestLosingTheDisplayUnkeys(t *testing.T) {
	inEachKeying(t, func(t *testing.T, options []string, watch func(shack) func() bool) {
		screen, server := display(t)
		s := newSoundServer(t).shack([]string{screen}, options...)
		keyed := watch(s)
		eventually(t, "the panel shows", func() bool { return shown(t, screen) })
		s.keyUp(keyed)
		ardoptest.Must(t, server.Process.Signal(syscall.SIGTERM))
		wantUnkeyed(t, keyed, time.Now())
	})
}

func TestAPanelThatCannotOpenLeavesNothingKeyed(t *testing.T) {
	t.Parallel()
	screen, _ := display(t, "-extension", "GLX")
	options, watch := keyings["rigctld"](t)
	s := newSoundServer(t).shack([]string{screen}, append(options, "--hidden")...)
	keyed := watch(s)
	began := s.keyUp(keyed)
	_, err := fmt.Fprint(s.commands, "SETUPMENU TRUE\r")
	ardoptest.Must(t, err)
	wantUnkeyed(t, keyed, began.Add(toneLength))
}

func TestAnotherProgramsTransmissionOnASharedRigctldIsLeftAlone(t *testing.T) {
	t.Parallel()
	radio := newDummyRadio(t)
	s := newShack(t, "--ptt", "RIGCTLD:"+radio.address)
	began := s.keyUp(radio.keyed)
	s.signal(syscall.SIGSTOP)
	wantUnkeyed(t, radio.keyed, began.Add(toneLength))
	time.Sleep(time.Second) // in which the guardian has asked the radio, and would take a new transmission for ours
	radio.ask("T", "1")
	for _, signal := range []syscall.Signal{syscall.SIGCONT, syscall.SIGKILL} {
		s.signal(signal)
		time.Sleep(time.Second)
		if !radio.keyed() {
			t.Fatalf("it was unkeyed once the program was %v", signal)
		}
	}
	s.wantNothingLeft()
}

func TestAGuardianThatIsKilledIsReplaced(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	children, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", s.program.Process.Pid))
	killed := 0
	for _, list := range children {
		var pid int
		if text, _ := os.ReadFile(list); len(text) > 0 {
			_, err := fmt.Sscan(string(text), &pid)
			ardoptest.Must(t, errors.Join(err, syscall.Kill(pid, syscall.SIGKILL)))
			killed++
		}
	}
	time.Sleep(200 * time.Millisecond)
	if killed != 1 {
		t.Fatalf("it has %d children", killed)
	}
	eventually(t, "it is replaced, and that is logged", func() bool {
		return len(s.processes("ptt-guardian")) == 1 && strings.Contains(s.logged(), "the guardian has ended")
	})
	keyed := s.followPTT()
	s.keyUp(keyed)
	s.signal(syscall.SIGKILL)
	wantUnkeyed(t, keyed, time.Now())
}

// logind hands out delay locks, as pipes that close when they are let go.
type logind struct{ locks chan *os.File }

func (l logind) Inhibit(_, _, _, _ string) (dbus.UnixFD, *dbus.Error) {
	held, lent, err := os.Pipe()
	if err != nil {
		return 0, dbus.MakeFailedError(err)
	}
	time.AfterFunc(time.Second, func() { _ = lent.Close(); l.locks <- held }) // once the reply has gone
	return dbus.UnixFD(lent.Fd()), nil
}

func TestSleepWaitsUntilTheRadioIsUnkeyed(t *testing.T) {
	t.Parallel()
	daemon := command(t, "dbus-daemon", "--session", "--nofork")
	address := "unix:path=" + daemon.Dir + "/bus"
	daemon.Args = append(daemon.Args, "--address="+address)
	start(t, daemon)
	var bus *dbus.Conn
	eventually(t, "the bus listens", func() bool { bus, _ = dbus.Connect(address); return bus != nil })
	defer bus.Close() //nolint:errcheck // the test is over
	manager := logind{make(chan *os.File, 2)}
	_, err := bus.RequestName("org.freedesktop.login1", 0)
	ardoptest.Must(t,
		errors.Join(err, bus.Export(manager, "/org/freedesktop/login1", "org.freedesktop.login1.Manager")))

	radio := newDummyRadio(t)
	s := newSoundServer(
		t,
	).shack([]string{"DBUS_SYSTEM_BUS_ADDRESS=" + address}, "--headless", "--ptt", "RIGCTLD:"+radio.address)
	for range 2 {
		var lock *os.File
		select {
		case lock = <-manager.locks:
		case <-time.After(20 * time.Second):
			t.Fatal("it took no lock")
		}
		began := s.keyUp(radio.keyed)
		ardoptest.Must(t, bus.Emit("/org/freedesktop/login1", "org.freedesktop.login1.Manager.PrepareForSleep", true))
		if _, err := io.ReadAll(lock); err != nil || radio.keyed() || time.Since(began) > toneLength {
			t.Fatalf("the computer slept after %v with the radio keyed: %v", time.Since(began), err)
		}
		ardoptest.Must(t, bus.Emit("/org/freedesktop/login1", "org.freedesktop.login1.Manager.PrepareForSleep", false))
	}
}
