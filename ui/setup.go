//go:build !nogui

package ui

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"heaviside/tnc"
)

// showSettings offers all of the settings table but the radio's part.
func (p *panel) showSettings() {
	s := p.newSheet()
	tabs, done := s.tabs(func(group tnc.Group) bool { return !isRadio(group) })
	s.show("Settings", tabs, fyne.NewSize(610, 500), done)
}

func isRadio(group tnc.Group) bool { return strings.HasPrefix(group.Settings[0].Name, "RADIO") }

const driveAdvice = "Send the two tones, and lower the level until the radio's ALC only just moves. " +
	"More than that distorts the signal and slows every link."

// showDrive sets the transmit level against the two-tone test.
func (p *panel) showDrive() {
	s, reading, trouble := p.newSheet(), widget.NewLabel(""), note("")
	trouble.Importance = widget.DangerImportance
	report := func(err error) {
		if trouble.SetText(""); err != nil {
			trouble.SetText(plainFault(err))
		}
	}
	slider := widget.NewSlider(0, 100)
	slider.Value = float64(p.settings.Drive)
	slider.OnChanged = func(level float64) { p.run("DRIVELEVEL "+strconv.Itoa(int(level)), report) }
	slider.OnChangeEnded = func(level float64) { p.choose("DRIVELEVEL", strconv.Itoa(int(level)), report) }
	twoTone := widget.NewButton("", func() {
		if p.status.Keyed {
			p.abort()
		} else {
			p.transmit(p.asWork("TWOTONETEST"), report)
		}
	})
	s.tick = func() {
		setText(reading, fmt.Sprintf("%3.0f%%", slider.Value))
		label, importance := "Two-tone", widget.MediumImportance
		if p.status.Keyed {
			label, importance = "Stop", widget.DangerImportance
		}
		if twoTone.Text != label {
			twoTone.Importance = importance
			twoTone.SetText(label)
		}
	}
	s.tick()
	content := container.NewVBox(paragraph(driveAdvice), container.NewBorder(nil, nil, nil, reading, slider),
		container.NewGridWithColumns(2, twoTone, widget.NewButton("Send ID", func() { p.transmit(p.asWork("SENDID"), report) })), trouble)
	s.show("Drive level", content, fyne.NewSize(440, 270), mainButton("Done", s.close))
}

// showProblems lists what could not be used of the settings file.
func (p *panel) showProblems() {
	text := fmt.Sprintf("Please look at these lines of %s. The rest apply, and the file has not been changed.\n\n%v",
		p.view.File, errors.Join(p.view.Problems...))
	d := dialog.NewCustom("Some settings could not be used", "OK", scrolling(paragraph(text)), p.window)
	d.Resize(fyne.NewSize(500, 300))
	d.Show()
}
