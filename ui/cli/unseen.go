package cli

import (
	"context"
	"errors"
	"fmt"
	"net/netip"

	"heaviside/ui/internal/app"
)

// messageBoxer is a Desktop that can say something without a window of its own.
type messageBoxer interface {
	// Ask reports whether the answer was yes. It is no if there is nobody to ask.
	Ask(ctx context.Context, question string) bool
}

// warner is a Desktop that can say something after its window has closed.
type warner interface {
	Warn(ctx context.Context, problem error)
}

// runUnseen stands in for a panel that cannot open. Someone who has no terminal is told why,
// at the start and whenever the panel is wanted, and is given a way to quit.
func (p Program) runUnseen(ctx context.Context, view View, host netip.AddrPort, why error) {
	view.Loop.Log().Warn("running without a window", "cause", why)
	const format = "Heaviside cannot open its window: %v.\n\n" +
		"It is running all the same, for mail programs on %v. Its settings are in %s.\n\n" +
		"Do you want to quit it?"
	question := fmt.Sprintf(format, why, host, view.File)
	box, hasBox := p.Desktop.(messageBoxer)
	wanted := !view.Hidden && !isTerminal(p.Stderr)
	for ctx.Err() == nil {
		if wanted && hasBox {
			if quit := box.Ask(ctx, question); quit {
				_, _ = view.Hub.Command("CLOSE") // it fails only if we are ending anyway
			}
		}
		select {
		case <-ctx.Done():
		case shown := <-view.Reveal:
			wanted = shown && view.Hidden
		case <-view.Summoned:
			wanted = true
		}
	}
}

// alerting also shows a failure to someone who double-clicked, and would never see the terminal.
func (p Program) alerting(ctx context.Context, l launch, err error) error {
	wantsWindow := !l.headless && !l.hidden
	if err == nil || !wantsWindow || isTerminal(p.Stderr) {
		return err
	}
	if leftKeyed := errors.As(err, new(app.LeftKeyedError)); leftKeyed {
		if desktop, canWarn := p.Desktop.(warner); canWarn {
			desktop.Warn(ctx, err)
		}
		return err
	}
	_, hasBox := p.Desktop.(messageBoxer)
	if hasBox || p.Desktop.Missing() == nil {
		p.Desktop.Alert(ctx, err)
	}
	return err
}
