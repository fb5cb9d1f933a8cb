//go:build !nogui

package ui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/ui/internal/readout"
)

// column is one of a list's, with its share of the width.
type column struct {
	title string
	share float32
}

// rowTrim is taken off a label's padding above and below, in Fyne's units, so that more rows fit.
const rowTrim = 3

// columns lays a row out.
type columns []column

func (c columns) Layout(cells []fyne.CanvasObject, size fyne.Size) {
	var x float32
	for i, cell := range cells {
		cell.Move(fyne.NewPos(x, -rowTrim))
		cell.Resize(fyne.NewSize(size.Width*c[i].share, size.Height+2*rowTrim))
		x += size.Width * c[i].share
	}
}

func (c columns) MinSize(cells []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(0, cells[0].MinSize().Height-2*rowTrim)
}

func (c columns) newRow(heading bool) *fyne.Container {
	row := container.New(c)
	for _, col := range c {
		cell := &widget.Label{Truncation: fyne.TextTruncateClip}
		if heading {
			cell.Text = col.title
			cell.TextStyle.Bold = true
			cell.SizeName = theme.SizeNameCaptionText
		}
		row.Add(cell)
	}
	return row
}

// list is a table whose rows come from the journal.
type list[T any] struct {
	content *fyne.Container
	view    *widget.List
	rows    []T
}

func newList[T any](layout columns, cells func(T) []string) *list[T] {
	l := &list[T]{}
	l.view = widget.NewList(
		func() int { return len(l.rows) },
		func() fyne.CanvasObject { return layout.newRow(false) },
		func(i widget.ListItemID, row fyne.CanvasObject) {
			labels := row.(*fyne.Container).Objects
			for c, text := range cells(l.rows[i]) {
				setText(labels[c].(*widget.Label), text)
			}
		},
	)
	l.view.HideSeparators = true
	l.view.OnSelected = func(widget.ListItemID) { l.view.UnselectAll() }
	heading := container.NewPadded(layout.newRow(true))
	l.content = container.NewBorder(heading, nil, nil, nil, container.NewPadded(l.view))
	return l
}

func (l *list[T]) set(rows []T) {
	if readout.Replaced(l.rows, rows) && l.content.Visible() {
		l.rows = rows
		l.view.Refresh()
	}
}

func newFrameList() *list[readout.FrameRow] {
	layout := columns{{"UTC", 0.14}, {"", 0.11}, {"Frame", 0.27}, {"Holds", 0.2}, {"SNR", 0.15}, {"Quality", 0.13}}
	return newList(layout, readout.FrameRow.Cells)
}

func newStationList(picked func(readout.StationRow)) *list[readout.StationRow] {
	layout := columns{{"Call sign", 0.27}, {"Locator", 0.23}, {"SNR", 0.18}, {"Last heard, UTC", 0.32}}
	l := newList(layout, func(r readout.StationRow) []string {
		return []string{
			r.Call.String(),
			r.Locator.String(),
			fmt.Sprintf("%.1f dB", r.SNR),
			r.At.UTC().Format("Jan 2, ") + readout.ClockTime(r.At),
		}
	})
	l.view.OnSelected = func(i widget.ListItemID) {
		l.view.UnselectAll()
		picked(l.rows[i])
	}
	return l
}
