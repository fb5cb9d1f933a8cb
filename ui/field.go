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

// Sizes, in Fyne's units.
const (
	labelWidth  = 128
	labelHeight = 28
	numberWidth = 90 // of a box for a number
)

// field edits one setting. Lists and boxes apply at once, and text when it is left.
type field struct {
	settings *tnc.Settings // the station's, as last drawn
	hardware *hardware
	choose   func(f *field, value string)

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

func newField(setting tnc.Setting, settings *tnc.Settings, h *hardware, choose func(*field, string)) *field {
	f := &field{settings: settings, hardware: h, choose: choose, setting: setting, wording: readout.WordingOf(setting)}
	label := f.wording.Label
	options, example := h.optionsFor(setting, settings)
	var input fyne.CanvasObject
	switch {
	case slices.Equal(setting.Choices, []string{"TRUE", "FALSE"}):
		input = f.addBox()
		label = "" // the box has it
	case options != nil:
		input = f.addPicker(options, example)
	default:
		input = f.addEntry()
	}
	f.hint = note("")
	f.shown = setting.Get(settings)
	f.show(f.shown)
	f.report(nil)
	f.content = labelled(label, container.New(layout.NewCustomPaddedVBoxLayout(-2), input, f.hint))
	return f
}

func (f *field) addBox() fyne.CanvasObject {
	f.box = widget.NewCheck(f.wording.Label, func(on bool) { f.apply(tnc.FormatBool(on)) })
	f.show = func(value string) {
		f.box.Checked = value == "TRUE"
		f.box.Refresh()
	}
	return f.box
}

func (f *field) addPicker(options []option, example string) fyne.CanvasObject {
	f.picker = newPicker(example, f.labelOf, f.apply)
	f.picker.setOptions(options)
	f.show = f.picker.show
	return f.picker.content
}

func (f *field) addEntry() fyne.CanvasObject {
	f.entry = newLeavingEntry("", func() { f.commit() })
	f.entry.OnChanged = func(string) { f.report(f.check()) }
	f.show = f.entry.SetText
	unit := f.wording.Unit
	limits := numberRange.FindString(f.setting.Range)
	isNumber := limits != "" && f.setting.Default != ""
	switch {
	case isNumber:
		limits = strings.TrimSpace(limits + " " + unit)
		f.wording.Hint += " From " + limits + "; usually " + f.setting.Default + "."
		narrow := container.NewGridWrap(fyne.NewSize(numberWidth, f.entry.MinSize().Height), f.entry)
		return container.NewHBox(narrow, widget.NewLabel(unit))
	case unit != "":
		return container.NewBorder(nil, nil, nil, widget.NewLabel(unit), f.entry)
	default:
		return f.entry
	}
}

func anyVisible(fields []*field) bool {
	return slices.ContainsFunc(fields, func(f *field) bool { return f.content.Visible() })
}

func labelled(label string, input fyne.CanvasObject) *fyne.Container {
	caption := container.NewGridWrap(fyne.NewSize(labelWidth, labelHeight), widget.NewLabel(label))
	return container.NewBorder(nil, nil, caption, nil, input)
}

func (f *field) labelOf(value string) string {
	if f.setting.Name == "RADIOPTT" {
		if keying, err := rig.ParseKeying(value); err == nil {
			return keyingLabel(keying)
		}
	}
	if number, found := strings.CutPrefix(value, "HAMLIB:"); found {
		return "Hamlib's model " + number
	}
	return readout.ChoiceLabel(f.setting.Name, value)
}

func (f *field) isEdited() bool { return f.entry != nil && f.entry.Text != f.shown }

// check says what is wrong with the text typed so far.
func (f *field) check() error {
	if !f.isEdited() {
		return nil
	}
	scratch := *f.settings
	return f.setting.Set(&scratch, strings.TrimSpace(f.entry.Text))
}

// commit applies what has been typed, and reports whether it is valid.
func (f *field) commit() (valid bool) {
	switch {
	case f.check() != nil:
		return false
	case f.isEdited():
		f.apply(strings.TrimSpace(f.entry.Text))
	case f.picker != nil && f.picker.entry != nil:
		f.picker.entry.left()
	}
	return true
}

func (f *field) apply(value string) { f.choose(f, value) }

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
	if f.picker != nil {
		options, _ := f.hardware.optionsFor(f.setting, f.settings)
		f.picker.setOptions(options)
	}
	if value := f.setting.Get(f.settings); value != f.shown {
		f.shown = value
		f.show(value)
	}
	applies := f.wording.AppliesTo(f.settings)
	moved = applies != f.content.Visible()
	f.content.Hidden = !applies
	return moved
}
