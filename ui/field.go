//go:build !nogui

package ui

import (
	"regexp"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/ui/internal/readout"
)

const labelWidth = 128

// field edits one setting. Lists and boxes apply at once, and text when it is left.
type field struct {
	panel   *panel
	setting tnc.Setting
	wording readout.Wording
	content *fyne.Container
	hint    *widget.Label // what it is for, or what is wrong

	show   func(value string)
	shown  string // the station's value, as last shown
	box    *widget.Check
	picker *picker
	entry  *leavingEntry
}

var numberRange = regexp.MustCompile(`^\d+ to \d+`)

func newField(p *panel, setting tnc.Setting) *field {
	f := &field{panel: p, setting: setting, wording: readout.WordingOf(setting)}
	label := f.wording.Label
	input := fyne.CanvasObject(nil)
	switch options, example := p.hardware.optionsFor(setting, &p.settings); {
	case slices.Equal(setting.Choices, []string{"TRUE", "FALSE"}):
		f.box = widget.NewCheck(label, func(on bool) { f.apply(tnc.FormatBool(on)) })
		label, input, f.show = "", f.box, func(value string) { f.box.Checked = value == "TRUE"; f.box.Refresh() }
	case options != nil:
		f.picker = newPicker(example, f.labelOf, f.apply)
		f.picker.setOptions(options)
		input = f.picker.content
		f.show = f.picker.show
	default:
		f.entry = newLeavingEntry("", func() { f.commit() })
		f.entry.OnChanged = func(string) { f.report(f.check()) }
		input = f.entry
		f.show = f.entry.SetText
		if limits := numberRange.FindString(setting.Range); limits != "" && setting.Default != "" {
			f.wording.Hint += " From " + strings.TrimSpace(
				limits+" "+f.wording.Unit,
			) + "; usually " + setting.Default + "."
			input = container.NewHBox(container.NewGridWrap(fyne.NewSize(90, f.entry.MinSize().Height), f.entry),
				widget.NewLabel(f.wording.Unit))
		} else if f.wording.Unit != "" {
			input = container.NewBorder(nil, nil, nil, widget.NewLabel(f.wording.Unit), f.entry)
		}
	}
	f.hint = note("")
	f.shown = setting.Get(&p.settings)
	f.show(f.shown)
	f.report(nil)
	f.content = labelled(label, container.New(layout.NewCustomPaddedVBoxLayout(-2), input, f.hint))
	return f
}

func labelled(label string, input fyne.CanvasObject) *fyne.Container {
	return container.NewBorder(nil, nil, container.NewGridWrap(fyne.NewSize(labelWidth, 28), widget.NewLabel(label)),
		nil, input)
}

func (f *field) labelOf(value string) string {
	if keying, err := rig.ParseKeying(value); f.setting.Name == "RADIOPTT" && err == nil {
		return keyingLabel(keying)
	}
	if number, found := strings.CutPrefix(value, "HAMLIB:"); found {
		return "Hamlib's model " + number
	}
	return readout.ChoiceLabel(f.setting.Name, value)
}

// check says what is wrong with the text typed so far.
func (f *field) check() error {
	if scratch := f.panel.settings; f.entry != nil && f.entry.Text != f.shown {
		return f.setting.Set(&scratch, strings.TrimSpace(f.entry.Text))
	}
	return nil
}

// commit applies what has been typed, and reports whether it is valid.
func (f *field) commit() bool {
	switch {
	case f.check() != nil:
		return false
	case f.entry != nil && f.entry.Text != f.shown:
		f.apply(strings.TrimSpace(f.entry.Text))
	case f.picker != nil && f.picker.entry != nil:
		f.picker.entry.left()
	}
	return true
}

func (f *field) apply(value string) {
	f.panel.choose(f.setting.Name, value, func(err error) {
		if f.entry == nil && err != nil {
			f.show(f.shown)
		}
		if sheet := f.panel.sheet; sheet != nil && slices.Contains(sheet.fields, f) {
			f.report(err)
		} else {
			f.panel.complain(err) // its dialog has closed meanwhile
		}
	})
}

func (f *field) report(err error) {
	text := f.wording.Hint
	f.hint.Importance = widget.MediumImportance
	if err != nil {
		f.hint.Importance = widget.DangerImportance
		text = "Not accepted. " + readout.Fault(err)
	}
	f.hint.Hidden = text == ""
	f.hint.SetText(text)
}

// follow shows the station's value when that changes, as it may by a host's doing.
// It reports whether the field has come or gone.
func (f *field) follow() (moved bool) {
	settings := &f.panel.settings
	if f.picker != nil {
		options, _ := f.panel.hardware.optionsFor(f.setting, settings)
		f.picker.setOptions(options)
	}
	if value := f.setting.Get(settings); value != f.shown {
		f.shown = value
		f.show(value)
	}
	applies := f.wording.AppliesTo(settings)
	moved = applies == f.content.Hidden
	f.content.Hidden = !applies
	return moved
}
