//go:build unix

package rig

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"go.bug.st/serial"
	"golang.org/x/term"
)

func newTerminal(t *testing.T) (radio, port *os.File) {
	t.Helper()
	radio, port, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { _, _ = radio.Close(), port.Close() })
	_, err = term.MakeRaw(int(port.Fd()))
	must(t, err)
	return radio, port
}

// firstArguments returns what our rigctld is first started with, or else the trouble that is reported instead.
func firstArguments(t *testing.T, model string, c Config) (said string) {
	t.Helper()
	folder := t.TempDir()
	record := filepath.Join(folder, "arguments")
	must(t, os.WriteFile(filepath.Join(folder, "rigctld"), []byte("#!/bin/sh\necho \"$@\" >>"+record+"\n"), 0o700))
	t.Setenv("PATH", folder)
	c.Model, _ = FindModel(model)
	c.Control = true
	var radio Radio
	defer radio.Close()
	radio.Configure(c, nil)
	radio.awaitNews(t, "its end", func(n News) bool {
		health, _ := n.(Health)
		if health.Err != nil {
			said = health.Err.Error()
		}
		return health.Err != nil
	})
	if arguments, err := os.ReadFile(record); err == nil {
		said, _, _ = strings.Cut(string(arguments), "\n")
	}
	return said
}

func TestOurRigctldIsGivenWhatTheRadioNeeds(t *testing.T) {
	_, port := newTerminal(t)
	for _, c := range []struct {
		model  string
		config Config
		want   string
	}{
		{"HAMLIB:1028", Config{Port: port.Name()}, "--serial-speed=4800"},                    // an FT-950, as it leaves the factory
		{"HAMLIB:1023", Config{Port: port.Name()}, "--serial-speed=4800"},                    // an FT-897
		{"HAMLIB:3073", Config{Port: port.Name(), IcomAddress: 0x70}, "--civaddr=0x70"},      // an IC-7300
		{"HAMLIB:3073", Config{Port: "/dev/ttyNONE"}, "/dev/ttyNONE: there is no such port"}, // so it is not started
	} {
		if got := firstArguments(t, c.model, c.config); !strings.Contains(got, c.want) {
			t.Errorf("%s: %q lacks %q", c.model, got, c.want)
		}
	}
}

func TestAProgramThatWeStartDoesNotInheritThePort(t *testing.T) {
	_, terminal := newTerminal(t)
	port, err := OpenSerial(terminal.Name(), &serial.Mode{})
	must(t, err)
	defer func() { must(t, port.Close()) }()
	files, _ := exec.Command("ls", "-l", "/dev/fd/").
		CombinedOutput()
		// one of them has closed by the time that it is looked at
	if strings.Contains(string(files), terminal.Name()) || len(files) == 0 {
		t.Errorf("it has %s", files)
	}
}

func TestAPortThatOnlyKeysIsLeftToTheProgramThatTalksOnIt(t *testing.T) {
	const answer = "FA00007100000;"
	transceiver, terminal := newTerminal(t)
	var radio Radio
	defer radio.Close()
	radio.Configure(Config{Keying: Keying{ByRTS, terminal.Name()}}, nil)
	time.Sleep(200 * time.Millisecond)
	_, err := transceiver.WriteString(answer)
	must(t, err)
	time.Sleep(200 * time.Millisecond)
	_, err = transceiver.WriteString("!")
	must(t, err)
	left := make(chan string, 1)
	go func() {
		got := make([]byte, len(answer))
		_, _ = terminal.Read(got)
		left <- string(got)
	}()
	select {
	case got := <-left:
		if got != answer {
			t.Errorf("%q was left", got)
		}
	case <-time.After(5 * time.Second):
		t.Error("nothing was left")
	}
}
