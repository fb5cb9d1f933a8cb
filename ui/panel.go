//go:build !nogui

package ui

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"

	"heaviside/dsp"
	"heaviside/tnc"
	"heaviside/ui/cli"
	"heaviside/ui/internal/cputime"
	"heaviside/ui/internal/readout"
	"heaviside/waterfall"
)

const (
	// splitOffset is the share of the window's height that the waterfall and the instruments start with.
	splitOffset = 0.62
	// crampedHeight is that of a screen, in Fyne's units, below which Kennelly's gauges would crowd the waterfall.
	crampedHeight = 560
	// noEdition is not any of the journal's, so it has the journal drawn again.
	noEdition = -1
)

var windowSize = fyne.NewSize(640, 660)

// panel is the main window. It belongs to Fyne's goroutine, and shares only its feed and what never changes.
type panel struct {
	view   cli.View // how the program was launched
	app    fyne.App
	window fyne.Window

	feed    *feed
	client  *client
	dialogs *dialogs
	sheets  *sheetMaker
	proven  *proven
	edition int // of the journal, as last drawn

	header      *header
	waterfall   *waterfall.Waterfall
	instruments *instruments
	frames      *list[readout.FrameRow]
	stations    *list[readout.StationRow]
	console     *console
	tabs        *container.AppTabs
	menus       *menus
}

func newPanel(app fyne.App, view cli.View, queued, unqueued jobRunner) *panel {
	feed, settings := startFeed(view)
	p := &panel{view: view, app: app, feed: feed, proven: &proven{}, edition: noEdition}
	app.Settings().SetTheme(newLook(settings.Theme))
	p.window = app.NewWindow(p.title(&settings))
	p.dialogs = &dialogs{parent: p.window}
	p.client = &client{
		settings:  settings,
		station:   view,
		queued:    queued,
		unqueued:  unqueued,
		onAbort:   func() {},
		onFailure: p.dialogs.complain,
	}
	p.sheets = &sheetMaker{client: p.client, dialogs: p.dialogs, inventory: newInventory(p.client.later)}

	p.window.SetContent(p.newContent())
	p.menus = p.newMenus()
	p.window.Resize(windowSize)
	p.window.SetCloseIntercept(p.close)
	return p
}

func (p *panel) newContent() fyne.CanvasObject {
	p.header = newHeader(p.client.abort)
	p.waterfall = waterfall.NewWaterfall()
	p.waterfall.OnTapped = p.tune
	p.instruments = newInstruments()
	p.console = newConsole(p.client, p.feed.writeLine)
	p.frames = newFrameList()
	p.stations = newStationList(func(row readout.StationRow) {
		p.console.target.SetText(row.Call.String())
		p.tabs.SelectIndex(0)
	})
	p.tabs = container.NewAppTabs(
		container.NewTabItem("Console", p.console.content),
		container.NewTabItem("Frames", p.frames.content),
		container.NewTabItem("Stations heard", p.stations.content),
	)
	p.tabs.OnSelected = func(*container.TabItem) { p.edition = noEdition }

	upper := container.NewBorder(nil, p.instruments.content, nil, nil, p.waterfall)
	split := container.NewVSplit(upper, p.tabs)
	split.Offset = splitOffset
	return container.NewBorder(p.header.content, nil, nil, nil, split)
}

func (p *panel) title(settings *tnc.Settings) string {
	if p.view.Demo {
		return fmt.Sprintf("Heaviside demo, port %d", settings.Host().Port())
	}
	return fmt.Sprintf("Heaviside, port %d", settings.Host().Port())
}

func (p *panel) tune(offset dsp.Hz) {
	p.client.later(func(station cli.View) error { return station.Hub.Tune(offset) }, p.dialogs.complain)
}

func (p *panel) reveal(shown bool) {
	p.feed.shown.Store(shown)
	if shown {
		p.window.Show()
	} else {
		p.window.Hide()
	}
}

// fit makes the window, and any dialog on it, no larger than the screen.
func (p *panel) fit(room fyne.Size) {
	p.instruments.fast.cramped = room.Height < crampedHeight
	size := p.window.Canvas().Size()
	fitted := size.Min(room)
	if fitted == size {
		return
	}
	p.window.Resize(fitted)
	if p.dialogs.sheet != nil {
		p.dialogs.sheet.fit(fitted)
	}
}

