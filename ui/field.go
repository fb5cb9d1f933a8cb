//go:build !nogui

package ui

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/tnc"
	"heaviside/tnc/audio"
)

const labelWidth = 118

// field edits one setting. Lists and boxes apply at once, and text when it is left.
type field struct {
	panel   *panel
	setting tnc.Setting
	content *fyne.Container
	input   fyne.CanvasObject
	help    string
	hint    *widget.Label // the setting's help, or what is wrong

	show  func(value string)
	shown string // the station's value, as last shown
	entry *leavingEntry
	list  *widget.Select
}

// leavingEntry tells when the cursor leaves it.
type leavingEntry struct {
	widget.Entry
	left func()
}

func (e *leavingEntry) FocusLost() {
	e.Entry.FocusLost()
	e.left()
}

var deviceSettings = map[string]audio.Direction{"CAPTURE": audio.Capture, "PLAYBACK": audio.Playback}

func newField(p *panel, setting tnc.Setting) *field {
	f := &field{panel: p, setting: setting, help: setting.Help}
	if setting.Choices == nil && setting.Default != "" {
		f.help += fmt.Sprintf(" Allowed: %s; usually %s.", setting.Range, setting.Default)
	}
	f.hint = note(f.help)
	direction, isDevice := deviceSettings[setting.Name]
	switch {
	case slices.Equal(setting.Choices, []string{"TRUE", "FALSE"}):
		box := widget.NewCheck("", func(on bool) { f.apply(tnc.FormatBool(on)) })
		f.input, f.show = box, func(value string) { box.Checked = value == "TRUE"; box.Refresh() }
	case setting.Choices != nil || isDevice:
		choices := widget.NewSelect(setting.Choices, f.apply)
		f.list, f.input, f.show = choices, choices, func(value string) { choices.Selected = value; choices.Refresh() }
		if isDevice {
			f.listDevices(direction, choices)
		}
	default:
		f.entry = &leavingEntry{left: func() { f.commit() }}
		f.entry.ExtendBaseWidget(f.entry)
		f.entry.PlaceHolder, f.entry.OnSubmitted = setting.Range, func(string) { f.commit() }
		f.entry.OnChanged = func(string) { f.report(f.check()) }
		f.input, f.show = f.entry, f.entry.SetText
		if values := suggestions(setting.Name); values != nil {
			f.input = container.NewBorder(nil, nil, nil, f.suggest(values), f.entry)
		}
	}
	f.shown = setting.Get(&p.settings)
	f.show(f.shown)
	label := container.NewGridWrap(fyne.NewSize(labelWidth, 30), widget.NewLabel(setting.Label))
	f.content = container.NewBorder(nil, nil, label, nil, container.New(layout.NewCustomPaddedVBoxLayout(-2), f.input, f.hint))
	return f
}

// suggest returns a button that offers values for the entry.
func (f *field) suggest(values []string) *widget.Button {
	menu, button := fyne.NewMenu(""), widget.NewButtonWithIcon("", theme.MenuDropDownIcon(), nil)
	for _, value := range values {
		menu.Items = append(menu.Items, fyne.NewMenuItem(value, func() {
			f.entry.SetText(value)
			f.commit()
		}))
	}
	button.OnTapped = func() {
		widget.ShowPopUpMenuAtRelativePosition(menu, f.panel.window.Canvas(), fyne.NewPos(0, f.entry.Size().Height), f.entry)
	}
	return button
}

func (f *field) listDevices(direction audio.Direction, choices *widget.Select) {
	var devices []audio.Device
	f.panel.later(func() (err error) {
		devices, err = f.panel.view.Loop.Devices(direction)
		return err
	}, func(err error) {
		options := []string{"NONE"}
		for _, device := range devices {
			options = append(options, string(device.Label(devices)))
		}
		choices.SetOptions(options)
		f.report(err)
	})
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
	if f.check() != nil {
		return false
	}
	if f.entry != nil && f.entry.Text != f.shown {
		f.apply(strings.TrimSpace(f.entry.Text))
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
	if f.hint.Importance = widget.MediumImportance; err == nil {
		f.hint.SetText(f.help)
		return
	}
	f.hint.Importance = widget.DangerImportance
	f.hint.SetText("Not accepted. " + plainFault(err))
}

// follow shows the station's value when that changes, as it may by a host's doing.
func (f *field) follow() {
	if offer := f.setting.Offer; offer != nil && !slices.Equal(offer(&f.panel.settings), f.list.Options) {
		f.list.SetOptions(offer(&f.panel.settings))
	}
	if value := f.setting.Get(&f.panel.settings); value != f.shown {
		f.shown = value
		f.show(value)
	}
}
