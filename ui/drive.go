//go:build !nogui

package ui

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"sync"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/ui/internal/readout"
	"heaviside/waterfall"
)

const driveAdvice = "Send the two tones, and lower the level until the radio's ALC only just moves. " +
	"More than that distorts the signal and slows every link."

// driveSheet sets the transmit level against the two-tone test.
type driveSheet struct {
	*sheet
	slider             *widget.Slider
	reading, outcome   *widget.Label
	advice             *widget.Label // on this radio's ALC
	cutOut             error         // as last shown
	twoTone, automatic *widget.Button
	alc, power, swr    *waterfall.Meter
	asking, atRest     bool // for the meters; atRest says that they show a radio that is not transmitting

	search *driveSearch // nil unless one is running
}

// driveSearch is what its goroutine has found so far.
type driveSearch struct {
	stop context.CancelFunc

	sync.Mutex
	level    tnc.Percent
	meters   rig.Meters
	finished bool
	err      error
}

func (p *panel) showDrive() { p.showDriveThen(func() {}) }

func (p *panel) showDriveThen(after func()) {
	d := &driveSheet{
		sheet:   p.newSheet(),
		slider:  widget.NewSlider(0, 100),
		reading: widget.NewLabel(""),
		outcome: paragraph(""),
		advice:  paragraph(""),
		alc:     waterfall.NewMeter("ALC"),
		power:   waterfall.NewMeter("Power"),
		swr:     waterfall.NewMeter("SWR"),
	}
	d.slider.Value = float64(p.settings.Drive)
	d.slider.OnChanged = func(level float64) { p.run("DRIVELEVEL "+strconv.Itoa(int(level)), d.report) }
	d.slider.OnChangeEnded = func(level float64) { p.choose("DRIVELEVEL", strconv.Itoa(int(level)), d.report) }
	d.twoTone = widget.NewButton("", func() {
		d.report(nil)
		if p.status.Sending || d.search != nil {
			p.abort()
		} else {
			p.transmit(p.asWork("TWOTONETEST"), d.report)
		}
	})
	d.automatic = mainButton("Set it for me", d.startSearch)
	d.showMeters(rig.Meters{})
	d.automatic.Hide()
	d.advice.Hide()
	d.tick = d.follow
	d.closed = d.stopSearch
	buttons := container.NewHBox(d.automatic, d.twoTone,
		widget.NewButton("Send ID", func() { p.transmit(p.asWork("SENDID"), d.report) }))
	content := container.NewVBox(
		paragraph(driveAdvice),
		d.advice,
		container.NewBorder(nil, nil, nil, d.reading, d.slider),
		container.NewPadded(
			container.NewGridWithColumns(3, container.NewPadded(d.alc), container.NewPadded(d.power),
				container.NewPadded(d.swr)),
		),
		buttons,
		d.outcome,
	)
	d.show("Drive level",
		d.scrolling(content), fyne.NewSize(500, 390), widget.NewButton("Done", func() { d.close(); after() }))
	p.window.Canvas().Focus(d.slider)
}

func (d *driveSheet) report(err error) {
	d.outcome.Importance = widget.DangerImportance
	if err != nil {
		d.outcome.SetText(readout.Fault(err))
	} else {
		d.outcome.SetText("")
	}
}

func (d *driveSheet) follow() {
	p := d.panel
	if d.search != nil {
		d.followSearch()
	} else if !d.asking && p.settings.Radio.Tunable() && (p.status.Testing || !p.status.Keyed && !d.atRest && p.status.RadioAnswers) {
		d.askMeters()
	}
	if p.status.CutOut != nil && !errors.Is(p.status.CutOut, d.cutOut) {
		d.report(p.status.CutOut)
	}
	d.cutOut = p.status.CutOut
	setText(d.reading, fmt.Sprintf("%3.0f%%", d.slider.Value))
	setEnabled(d.automatic, d.search == nil && !p.status.Keyed)
	setEnabled(d.slider, d.search == nil)
	label, importance := "Two-tone", widget.MediumImportance
	if p.status.Sending || d.search != nil {
		label = "Stop"
		importance = widget.DangerImportance
	}
	if d.twoTone.Text != label {
		d.twoTone.Importance = importance
		d.twoTone.SetText(label)
	}
}

