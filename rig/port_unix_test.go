//go:build unix

package rig

import (
	"io"
	"testing"

	"github.com/creack/pty"
	"go.bug.st/serial"

	"heaviside/rig/internal/guardian"
)

func TestTheGuardianUnkeysThroughTheParentsOwnPort(t *testing.T) {
	radio, terminal, err := pty.Open()
	must(t, err)
	defer radio.Close()
	defer terminal.Close()
	port, err := OpenSerial(terminal.Name(), &serial.Mode{})
	must(t, err)
	defer func() { must(t, port.Close()) }()

	heard := make(chan string)
	go func() {
		command, question := make([]byte, 8), make([]byte, 7)
		for _, message := range [][]byte{command, question} {
			_, _ = io.ReadFull(radio, message)
			_, _ = io.WriteString(radio, icomAnswer(message))
		}
		heard <- string(command)
	}()
	// The port has another name here, so it cannot have been opened afresh.
	order := unkeyingOrder{Config: Config{Keying: Keying{Method: ByCAT}, Model: &Model{Name: "IC-7300"}, Port: "gone"}}
	must(t, realDeputy.unkey(t.Context(), order, guardian.Means{Lent: handleOf(port)}))
	if got := <-heard; got != "\xFE\xFE\x94\xE0\x1C\x00\x00\xFD" {
		t.Errorf("the radio heard % X", got)
	}
}
