// Package guardian leaves a second process what must be done if this one dies or falls silent: unkeying the radio.
// There are more ways to die than handlers can be written for, and this covers them all at once.
//
// The guardian is the same program under another name. It acts when its link to us closes, or a duty's time has
// come. It does nothing else, and ends when we have. A Supervisor is our end of the link, and Serve is the other.
package guardian

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// name is what the guardian runs as, so that "killall heaviside" spares it.
const name = "ptt-guardian"

// terminalTime is how long the guardian keeps its parent's standard error, once the parent has gone.
// Whoever reads that waits for as long as anyone holds it.
const terminalTime = 5 * time.Second

// ofProcess is nil until Enable. There is one guardian for the whole process, since that is what dies.
var ofProcess *Supervisor

// Enable must come first in main. In the guardian it never returns. Without it, no duty is ever posted.
func Enable() {
	err := launchIfAsked()
	switch {
	case err != nil:
		exit(err)
	case os.Args[0] == name:
		exit(serveParent())
	default:
		ofProcess = NewSupervisor(spawn)
	}
}

// OfProcess is the supervisor of this process's guardian. It is nil, and does nothing, unless Enable has been called.
func OfProcess() *Supervisor { return ofProcess }

func serveParent() error {
	// Whatever is meant to end the parent may reach us too, and we must outlast it. The signals are
	// caught and not ignored, since a program that we start would go on ignoring them.
	fatal := []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGPIPE}
	signal.Notify(make(chan os.Signal, 1), fatal...)
	parent, err := joinParent()
	if err != nil {
		return err
	}
	return Serve(parent)
}

func exit(err error) {
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		os.Exit(1)
	}
	os.Exit(0)
}
