//go:build !nogui

package ui

import (
	"errors"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"heaviside/ui/internal/readout"
)

// dialogMargin is how much smaller than its window a sheet is at least, in Fyne's units.
const dialogMargin = 12

// dialogs are what is open over the window. They belong to Fyne's goroutine.
type dialogs struct {
	parent  fyne.Window
	sheet   *sheet          // nil if none is open
	notices []dialog.Dialog // that are open above it
}

// open shows a notice that Escape can close.
func (d *dialogs) open(notice dialog.Dialog) {
	d.notices = append(d.notices, notice)
	notice.SetOnClosed(func() {
		d.notices = slices.DeleteFunc(d.notices, func(other dialog.Dialog) bool { return other == notice })
	})
	notice.Show()
}

// complain shows a failure, if there is one.
func (d *dialogs) complain(err error) {
	if err != nil {
		d.open(dialog.NewError(errors.New(readout.Fault(err)), d.parent))
	}
}

// escape closes the topmost dialog, if there is one. What was typed in it counts if it is valid.
func (d *dialogs) escape() (closed bool) {
	_, listOpen := d.parent.Canvas().Focused().(*widget.PopUpMenu)
	switch {
	case listOpen:
		return false
	case len(d.notices) > 0:
		d.notices[len(d.notices)-1].Hide()
	case d.sheet != nil:
		d.sheet.commit()
		d.sheet.close()
	default:
		return false
	}
	return true
}
