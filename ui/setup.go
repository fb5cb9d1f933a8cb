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
func (p *panel) showSettings() {
	p.newSheet().showTabs("Settings", func(group tnc.Group) bool { return !isRadio(group) })
}

// showRadioSettings offers that part.
func (p *panel) showRadioSettings() {
	s := p.newSheet()
	s.allowed = &p.settings.RadioMenu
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
		if setting.Label != "" && readout.WordingOf(setting).Rare {
			rare = append(rare, setting.Name)
		} else if setting.Label != "" {
			usual = append(usual, setting.Name)
		}
	}
	first, page := len(s.fields), s.form(usual...)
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
		f.show(f.shown)
		if !isDevice && f.setting.Name != "MYCALL" && f.setting.Name != "GRIDSQUARE" &&
			f.shown != f.setting.Get(&defaults) {
			f.apply(f.setting.Get(&defaults))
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
		func() int { return len(shown) }, func() fyne.CanvasObject { return widget.NewLabel("Broadcasts") },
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
		now := slices.DeleteFunc(slices.Clone(all), func(t *tab) bool {
			return !slices.ContainsFunc(t.fields, func(f *field) bool { return f.content.Visible() })
		})
		if !slices.Equal(now, shown) {
			shown = now
			list.UnselectAll()
			list.Select(max(slices.Index(shown, current), 0))
			list.Refresh()
		}
	}
	done := mainButton("Done", func() {
		if invalid := s.commit(); invalid == nil {
			s.close()
		} else {
			list.Select(slices.IndexFunc(shown, func(t *tab) bool { return slices.Contains(t.fields, invalid) }))
		}
	})
	defaults := widget.NewButton("Defaults for this tab", func() { current.restoreDefaults() })
	// In this order, which is that of the Tab key.
	s.show(title, container.New(layout.NewBorderLayout(nil, nil, list, nil), list, page), fyne.NewSize(610, 500),
		defaults, done)
	s.panel.window.Canvas().Focus(list)
}

// showProblems lists what could not be used of the settings file.
func (p *panel) showProblems() {
	text := fmt.Sprintf("Please look at these lines of %s. The rest apply, and the file has not been changed.\n\n%v",
		p.view.File, errors.Join(p.view.Problems...))
	d := dialog.NewCustom("Some settings could not be used", "OK", scrolling(paragraph(text)), p.window)
	d.Resize(fyne.NewSize(500, 300))
	p.open(d)
}
