//go:build !nogui

package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/ui/internal/equipment"
)

// newItemRow has an item's name, and then its note.
func newItemRow() fyne.CanvasObject {
	name := &widget.Label{Truncation: fyne.TextTruncateEllipsis}
	note := &widget.Label{SizeName: theme.SizeNameCaptionText}
	return container.NewBorder(nil, nil, nil, note, name)
}

func fillItemRow(row fyne.CanvasObject, item equipment.Item) {
	cells := row.(*fyne.Container).Objects
	setText(cells[0].(*widget.Label), item.Name)
	setText(cells[1].(*widget.Label), item.Note)
	row.Refresh()
}

// showChoice asks what the operator has. A click, or Enter for the first match, goes on.
func (w *wizard) showChoice() {
	var all, shown []equipment.Item
	s := w.newSheet()
	search := widget.NewEntry()
	hamlibNote := note("")
	list := widget.NewList(
		func() int { return len(shown) },
		newItemRow,
		func(i widget.ListItemID, row fyne.CanvasObject) { fillItemRow(row, shown[i]) },
	)
	list.OnSelected = func(i widget.ListItemID) { w.take(shown[i]) }
	search.PlaceHolder = "Search, such as 7300 or Digirig"
	search.OnChanged = func(words string) {
		shown = equipment.Search(all, words)
		list.ScrollToOffset(0)
		list.Refresh()
	}
	search.OnSubmitted = func(string) { list.Select(0) }
	w.sheets.inventory.listEquipment(func(items []equipment.Item, missing error) {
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
	content := container.New(layout.NewBorderLayout(top, hamlibNote, nil, nil), top, list, hamlibNote)
	s.show(w.title(radioPage, "Your radio"), content, pageSize, leave)
	s.focus(search)
}

// take goes on with an item. Nothing changes until the operator presses Connect or Next.
func (w *wizard) take(item equipment.Item) {
	w.item = item
	w.showConnection()
}
