// Heaviside is a sound-card modem for amateur radio. It speaks ARDOP, Kennelly and WINMOR.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"heaviside/rig/guardian"
	"heaviside/tnc/audio"
	"heaviside/ui"
	"heaviside/ui/cli"
)

func main() {
	guardian.Enable()
	signal.Ignore(syscall.SIGPIPE) // a host that closes our output must not kill us with the radio keyed
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	cli.JoinConsole(stop)
	program := cli.Program{
		Stdin:   os.Stdin,
		Stdout:  os.Stdout,
		Stderr:  os.Stderr,
		Sound:   audio.Hardware{},
		Desktop: ui.Desktop{},
	}
	status := program.Run(ctx, os.Args[1:])
	guardian.Dismiss()
	stop()
	os.Exit(status)
}