// greet tells of what needs doing before anything else.
func (p *panel) greet() {
	hasDevice := p.client.settings.Wiring.Capture.Device != ""
	needsSettingUp := p.view.FirstRun && !hasDevice
	switch {
	case len(p.view.Problems) > 0:
		showProblems(p.dialogs, p.view.File, p.view.Problems)
	case p.view.Warning != nil:
		p.dialogs.complain(p.view.Warning)
	case needsSettingUp && !p.view.Hidden:
		p.showFirstSteps()
	}
}

// close is the window's close button. A host program that launched us still needs us.
// On macOS, Quit and logging out arrive in the same way, so there it always quits.
func (p *panel) close() {
	if p.view.Hidden && runtime.GOOS != "darwin" {
		p.reveal(false)
	} else {
		p.quit()
	}
}

func (p *panel) quit() {
	var status tnc.Status // a hidden panel has no fresh one
	p.client.later(func(station cli.View) error {
		station.Loop.Do(func(s *tnc.Station) { status = s.Status() })
		return nil
	}, func(error) {
		if status.State.Linked() {
			p.confirmQuit()
		} else {
			p.client.command("CLOSE")
		}
	})
}

func (p *panel) confirmQuit() {
	const warning = "The link will be closed, and data\nthat has not been sent will not arrive."
	answered := func(sure bool) {
		if sure {
			p.client.command("CLOSE")
		}
	}
	p.reveal(true)
	question := dialog.NewConfirm("Quit during a link?", warning, answered, p.window)
	question.SetConfirmText("Quit")
	question.SetDismissText("Stay")
	p.dialogs.open(question)
}

// follow keeps the panel up to date until ctx ends, and then closes it.
// It runs on a goroutine of its own, so it reaches the window only through fyne.Do.
func (p *panel) follow(ctx context.Context) {
	var frames pace
	draw := p.draw // made once, and not for each frame
	timer := time.NewTimer(quickest)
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
			fyne.Do(func() {
				p.reveal(true)
				p.window.RequestFocus()
			})
		case <-timer.C:
			budget := listeningBudget
			if p.feed.engaged.Load() {
				budget = linkBudget
			}
			timer.Reset(frames.follow(time.Now(), cputime.Used(), budget))
			renewed := p.feed.fetch()
			if !renewed {
				timer.Reset(slowest)
				continue
			}
			fyne.DoAndWait(draw)
		}
	}
}

// draw shows the latest snapshot.
func (p *panel) draw() {
	s := &p.feed.snapshot
	p.adopt(s)
	// Behind a dialog little can be seen, and any change has the whole window painted.
	covered := p.dialogs.sheet != nil
	p.feedWaterfall(s)
	if s.Fresh > 0 && !covered {
		p.waterfall.Redraw(s.Status.Sending)
	}
	p.header.draw(s)
	p.menus.draw(&s.Settings)
	if covered {
		p.dialogs.sheet.draw()
		return
	}
	drawInput(p.instruments.input, &s.Status)
	if s.Journal.Edition != p.edition {
		p.drawJournal(s)
	}
}

// adopt copies what the dialogs read between frames, when the snapshot is not theirs to read.
func (p *panel) adopt(s *readout.Snapshot) {
	themeChanged := s.Settings.Theme != p.client.settings.Theme
	portChanged := s.Settings.Host() != p.client.settings.Host()
	p.client.status = s.Status
	p.client.settings = s.Settings
	p.client.company = s.Company
	p.feed.engaged.Store(s.Status.State.Engaged() || s.Status.Keyed)
	if themeChanged {
		p.app.Settings().SetTheme(newLook(s.Settings.Theme))
	}
	if portChanged {
		p.window.SetTitle(p.title(&s.Settings))
	}
}

func (p *panel) feedWaterfall(s *readout.Snapshot) {
	showHistory := s.Settings.Scope != tnc.SpectrumOnly
	showSpectrum := s.Settings.Scope != tnc.WaterfallOnly
	p.waterfall.SetParts(showHistory, showSpectrum)
	p.waterfall.SetDial(s.Dial())
	p.waterfall.SetChannel(dsp.Hz(s.Status.Width), s.Status.Busy)
	for i := range s.Fresh {
		p.waterfall.AddRow(&s.Rows[i], s.Status.Sending)
	}
}

func (p *panel) drawJournal(s *readout.Snapshot) {
	p.edition = s.Journal.Edition
	if resized := p.instruments.draw(s); resized {
		p.window.Content().Refresh()
	}
	p.console.draw(s)
	p.frames.set(s.Journal.Frames)
	p.stations.set(s.Journal.Stations)
}
