//go:build !nogui

package ui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/ui/cli"
	"heaviside/ui/internal/readout"
)

// verdict is how one line of the check stands.
type verdict int

const (
	toDo verdict = iota
	passed
	failed
)

func (v verdict) icon() fyne.Resource {
	switch v {
	case passed:
		return theme.NewSuccessThemedResource(theme.ConfirmIcon())
	case failed:
		return theme.NewErrorThemedResource(theme.CancelIcon())
	default:
		return theme.RadioButtonIcon()
	}
}

// proven is what the operator has tested in this run. It outlasts the dialogs.
type proven struct {
	keyedBy  *rig.Config // that has passed the keying test, which proves no other
	driveSet bool        // by the search
}

// checkRow is a tick, or what to do.
type checkRow struct {
	content *fyne.Container
	icon    *widget.Icon
	text    *widget.Label
	check   func() (verdict, string)
	verdict verdict
}

func newCheckRow(title string, button *widget.Button, check func() (verdict, string)) *checkRow {
	r := &checkRow{icon: widget.NewIcon(toDo.icon()), text: paragraph(""), check: check}
	caption := &widget.Label{Text: title, TextStyle: fyne.TextStyle{Bold: true}}
	head := container.NewHBox(r.icon, container.NewGridWrap(fyne.NewSize(96, 27), caption))
	var action fyne.CanvasObject
	if button != nil {
		action = container.NewVBox(button)
	}
	r.content = container.NewBorder(nil, nil, container.NewVBox(head), action, r.text)
	return r
}

func (r *checkRow) follow() (changed bool) {
	verdict, text := r.check()
	changed = verdict != r.verdict || text != r.text.Text
	if changed {
		r.verdict = verdict
		r.icon.SetResource(verdict.icon())
		r.text.SetText(text)
	}
	return changed
}

// showCheck proves each part of the station, and has the lines that a mail program needs.
func (w *wizard) showCheck() {
	s := w.newSheet()
	settings := &s.client.settings
	check := &stationCheck{client: s.client, proven: w.proven}
	var testKeying *widget.Button
	if settings.Radio.Keying.Method != rig.ByHost {
		testKeying = widget.NewButton("Test keying", check.testKeying)
	}
	setDrive := widget.NewButton("Set the level", func() { showDrive(w.sheets.newSheet(), w.proven, w.showCheck) })

	rows := []*checkRow{newCheckRow("Sound in", nil, check.sound)}
	if settings.Radio.Tunable() {
		rows = append(rows, newCheckRow("Radio", nil, check.radio))
	}
	rows = append(rows, newCheckRow("Keying", testKeying, check.keying))
	rows = append(rows, newCheckRow("Drive level", setDrive, check.drive))
	rows = append(rows, newCheckRow("Mail program", nil, check.host))

	content := container.NewVBox()
	for _, r := range rows {
		content.Add(r.content)
	}
	content.Add(widget.NewSeparator())
	for _, snippet := range readout.HostLines(settings) {
		content.Add(newSnippetRow(snippet, w.clipboard))
	}
	s.tick = func() {
		anyChanged := false
		for _, r := range rows {
			changed := r.follow()
			anyChanged = anyChanged || changed
		}
		if anyChanged {
			content.Refresh()
		}
	}

	var buttons []fyne.CanvasObject
	if cameFromConnection := w.item.Name != ""; cameFromConnection {
		buttons = append(buttons, widget.NewButton("Back", w.showConnection))
	}
	buttons = append(buttons, mainButton("Finish", s.close))
	s.show(w.title(checkPage, "Check the station"), s.scrolling(content), pageSize, buttons...)
	if testKeying != nil {
		s.focus(testKeying)
	}
}

func newSnippetRow(snippet readout.Snippet, clipboard fyne.Clipboard) fyne.CanvasObject {
	button := widget.NewButtonWithIcon("Copy", theme.ContentCopyIcon(), func() { clipboard.SetContent(snippet.Text) })
	row := container.NewBorder(nil, nil, nil, container.NewVBox(button), paragraph(snippet.Text))
	return labelled(snippet.Program, row)
}

// stationCheck gives a verdict on each part of the station.
type stationCheck struct {
	client        *client
	proven        *proven
	keyingFailure error // of the last test
}

func (c *stationCheck) sound() (verdict, string) {
	if advice := readout.SoundAdvice(&c.client.status, &c.client.settings); advice != "" {
		return failed, advice
	}
	return passed, "The radio's audio is arriving."
}

func (c *stationCheck) radio() (verdict, string) {
	switch {
	case c.client.status.RadioTrouble != nil:
		return failed, readout.Fault(c.client.status.RadioTrouble)
	case c.client.status.RadioAnswers:
		return passed, fmt.Sprintf("It answers, on %.3f kHz.", c.client.settings.Dial)
	default:
		return toDo, "Looking for it…"
	}
}

func (c *stationCheck) drive() (verdict, string) {
	setByHand := c.client.settings.Drive != tnc.DefaultSettings().Drive
	if c.proven.driveSet || setByHand {
		return passed, fmt.Sprintf("It is set to %d%%.", c.client.settings.Drive)
	}
	return toDo, "Do this once, into a dummy load if you have one."
}

func (c *stationCheck) host() (verdict, string) {
	if c.client.company.Hosts > 0 {
		return passed, "One is attached."
	}
	return toDo, "None is attached yet. Give it the lines below, and start it."
}

func (c *stationCheck) testKeying() {
	radio := c.client.settings.Radio
	test := func(station cli.View) error { return station.Loop.TestPTT() }
	if !radio.Keying.Ours() { // only sound keys it
		test = hostCommand("SENDID")
	}
	c.client.transmit(test, func(err error) {
		c.keyingFailure = err
		c.proven.keyedBy = &radio
		if err != nil {
			c.proven.keyedBy = nil
		}
	})
}

func (c *stationCheck) keying() (verdict, string) {
	radio := c.client.settings.Radio
	tested := c.proven.keyedBy != nil && *c.proven.keyedBy == radio
	switch {
	case radio.Keying.Method == rig.ByHost:
		return toDo, "Your mail program keys the radio. Turn PTT control on there, and test it there."
	case c.client.status.Stuck != nil:
		return failed, readout.Fault(c.client.status.Stuck)
	case c.keyingFailure != nil:
		return failed, readout.Fault(c.keyingFailure)
	case !tested:
		return toDo, keyingLabel(radio.Keying) + ". The test transmits for a second or two."
	case radio.Keying.Method == rig.ByCAT:
		return passed, "The radio has taken the command to transmit."
	default:
		return passed, "The test has been sent. If the radio did not transmit, go back."
	}
}
