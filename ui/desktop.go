//go:build !nogui

package ui

import (
	"context"
	"runtime"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/assets"
	"heaviside/tnc"
	"heaviside/ui/cli"
	"heaviside/ui/internal/cputime"
	"heaviside/ui/internal/messagebox"
	"heaviside/ui/internal/native"
	"heaviside/ui/internal/readout"
)

func newApp() fyne.App {
	app.SetMetadata(fyne.AppMetadata{
		ID: "org.heaviside.tnc", Name: "Heaviside", Version: tnc.Version,
		Icon: fyne.NewStaticResource("icon.png", assets.Icon), Migrations: map[string]bool{"fyneDo": true},
	})
	return app.New()
}

// Show implements cli.Desktop.
func (Desktop) Show(ctx context.Context, view cli.View) {
	ctx, closed := context.WithCancel(ctx)
	defer closed()
	a := newApp()
	p := newPanel(a, view, inOrder(), func(work func() error, done func(error)) { inOrder()(work, done) })
	native.Watch(p.window, native.Hooks{Escape: p.escape, Minimised: p.minimised.Store, Room: p.fit})
	if tray, ok := a.(desktop.App); ok && view.Hidden && hasTray(ctx) {
		tray.SetSystemTrayMenu(fyne.NewMenu("Heaviside",
			fyne.NewMenuItem("Show the panel", func() { p.reveal(true) }), fyne.NewMenuItem("Abort", p.abort),
			quitItem(p)))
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

// inOrder returns an jobRunner whose jobs each wait for the one before.
func inOrder() jobRunner {
	last := make(chan struct{})
	close(last)
	return func(work func() error, done func(error)) {
		before := last
		finished := make(chan struct{})
		last = finished
		go func() {
			<-before
			err := work()
			close(finished)
			fyne.Do(func() { done(err) })
		}()
	}
}

// follow keeps the panel up to date until ctx ends, and then closes it.
func (p *panel) follow(ctx context.Context) {
	var frames pace
	timer := time.NewTimer(quickest)
	draw := p.draw
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			fyne.Do(p.app.Quit)
			return
		case shown := <-p.view.Reveal:
			if p.view.Hidden {
				fyne.Do(func() { p.reveal(shown) })
			}
		case <-p.view.Summoned:
			fyne.Do(func() { p.reveal(true); p.window.RequestFocus() })
		case <-timer.C:
			budget := listeningBudget
			if p.engaged.Load() {
				budget = linkBudget
			}
			timer.Reset(frames.follow(time.Now(), cputime.Used(), budget))
			if !p.fetch() { // hidden, minimised or stopped
				timer.Reset(slowest)
				continue
			}
			fyne.DoAndWait(draw)
		}
	}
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
	icon := container.NewVBox(
		container.NewGridWrap(fyne.NewSquareSize(32), widget.NewIcon(theme.NewErrorThemedResource(theme.ErrorIcon()))),
	)
	footer := container.NewBorder(nil, nil, nil, mainButton("Close", a.Quit))
	window.SetContent(
		container.NewPadded(
			container.NewBorder(nil, footer, icon, nil, scrolling(paragraph(readout.Sentence(problem)))),
		),
	)
	window.Resize(fyne.NewSize(440, 130))
	a.Lifecycle().SetOnStarted(func() { context.AfterFunc(ctx, func() { fyne.Do(a.Quit) }) })
	window.ShowAndRun()
}
