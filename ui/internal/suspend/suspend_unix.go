//go:build unix

package suspend

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// Watch calls the hooks until ctx ends.
func Watch(ctx context.Context, hooks Hooks) {
	go watchSleep(ctx, hooks)
	stops := make(chan os.Signal, 1)
	continues := make(chan os.Signal, 1)
	signal.Notify(stops, syscall.SIGTSTP)
	defer signal.Stop(stops)
	signal.Notify(continues, syscall.SIGCONT)
	defer signal.Stop(continues)
	resume := func() {}
	held := false
	for {
		select {
		case <-ctx.Done():
			return
		case <-stops:
			if !held {
				resume = hooks.Hold()
				held = true
			}
			_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP) // a process can always signal itself
		case <-continues:
			if held {
				resume()
				held = false
			}
		}
	}
}
