//go:build !nogui

package ui

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/ui/internal/equipment"
)

func (p *panel) showRadioChoice() { (&walk{panel: p}).showChoice() }

// listEquipment asks Hamlib for its radios, away from the window. missing says why they are not there.
func (p *panel) listEquipment(done func(items []equipment.Item, missing error)) {
	var hamlib []rig.HamlibRadio
	p.later(func() (err error) {
		hamlib, err = p.listHamlib()
		return err
	}, func(err error) { done(equipment.List(hamlib, p.hardware.ports), err) })
}

// showChoice asks what the operator has. A click, or Enter for the first match, goes on.
func (w *walk) showChoice() {
	var all, shown []equipment.Item
	s := w.newSheet()
	search := widget.NewEntry()
	hamlibNote := note("")
	list := widget.NewList(func() int { return len(shown) },
		func() fyne.CanvasObject {
			return container.NewBorder(nil, nil, nil, &widget.Label{SizeName: theme.SizeNameCaptionText},
				&widget.Label{Truncation: fyne.TextTruncateEllipsis})
		},
		func(i widget.ListItemID, row fyne.CanvasObject) {
			cells := row.(*fyne.Container).Objects
			setText(cells[0].(*widget.Label), shown[i].Name)
			setText(cells[1].(*widget.Label), shown[i].Note)
			row.Refresh()
		})
	list.OnSelected = func(i widget.ListItemID) { w.take(shown[i]) }
	search.PlaceHolder = "Search, such as 7300 or Digirig"
	search.OnChanged = func(words string) {
		shown = equipment.Search(all, words)
		list.ScrollToOffset(0)
		list.Refresh()
	}
	search.OnSubmitted = func(string) { list.Select(0) }
	w.listEquipment(func(items []equipment.Item, missing error) {
		all = items
		search.OnChanged(search.Text)
		if missing != nil {
			hamlibNote.SetText("Some 300 more radios are listed here with Hamlib, but " + missing.Error())
		} else {
			hamlibNote.SetText("If yours is not here, choose its interface.")
		}
	})
	leave := widget.NewButton("Close", s.close)
	if w.fromStart {
		leave = widget.NewButton("Back", w.showStation)
	}
	top := container.NewVBox(paragraph("What is the computer plugged into?"), search)
	s.show(w.title(radioPage, "Your radio"),
		container.New(layout.NewBorderLayout(top, hamlibNote, nil, nil), top, list, hamlibNote), pageSize, leave)
	w.window.Canvas().Focus(search)
}

// take goes on with an item. Nothing changes until the operator presses Connect or Next.
func (w *walk) take(item equipment.Item) {
	w.item = item
	w.showConnection()
}

// chooseAll applies and saves some settings together. Of two values for one setting, the later counts.
func (p *panel) chooseAll(choices []equipment.Choice, done func(error)) {
	var now tnc.Settings
	p.later(func() error {
		p.view.Loop.Do(func(s *tnc.Station) { now = s.Settings() })
		var changes []tnc.Assignment
		for i, c := range choices {
			setting, _ := tnc.FindSetting(c.Setting) // the equipment names no others
			overruled := slices.ContainsFunc(choices[i+1:], func(later equipment.Choice) bool {
				return later.Setting == c.Setting
			})
			if !overruled && setting.Get(&now) != c.Value {
				changes = append(changes, tnc.Assignment{Setting: setting, Value: c.Value})
			}
		}
		defer p.view.Loop.Do(func(s *tnc.Station) { now = s.Settings() })
		return p.view.ChooseAll(changes...)
	}, func(err error) {
		p.settings = now // the next page is built before the next snapshot
		done(err)
	})
}
