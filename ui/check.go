//go:build !nogui

package ui

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/ui/internal/readout"
)

// verdict is how one line of the check stands.
type verdict int

const (
	toDo verdict = iota
	passed
	failed
)

// checkRow is a tick, or what to do.
type checkRow struct {
	content *fyne.Container
	icon    *widget.Icon
	text    *widget.Label
	check   func() (verdict, string)
	verdict verdict
}

func newCheckRow(title string, button *widget.Button, check func() (verdict, string)) *checkRow {
	r := &checkRow{icon: widget.NewIcon(theme.RadioButtonIcon()), text: paragraph(""), check: check}
	head := container.NewHBox(r.icon,
		container.NewGridWrap(fyne.NewSize(96, 27), &widget.Label{Text: title, TextStyle: fyne.TextStyle{Bold: true}}))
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
		r.icon.SetResource([...]fyne.Resource{
			toDo: theme.RadioButtonIcon(), passed: theme.NewSuccessThemedResource(theme.ConfirmIcon()), failed: theme.NewErrorThemedResource(theme.CancelIcon()),
		}[verdict])
		r.text.SetText(text)
	}
	return changed
}

func (p *panel) showStationCheck() { (&walk{panel: p}).showCheck() }

// showCheck proves each part of the station, and has the lines that a mail program needs.
func (w *walk) showCheck() {
	s := w.newSheet()
	k := &keyingTest{panel: w.panel}
	rows := []*checkRow{newCheckRow("Sound in", nil, w.checkSound)}
	if w.settings.Radio.Tunable() {
		rows = append(rows, newCheckRow("Radio", nil, w.checkRadio))
	}
	var test *widget.Button
	if w.settings.Radio.Keying.Method != rig.ByHost {
		test = widget.NewButton("Test keying", k.run)
	}
	rows = append(
		rows,
		newCheckRow("Keying", test, k.outcome),
		newCheckRow("Drive level",
			widget.NewButton("Set the level", func() { w.showDriveThen(w.showCheck) }), w.checkDrive),
		newCheckRow("Mail program", nil, w.checkHost),
	)
	content := container.NewVBox()
	for _, r := range rows {
		content.Add(r.content)
	}
	content.Add(widget.NewSeparator())
	for _, lines := range readout.HostLines(&w.settings) {
		copyButton := widget.NewButtonWithIcon("Copy", theme.ContentCopyIcon(), func() {
			w.app.Clipboard().SetContent(lines.Text)
		})
		text := &widget.Label{Text: lines.Text, Wrapping: fyne.TextWrapWord}
		content.Add(labelled(lines.Program, container.NewBorder(nil, nil, nil, container.NewVBox(copyButton), text)))
	}
	s.tick = func() {
		changed := false
		for _, r := range rows {
			changed = r.follow() || changed
		}
		if changed {
			content.Refresh()
		}
	}
	buttons := []fyne.CanvasObject{mainButton("Finish", s.close)}
	if w.item.Name != "" {
		buttons = slices.Insert(buttons, 0, fyne.CanvasObject(widget.NewButton("Back", w.showConnection)))
	}
	s.show(w.title(checkPage, "Check the station"), s.scrolling(content), pageSize, buttons...)
	if test != nil {
		w.window.Canvas().Focus(test)
	}
}

func (p *panel) checkSound() (verdict, string) {
	if advice := readout.SoundAdvice(&p.status, &p.settings); advice != "" {
		return failed, advice
	}
	return passed, "The radio's audio is arriving."
}

func (p *panel) checkRadio() (verdict, string) {
	switch {
	case p.status.RadioTrouble != nil:
		return failed, readout.Fault(p.status.RadioTrouble)
	case p.status.RadioAnswers:
		return passed, fmt.Sprintf("It answers, on %.3f kHz.", p.settings.Dial)
	default:
		return toDo, "Looking for it…"
	}
}

func (p *panel) checkDrive() (verdict, string) {
	if p.driveSet || p.settings.Drive != tnc.DefaultSettings().Drive {
		return passed, fmt.Sprintf("It is set to %d%%.", p.settings.Drive)
	}
	return toDo, "Do this once, into a dummy load if you have one."
}

func (p *panel) checkHost() (verdict, string) {
	if p.company.Hosts > 0 {
		return passed, "One is attached."
	}
	return toDo, "None is attached yet. Give it the lines below, and start it."
}

// keyingTest is proof only of the keying that it was made with.
type keyingTest struct {
	*panel
	failure error
}

func (k *keyingTest) run() {
	radio := k.settings.Radio
	work := k.view.Loop.TestPTT
	if !radio.Keying.Ours() { // only sound keys it
		work = k.asWork("SENDID")
	}
	k.transmit(work, func(err error) {
		k.failure = err
		k.keyedBy = &radio
		if err != nil {
			k.keyedBy = nil
		}
	})
}

func (k *keyingTest) outcome() (verdict, string) {
	switch radio := k.settings.Radio; {
	case radio.Keying.Method == rig.ByHost:
		return toDo, "Your mail program keys the radio. Turn PTT control on there, and test it there."
	case k.status.Stuck != nil:
		return failed, readout.Fault(k.status.Stuck)
	case k.failure != nil:
		return failed, readout.Fault(k.failure)
	case k.keyedBy == nil || *k.keyedBy != radio:
		return toDo, keyingLabel(radio.Keying) + ". The test transmits for a second or two."
	case radio.Keying.Method == rig.ByCAT:
		return passed, "The radio has taken the command to transmit."
	default:
		return passed, "The test has been sent. If the radio did not transmit, go back."
	}
}
