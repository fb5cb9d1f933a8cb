package cli

import (
	"context"
	"errors"
	"net/netip"

	"heaviside/tnc"
	"heaviside/ui/internal/app"
)

// View is what the panel shows and drives.
type View app.View

// Choose applies the operator's choice of a setting, and saves it. What hosts set is never saved.
func (v View) Choose(setting tnc.Setting, value string) error {
	return app.View(v).Choose(setting, value)
}

// ChooseAll is Choose for settings that belong together. Nothing is applied or saved unless all are accepted.
func (v View) ChooseAll(choices ...tnc.Assignment) error { return app.View(v).ChooseAll(choices...) }

// serve runs a station as its command line has asked.
func (p Program) serve(ctx context.Context, l launch, s app.Service) error {
	how := app.Launch{Commands: l.commands, Hidden: l.hidden}
	if !l.headless {
		how.Show = func(ctx context.Context, view app.View) { p.show(ctx, View(view), s.Host) }
	}
	err := app.Serve(ctx, how, s)
	if errors.As(err, new(app.CommandError)) {
		return usageError{err}
	}
	return err
}

// show runs the panel, or what stands in for it where there is no display.
func (p Program) show(ctx context.Context, view View, host netip.AddrPort) {
	probed := make(chan error, 1)
	go func() { probed <- p.Desktop.Missing() }() // a display that hangs must not hold up our end
	select {
	case <-ctx.Done():
	case missing := <-probed:
		if missing != nil {
			p.runUnseen(ctx, view, host, missing)
		} else {
			p.Desktop.Show(ctx, view)
		}
	}
}
