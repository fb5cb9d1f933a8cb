//go:build !nogui

package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/tnc"
	"heaviside/waterfall"
)

// sheet is a dialog of the Setup or Radio menu, which follows the station while it is open.
type sheet struct {
	panel   *panel
	dialog  *dialog.CustomDialog
	fields  []*field
	meter   *waterfall.Meter
	footer  *fyne.Container
	abort   *widget.Button // shown while there is anything to abort
	allowed *bool          // by the host
	tick    func()         // may be nil
}

func (p *panel) newSheet() *sheet {
	if p.sheet != nil {
		p.sheet.close()
	}
	p.sheet = &sheet{panel: p, allowed: &p.settings.SetupMenu, meter: waterfall.NewMeter("Input from the radio")}
	return p.sheet
}

// form adds a field for each of the named settings.
func (s *sheet) form(names ...string) *fyne.Container {
	form := container.NewVBox()
	for _, name := range names {
		setting, _ := tnc.FindSetting(name)
		f := newField(s.panel, setting)
		s.fields = append(s.fields, f)
		if form.Add(f.content); name == "PLAYBACK" {
			form.Add(container.New(layout.NewCustomPaddedLayout(0, 8, labelWidth+9, 4), s.meter))
		}
	}
	return form
}

// tabs lays out some groups of settings, and returns the button that closes them once all are valid.
func (s *sheet) tabs(include func(tnc.Group) bool) (tabs *container.AppTabs, done *widget.Button) {
	tabs, tabOf := container.NewAppTabs(), map[string]int{}
	for _, group := range tnc.Groups {
		if !include(group) {
			continue
		}
		var names []string
		for _, setting := range group.Settings {
			if setting.Label != "" {
				names, tabOf[setting.Name] = append(names, setting.Name), len(tabs.Items)
			}
		}
		tabs.Append(container.NewTabItem(group.Title, scrolling(s.form(names...))))
	}
	tabs.SetTabLocation(container.TabLocationLeading)
	return tabs, mainButton("Done", func() {
		if invalid := s.commit(); invalid != nil {
			tabs.SelectIndex(tabOf[invalid.setting.Name])
		} else {
			s.close()
		}
	})
}

// show opens the dialog at no more than the given size. It covers the window's Abort button, so it has its own.
func (s *sheet) show(title string, content fyne.CanvasObject, size fyne.Size, buttons ...fyne.CanvasObject) {
	s.abort = widget.NewButtonWithIcon("Abort transmission", theme.MediaStopIcon(), s.panel.abort)
	s.abort.Hide()
	s.footer = container.NewBorder(nil, nil, s.abort, container.NewHBox(buttons...))
	s.dialog = dialog.NewCustomWithoutButtons(title, container.NewBorder(nil, s.footer, nil, nil, content), s.panel.window)
	s.dialog.Resize(size.Min(s.panel.window.Canvas().Size().SubtractWidthHeight(12, 12)))
	s.dialog.Show()
}

// commit applies what has been typed, and returns the first field that is not valid, if any.
func (s *sheet) commit() (invalid *field) {
	for _, f := range s.fields {
		if !f.commit() && invalid == nil {
			invalid = f
		}
	}
	return invalid
}

func (s *sheet) close() {
	s.dialog.Hide()
	s.panel.sheet = nil
}

func (s *sheet) draw() {
	if !*s.allowed {
		s.close()
		return
	}
	status := &s.panel.status
	if active := status.Keyed || status.State.Engaged(); active != s.abort.Visible() {
		s.abort.Hidden = !active
		s.abort.Refresh()
		s.footer.Refresh()
	}
	drawInput(s.meter, status)
	for _, f := range s.fields {
		f.follow()
	}
	if s.tick != nil {
		s.tick()
	}
}
