//go:build !nogui

package ui

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"heaviside/tnc"
	"heaviside/ui/internal/readout"
)

// showSettings offers all of the settings table but the radio's part.
func showSettings(s *sheet) {
	s.showTabs("Settings", func(group tnc.Group) bool { return !isRadio(group) })
}

// showRadioSettings offers that part.
func showRadioSettings(s *sheet) {
	s.allowed = &s.client.settings.RadioMenu
	s.showTabs("Radio settings", isRadio)
}

func isRadio(group tnc.Group) bool { return strings.HasPrefix(group.Settings[0].Name, "RADIO") }

// tab is one group's page.
type tab struct {
	title  string
	page   *container.Scroll
	fields []*field
}

func (s *sheet) newTab(group tnc.Group) *tab {
	var usual, rare []string
	for _, setting := range group.Settings {
		switch {
		case setting.Label == "": // it is for hosts only
		case readout.WordingOf(setting).Rare:
			rare = append(rare, setting.Name)
		default:
			usual = append(usual, setting.Name)
		}
	}
	first := len(s.fields)
	page := s.form(usual...)
	if rare != nil {
		page.Add(s.folded(rare...))
	}
	return &tab{group.Title, scrolling(page), slices.Clone(s.fields[first:])}
}

// restoreDefaults leaves alone what has no default that anyone could use:
// who the station is, and what it is plugged into.
func (t *tab) restoreDefaults() {
	defaults := tnc.DefaultSettings()
	for _, f := range t.fields {
		_, isDevice := deviceSettings[f.setting.Name]
		isIdentity := f.setting.Name == "MYCALL" || f.setting.Name == "GRIDSQUARE"
		hasDefault := !isDevice && !isIdentity
		usual := f.setting.Get(&defaults)
		f.show(f.shown)
		if hasDefault && f.shown != usual {
			f.apply(usual)
		}
	}
}

// showTabs has a list for its tabs, since Fyne's own cannot be reached by the keyboard.
// A tab shows only while something on it applies.
func (s *sheet) showTabs(title string, include func(tnc.Group) bool) {
	var all, shown []*tab
	var current *tab
	for _, group := range tnc.Groups {
		if include(group) {
			all = append(all, s.newTab(group))
		}
	}
	page := container.NewStack()
	list := widget.NewList(
		func() int { return len(shown) },
		func() fyne.CanvasObject { return widget.NewLabel("Broadcasts") }, // it sets the width
		func(i widget.ListItemID, row fyne.CanvasObject) { row.(*widget.Label).SetText(shown[i].title) },
	)
	list.HideSeparators = true
	list.OnSelected = func(i widget.ListItemID) {
		current = shown[i]
		s.scroll = shown[i].page
		page.Objects = []fyne.CanvasObject{shown[i].page}
		page.Refresh()
	}
	s.tick = func() {
		now := slices.DeleteFunc(slices.Clone(all), func(t *tab) bool { return !anyVisible(t.fields) })
		if !slices.Equal(now, shown) {
			shown = now
			list.UnselectAll()
			list.Select(max(slices.Index(shown, current), 0))
			list.Refresh()
		}
	}
	done := mainButton("Done", func() {
		invalid := s.commit()
		if invalid == nil {
			s.close()
			return
		}
		holdsIt := func(t *tab) bool { return slices.Contains(t.fields, invalid) }
		list.Select(slices.IndexFunc(shown, holdsIt))
	})
	defaults := widget.NewButton("Defaults for this tab", func() { current.restoreDefaults() })
	// In this order, which is that of the Tab key.
	content := container.New(layout.NewBorderLayout(nil, nil, list, nil), list, page)
	s.show(title, content, fyne.NewSize(610, 500), defaults, done)
	s.focus(list)
}

// showProblems lists what could not be used of the settings file.
func showProblems(d *dialogs, file tnc.SettingsFile, problems []error) {
	const format = "Please look at these lines of %s. The rest apply, and the file has not been changed.\n\n%v"
	text := paragraph(fmt.Sprintf(format, file, errors.Join(problems...)))
	notice := dialog.NewCustom("Some settings could not be used", "OK", scrolling(text), d.parent)
	notice.Resize(fyne.NewSize(500, 300))
	d.open(notice)
}
