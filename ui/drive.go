//go:build !nogui

package ui

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/ui/cli"
	"heaviside/ui/internal/readout"
	"heaviside/waterfall"
)

const driveAdvice = "Send the two tones, and lower the level until the radio's ALC only just moves. " +
	"More than that distorts the signal and slows every link."

const (
	fullDrive = 100 // percent
	// Above these, a meter turns to the warning colour.
	highALC = 0.3 // of full scale
	highSWR = 2
	// fullScaleSWR fills its meter, which is empty at 1.
	fullScaleSWR = 4
)

// driveSheet sets the transmit level against the two-tone test.
type driveSheet struct {
	sheet  *sheet
	client *client
	proven *proven

	slider             *widget.Slider
	reading, outcome   *widget.Label
	advice             *widget.Label // on this radio's ALC
	cutOut             error         // as last shown
	twoTone, automatic *widget.Button
	alc, power, swr    *waterfall.Meter
	asking             bool // the radio for its meters
	atRest             bool // the meters show a radio that is not transmitting

	search *driveSearch // nil unless one is running
}

// showDrive fills a sheet, and calls after when Done is pressed.
func showDrive(s *sheet, proven *proven, after func()) {
	d := &driveSheet{
		sheet:   s,
		client:  s.client,
		proven:  proven,
		slider:  widget.NewSlider(0, fullDrive),
		reading: widget.NewLabel(""),
		outcome: paragraph(""),
		advice:  paragraph(""),
		alc:     waterfall.NewMeter("ALC"),
		power:   waterfall.NewMeter("Power"),
		swr:     waterfall.NewMeter("SWR"),
	}
	d.slider.Value = float64(d.client.settings.Drive)
	d.slider.OnChanged = d.tryLevel
	d.slider.OnChangeEnded = d.chooseLevel
	d.twoTone = widget.NewButton("", d.toggleTones)
	d.automatic = mainButton("Set it for me", d.startSearch)
	d.showMeters(rig.Meters{})
	d.automatic.Hide()
	d.advice.Hide()
	s.tick = d.follow
	s.closed = d.stopSearch

	meters := container.NewGridWithColumns(3,
		container.NewPadded(d.alc),
		container.NewPadded(d.power),
		container.NewPadded(d.swr),
	)
	sendID := widget.NewButton("Send ID", func() { d.client.transmit(hostCommand("SENDID"), d.report) })
	content := container.NewVBox(
		paragraph(driveAdvice),
		d.advice,
		container.NewBorder(nil, nil, nil, d.reading, d.slider),
		container.NewPadded(meters),
		container.NewHBox(d.automatic, d.twoTone, sendID),
		d.outcome,
	)
	done := widget.NewButton("Done", func() {
		s.close()
		after()
	})
	s.show("Drive level", s.scrolling(content), fyne.NewSize(500, 390), done)
	s.focus(d.slider)
}

// tryLevel applies a level without saving it, while the slider is held.
func (d *driveSheet) tryLevel(level float64) {
	d.client.later(hostCommand("DRIVELEVEL "+strconv.Itoa(int(level))), d.report)
}

func (d *driveSheet) chooseLevel(level float64) {
	d.client.choose("DRIVELEVEL", strconv.Itoa(int(level)), d.report)
}

func (d *driveSheet) canStop() bool { return d.client.status.Sending || d.search != nil }

func (d *driveSheet) toggleTones() {
	d.report(nil)
	if d.canStop() {
		d.client.abort()
	} else {
		d.client.transmit(hostCommand("TWOTONETEST"), d.report)
	}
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
	status := &d.client.status
	if d.search != nil {
		d.followSearch()
	} else if d.needsMeters() {
		d.askMeters()
	}
	newlyCutOut := status.CutOut != nil && !errors.Is(status.CutOut, d.cutOut)
	if newlyCutOut {
		d.report(status.CutOut)
	}
	d.cutOut = status.CutOut
	setText(d.reading, fmt.Sprintf("%3.0f%%", d.slider.Value))
	setEnabled(d.automatic, d.search == nil && !status.Keyed)
	setEnabled(d.slider, d.search == nil)
	label := "Two-tone"
	importance := widget.MediumImportance
	if d.canStop() {
		label = "Stop"
		importance = widget.DangerImportance
	}
	if d.twoTone.Text != label {
		d.twoTone.Importance = importance
		d.twoTone.SetText(label)
	}
}

