//go:build !nogui

package ui

import (
	"context"
	"errors"
	"os"
	"runtime"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"heaviside/assets"
	"heaviside/tnc"
	"heaviside/ui/cli"
)

// refreshEvery is how often the panel takes a snapshot.
const refreshEvery = 50 * time.Millisecond

func newApp() fyne.App {
	app.SetMetadata(fyne.AppMetadata{
		ID: "org.heaviside.tnc", Name: "Heaviside", Version: tnc.Version,
		Icon: fyne.NewStaticResource("icon.png", assets.Icon), Migrations: map[string]bool{"fyneDo": true},
	})
	return app.New()
}

// Missing implements cli.Desktop.
func (Desktop) Missing() error {
	if runtime.GOOS != "windows" && runtime.GOOS != "darwin" && os.Getenv("DISPLAY") == "" {
		return errors.New("there is no display")
	}
	return nil
}

// Show implements cli.Desktop.
func (Desktop) Show(ctx context.Context, view cli.View) {
	a := newApp()
	window := a.NewWindow("Heaviside: " + view.Caption)
	p := newPanel(view, window)
	window.Resize(fyne.NewSize(640, 520))
	if view.Hidden {
		window.SetCloseIntercept(func() { p.reveal(false) })
	} else {
		window.SetMaster()
		p.reveal(true)
	}
	ctx, closed := context.WithCancel(ctx)
	defer closed()
	a.Lifecycle().SetOnStarted(func() { go p.follow(ctx, a) })
	a.Run()
}

// follow keeps the panel up to date until ctx ends, and then closes it.
func (p *panel) follow(ctx context.Context, a fyne.App) {
	ticker := time.NewTicker(refreshEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			fyne.Do(a.Quit)
			return
		case shown := <-p.view.Reveal:
			if p.view.Hidden {
				fyne.Do(func() { p.reveal(shown) })
			}
		case <-ticker.C:
			if p.shown.Load() && p.view.Loop.Do(p.snapshot.take) {
				fyne.DoAndWait(p.draw)
			}
		}
	}
}

// Alert implements cli.Desktop.
func (Desktop) Alert(problem error) {
	a := newApp()
	window := a.NewWindow("Heaviside cannot start")
	text := &widget.Label{Text: problem.Error(), Wrapping: fyne.TextWrapWord}
	window.SetContent(container.NewBorder(nil, widget.NewButton("Close", a.Quit), nil, nil, text))
	window.Resize(fyne.NewSize(440, 140))
	window.ShowAndRun()
}