func (d *driveSheet) askMeters() {
	var m rig.Meters
	p := d.panel
	d.asking = true
	d.atRest = !p.status.Keyed
	p.now(func() (err error) {
		m, err = p.view.Loop.Radio().Meters()
		return err
	}, func(err error) {
		d.asking = false
		if err != nil {
			return // the line of advice has it
		}
		d.showMeters(m)
		if m.ALC != nil && d.automatic.Hidden {
			d.automatic.Show()
			d.content.Refresh()
		}
		if m.Advice != "" && d.advice.Hidden {
			d.advice.SetText(m.Advice)
			d.advice.Show()
			d.content.Refresh()
		}
	})
}

func (d *driveSheet) showMeters(m rig.Meters) {
	show := func(meter *waterfall.Meter, reading *float64, share func(float64) float64, format string, scale, limit float64) {
		meter.Hidden = reading == nil
		if reading != nil && *reading > limit {
			meter.Set(share(*reading), fmt.Sprintf(format, scale**reading), theme.ColorNameWarning)
		} else if reading != nil {
			meter.Set(share(*reading), fmt.Sprintf(format, scale**reading), theme.ColorNameSuccess)
		}
	}
	same := func(x float64) float64 { return x }
	show(d.alc, m.ALC, same, "%.0f%%", 100, 0.3)
	show(d.power, m.Power, same, "%.0f%%", 100, math.Inf(1))
	show(d.swr, m.SWR, func(swr float64) float64 { return (swr - 1) / 3 }, "%.1f", 1, 2)
}

func (d *driveSheet) startSearch() {
	ctx, stop := context.WithCancel(context.Background())
	search := &driveSearch{stop: stop}
	d.search = search
	d.panel.onAbort = stop
	d.outcome.Importance = widget.MediumImportance
	d.outcome.SetText("Transmitting, and raising the level until the ALC moves…")
	go func() {
		defer stop()
		level, err := d.panel.view.Loop.FindDrive(ctx, func(level tnc.Percent, m rig.Meters) {
			search.Lock()
			defer search.Unlock()
			search.level = level
			search.meters = m
		})
		search.Lock()
		defer search.Unlock()
		search.level = level
		search.err = err
		search.finished = true
	}()
}

func (d *driveSheet) stopSearch() {
	if d.search != nil {
		d.search.stop()
	}
}

func (d *driveSheet) followSearch() {
	search := d.search
	search.Lock()
	defer search.Unlock()
	level := search.level
	d.atRest = false
	if search.meters.ALC != nil {
		d.showMeters(search.meters)
	}
	switch {
	case !search.finished:
	case errors.Is(search.err, context.Canceled):
		level = d.panel.settings.Drive
		d.search = nil
		d.report(errors.New("stopped. The level is as it was"))
	case search.err != nil:
		level = d.panel.settings.Drive
		d.search = nil
		d.report(search.err)
	default:
		d.search = nil
		d.outcome.Importance = widget.SuccessImportance
		d.panel.driveSet = true
		text := fmt.Sprintf("The level is now %d%%, just below where the ALC begins to move.", level)
		if level == 100 {
			text = "The ALC stayed still up to 100%. For more power, turn the radio's own input gain up, and try again."
		}
		d.outcome.SetText(text)
		d.panel.choose("DRIVELEVEL", strconv.Itoa(int(level)), d.panel.complain)
	}
	if d.slider.Value != float64(level) {
		d.slider.Value = float64(level)
		d.slider.Refresh()
	}
}
