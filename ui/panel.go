//go:build !nogui

package ui

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"heaviside/dsp"
	"heaviside/hostapi"
	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/ui/cli"
	"heaviside/ui/internal/readout"
	"heaviside/waterfall"
)

// jobRunner runs work away from the window, in order, and then done on Fyne's goroutine.
type jobRunner func(work func() error, done func(error))

// panel is the main window.
// But for shown, minimised, engaged, aborts, watcher, snapshot and take, it belongs to Fyne's goroutine.
type panel struct {
	view   cli.View
	app    fyne.App
	window fyne.Window
	later  jobRunner
	now    jobRunner // waits for nothing before it
	aborts atomic.Int64

	shown, minimised, engaged atomic.Bool
	watcher                   readout.Watcher
	snapshot                  readout.Snapshot
	take                      func(*tnc.Station)

	status   tnc.Status
	settings tnc.Settings
	company  hostapi.Company
	edition  int // of the journal, as last drawn

	header      *header
	waterfall   *waterfall.Waterfall
	instruments *instruments
	frames      *list[readout.FrameRow]
	stations    *list[readout.StationRow]
	console     *console
	tabs        *container.AppTabs
	menus       *menus
	sheet       *sheet          // the open dialog, if any
	notices     []dialog.Dialog // that are open above it

	listPorts  func() ([]rig.Port, error)
	listHamlib func() ([]rig.HamlibRadio, error)
	hardware   hardware
	keyedBy    *rig.Config // that has passed its test
	driveSet   bool        // by the search, in this run
	onAbort    func()      // stops whatever would transmit again
}

func newPanel(app fyne.App, view cli.View, later, now jobRunner) *panel {
	p := &panel{
		view:       view,
		app:        app,
		later:      later,
		now:        now,
		watcher:    readout.Watcher{Hub: view.Hub},
		edition:    -1,
		listPorts:  rig.Ports,
		listHamlib: rig.HamlibRadios,
		onAbort:    func() {},
	}
	p.take = func(s *tnc.Station) { p.watcher.Renew(&p.snapshot, s) }
	view.Loop.Do(func(s *tnc.Station) {
		p.watcher.Start(s)
		p.settings = s.Settings()
	})
	app.Settings().SetTheme(newLook(p.settings.Theme))
	p.window = app.NewWindow(p.title())

	p.header = newHeader(p.abort)
	p.waterfall = waterfall.NewWaterfall()
	p.instruments = newInstruments()
	p.waterfall.OnTapped = func(offset dsp.Hz) { p.later(func() error { return view.Hub.Tune(offset) }, p.complain) }
	p.console = newConsole(p)
	p.frames = newFrameList()
	p.stations = newStationList(func(row readout.StationRow) {
		p.console.target.SetText(row.Call.String())
		p.tabs.SelectIndex(0)
	})
	p.tabs = container.NewAppTabs(container.NewTabItem("Console", p.console.content),
		container.NewTabItem("Frames", p.frames.content), container.NewTabItem("Stations heard", p.stations.content))
	p.tabs.OnSelected = func(*container.TabItem) { p.edition = -1 }
	split := container.NewVSplit(container.NewBorder(nil, p.instruments.content, nil, nil, p.waterfall), p.tabs)
	split.Offset = 0.62
	p.window.SetContent(container.NewBorder(p.header.content, nil, nil, nil, split))
	p.menus = newMenus(p)
	p.window.Resize(fyne.NewSize(640, 660))
	p.window.SetCloseIntercept(p.close)
	return p
}

func (p *panel) title() string {
	if p.view.Demo {
		return fmt.Sprintf("Heaviside demo, port %d", p.settings.Host().Port())
	}
	return fmt.Sprintf("Heaviside, port %d", p.settings.Host().Port())
}

func (p *panel) reveal(shown bool) {
	p.shown.Store(shown)
	if shown {
		p.window.Show()
	} else {
		p.window.Hide()
	}
}