// needsMeters holds all through a test, and once after it so that they fall back.
func (d *driveSheet) needsMeters() bool {
	status := &d.client.status
	canAsk := !d.asking && d.client.settings.Radio.Tunable()
	needsRestReading := !d.atRest && !status.Keyed && status.RadioAnswers
	return canAsk && (status.Testing || needsRestReading)
}

func (d *driveSheet) askMeters() {
	var m rig.Meters
	d.asking = true
	d.atRest = !d.client.status.Keyed
	d.client.now(func(station cli.View) (err error) {
		m, err = station.Loop.Radio().Meters()
		return err
	}, func(err error) {
		d.asking = false
		if err != nil {
			return // the line of advice has it
		}
		d.showMeters(m)
		if m.ALC != nil && d.automatic.Hidden {
			d.automatic.Show()
			d.sheet.content.Refresh()
		}
		if m.Advice != "" && d.advice.Hidden {
			d.advice.SetText(m.Advice)
			d.advice.Show()
			d.sheet.content.Refresh()
		}
	})
}

func (d *driveSheet) showMeters(m rig.Meters) {
	d.alc.Hidden = m.ALC == nil
	d.power.Hidden = m.Power == nil
	d.swr.Hidden = m.SWR == nil
	if m.ALC != nil {
		d.alc.Set(*m.ALC, percentage(*m.ALC), warningIf(*m.ALC > highALC))
	}
	if m.Power != nil {
		d.power.Set(*m.Power, percentage(*m.Power), theme.ColorNameSuccess)
	}
	if m.SWR != nil {
		share := (*m.SWR - 1) / (fullScaleSWR - 1)
		d.swr.Set(share, fmt.Sprintf("%.1f", *m.SWR), warningIf(*m.SWR > highSWR))
	}
}

func percentage(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

func (d *driveSheet) startSearch() {
	d.outcome.Importance = widget.MediumImportance
	d.outcome.SetText("Transmitting, and raising the level until the ALC moves…")
	d.search = d.client.startDriveSearch()
}

func (d *driveSheet) stopSearch() {
	if d.search != nil {
		d.search.stop()
	}
}

func (d *driveSheet) followSearch() {
	found := d.search.progress()
	d.atRest = false
	if found.meters.ALC != nil {
		d.showMeters(found.meters)
	}
	if found.finished {
		d.search = nil
	}
	level := found.level
	switch {
	case !found.finished:
	case errors.Is(found.err, context.Canceled):
		level = d.client.settings.Drive
		d.report(errors.New("stopped. The level is as it was"))
	case found.err != nil:
		level = d.client.settings.Drive
		d.report(found.err)
	default:
		d.acceptLevel(level)
	}
	if d.slider.Value != float64(level) {
		d.slider.Value = float64(level)
		d.slider.Refresh()
	}
}

func (d *driveSheet) acceptLevel(level tnc.Percent) {
	d.proven.driveSet = true
	text := fmt.Sprintf("The level is now %d%%, just below where the ALC begins to move.", level)
	if level == fullDrive {
		text = "The ALC stayed still up to 100%. For more power, turn the radio's own input gain up, and try again."
	}
	d.outcome.Importance = widget.SuccessImportance
	d.outcome.SetText(text)
	d.client.choose("DRIVELEVEL", strconv.Itoa(int(level)), d.sheet.dialogs.complain)
}
