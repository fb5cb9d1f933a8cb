package tnc

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
)

func TestALogFileThatCannotBeWrittenGetsOneWarning(t *testing.T) {
	terminal := make(lineTerminal, 20)
	log := NewLog(terminal, string(fileWith(t, "not a folder")), "log")
	for range 5 {
		log.Info("a line")
	}
	var shown string
	for range 6 {
		shown += <-terminal
	}
	log.Close()
	if strings.Count(shown, "cannot write the log") != 1 || len(terminal) > 0 || log.Trouble() == nil {
		t.Error(shown, log.Trouble())
	}
}

type lineTerminal chan string

func (l lineTerminal) Write(p []byte) (int, error) { l <- string(p); return len(p), nil }

type stuckTerminal chan struct{}

func (s stuckTerminal) Write(p []byte) (int, error) { <-s; return len(p), nil }

func TestAStuckTerminalDoesNotHoldUpTheFile(t *testing.T) {
	terminal, folder := make(stuckTerminal), t.TempDir()
	defer close(terminal)
	log := NewLog(terminal, folder, "log")
	log.Info("first")
	log.Info("second")
	log.Close()
	text, err := os.ReadFile(filepath.Join(folder, "log.log"))
	ardoptest.Must(t, err)
	if !strings.Contains(string(text), "second") {
		t.Errorf("%q", text)
	}
}