// greet tells of what needs doing before anything else.
func (p *panel) greet() {
	switch {
	case len(p.view.Problems) > 0:
		p.showProblems()
	case p.view.Warning != nil:
		p.complain(p.view.Warning)
	case p.view.FirstRun && !p.view.Hidden && p.settings.Wiring.Capture.Device == "":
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
	p.later(func() error {
		p.view.Loop.Do(func(s *tnc.Station) { status = s.Status() })
		return nil
	}, func(error) {
		if !status.State.Linked() {
			p.command("CLOSE")
			return
		}
		p.reveal(true)
		question := dialog.NewConfirm(
			"Quit during a link?",
			"The link will be closed, and data\nthat has not been sent will not arrive.",
			func(sure bool) {
				if sure {
					p.command("CLOSE")
				}
			},
			p.window,
		)
		question.SetConfirmText("Quit")
		question.SetDismissText("Stay")
		p.open(question)
	})
}

// abort goes ahead of whatever is waiting, such as a question to a silent radio.
func (p *panel) abort() {
	p.aborts.Add(1)
	p.onAbort()
	p.now(p.asWork("ABORT"), p.complain)
}

var errAborted = errors.New("it was aborted")

// transmit is later for work that keys the radio, which is dropped if an abort has overtaken it.
func (p *panel) transmit(work func() error, done func(error)) {
	before := p.aborts.Load()
	p.later(func() error {
		if p.aborts.Load() != before {
			return errAborted
		}
		return work()
	}, done)
}

// run gives a host command for the operator.
func (p *panel) run(line string, done func(error)) {
	p.later(p.asWork(line), done)
}

func (p *panel) asWork(line string) func() error {
	return func() error { _, err := p.view.Hub.Command(line); return err }
}

func (p *panel) command(line string) { p.run(line, p.complain) }

// choose applies and saves a setting.
func (p *panel) choose(name, value string, done func(error)) {
	setting, _ := tnc.FindSetting(name)
	p.later(func() error { return p.view.Choose(setting, value) }, done)
}

func (p *panel) complain(err error) {
	if err != nil {
		p.open(dialog.NewError(errors.New(readout.Fault(err)), p.window))
	}
}

// open shows a dialog that Escape can close.
func (p *panel) open(d dialog.Dialog) {
	p.notices = append(p.notices, d)
	d.SetOnClosed(func() {
		p.notices = slices.DeleteFunc(p.notices, func(other dialog.Dialog) bool { return other == d })
	})
	d.Show()
}

// escape closes the topmost dialog, and reports whether there was one. What was typed in it counts if it is valid.
func (p *panel) escape() bool {
	switch _, listOpen := p.window.Canvas().Focused().(*widget.PopUpMenu); {
	case listOpen:
		return false
	case len(p.notices) > 0:
		p.notices[len(p.notices)-1].Hide()
	case p.sheet != nil:
		p.sheet.commit()
		p.sheet.close()
	default:
		return false
	}
	return true
}

// fetch renews the snapshot, and reports whether there is anything to draw.
// It may block, so it is not for Fyne's goroutine.
func (p *panel) fetch() bool { return p.shown.Load() && !p.minimised.Load() && p.view.Loop.Do(p.take) }

// draw shows the latest snapshot.
func (p *panel) draw() {
	s := &p.snapshot
	before := p.settings
	p.status = s.Status
	p.settings = s.Settings
	p.company = s.Company
	p.engaged.Store(p.status.State.Engaged() || p.status.Keyed)
	if p.settings.Theme != before.Theme {
		p.app.Settings().SetTheme(newLook(p.settings.Theme))
	}
	if p.settings.Host() != before.Host() {
		p.window.SetTitle(p.title())
	}
	p.waterfall.SetParts(p.settings.Scope != tnc.SpectrumOnly, p.settings.Scope != tnc.WaterfallOnly)
	p.waterfall.SetDial(dsp.Hz(1000 * p.settings.Dial))
	p.waterfall.SetChannel(dsp.Hz(p.status.Width), p.status.Busy)
	for i := range s.Fresh {
		p.waterfall.AddRow(&s.Rows[i], p.status.Sending)
	}
	// Behind a dialog little can be seen, and any change has the whole window painted.
	covered := p.sheet != nil
	if s.Fresh > 0 && !covered {
		p.waterfall.Redraw(p.status.Sending)
	}
	p.header.draw(s)
	if !covered {
		drawInput(p.instruments.input, &p.status)
	}
	p.menus.draw(&p.settings)
	if p.sheet != nil {
		p.sheet.draw()
	}
	if s.Journal.Edition != p.edition && !covered {
		p.edition = s.Journal.Edition
		if p.instruments.draw(s) {
			p.window.Content().Refresh()
		}
		p.console.draw(s)
		p.frames.set(s.Journal.Frames)
		p.stations.set(s.Journal.Stations)
	}
}

// fit makes the window, and any dialog on it, no larger than the screen.
func (p *panel) fit(room fyne.Size) {
	p.instruments.fast.cramped = room.Height < 560
	if size := p.window.Canvas().Size(); size != size.Min(room) {
		p.window.Resize(size.Min(room))
		if s := p.sheet; s != nil {
			s.dialog.Resize(s.size.Min(size.Min(room).SubtractWidthHeight(12, 12)))
		}
	}
}
