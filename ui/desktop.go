//go:build !nogui

package ui

import (
	"context"
	"runtime"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/assets"
	"heaviside/tnc"
	"heaviside/ui/cli"
	"heaviside/ui/internal/messagebox"
	"heaviside/ui/internal/native"
	"heaviside/ui/internal/readout"
)

func newApp() fyne.App {
	app.SetMetadata(fyne.AppMetadata{
		ID:         "org.heaviside.tnc",
		Name:       "Heaviside",
		Version:    tnc.Version,
		Icon:       fyne.NewStaticResource("icon.png", assets.Icon),
		Migrations: map[string]bool{"fyneDo": true},
	})
	return app.New()
}

// Show implements cli.Desktop.
func (Desktop) Show(ctx context.Context, view cli.View) {
	ctx, closed := context.WithCancel(ctx)
	defer closed()
	a := newApp()
	p := newPanel(a, view, inOrder(), unqueued)
	native.Watch(p.window, native.Hooks{Escape: p.dialogs.escape, Minimised: p.feed.minimised.Store, Room: p.fit})
	if tray, ok := a.(desktop.App); ok && view.Hidden && hasTray(ctx) {
		tray.SetSystemTrayMenu(p.newTrayMenu())
	}
	if !view.Hidden {
		p.reveal(true)
	}
	a.Lifecycle().SetOnStarted(func() {
		if view.Hidden && runtime.GOOS == "darwin" { // a request to quit goes only to windows that have been made
			p.reveal(true)
			p.reveal(false)
		}
		p.greet()
		go p.follow(ctx)
	})
	a.Run()
}

// Missing implements cli.Desktop.
func (Desktop) Missing() error { return native.Probe() }

// Ask puts a question by the system's own message box, and reports whether the answer was yes.
func (Desktop) Ask(ctx context.Context, question string) bool { return messagebox.Ask(ctx, question) }

// Warn says something after the window has closed, when no other can be opened.
func (Desktop) Warn(ctx context.Context, problem error) {
	messagebox.Tell(ctx, "Heaviside has stopped. "+readout.Sentence(problem))
}

// Alert implements cli.Desktop.
func (Desktop) Alert(ctx context.Context, problem error) {
	if native.Probe() != nil {
		messagebox.Tell(ctx, "Heaviside cannot start. "+readout.Sentence(problem))
		return
	}
	a := newApp()
	a.Settings().SetTheme(newLook(tnc.SystemTheme))
	window := a.NewWindow("Heaviside cannot start")
	icon := widget.NewIcon(theme.NewErrorThemedResource(theme.ErrorIcon()))
	side := container.NewVBox(container.NewGridWrap(fyne.NewSquareSize(32), icon))
	footer := container.NewBorder(nil, nil, nil, mainButton("Close", a.Quit))
	text := scrolling(paragraph(readout.Sentence(problem)))
	window.SetContent(container.NewPadded(container.NewBorder(nil, footer, side, nil, text)))
	window.Resize(fyne.NewSize(440, 130))
	quit := func() { fyne.Do(a.Quit) }
	a.Lifecycle().SetOnStarted(func() { context.AfterFunc(ctx, quit) })
	window.ShowAndRun()
}
