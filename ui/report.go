//go:build !nogui

package ui

import (
	"errors"
	"io"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/ui/cli"
	"heaviside/ui/internal/readout"
)

const reportPreface = "This is all that the file will hold: your call sign, settings and devices, " +
	"and the end of the log. Nothing is sent anywhere."

// showReport lets the operator read all of a report before it is saved.
func showReport(sheets *sheetMaker) {
	var report string
	sheets.client.later(func(station cli.View) error {
		report = station.Report()
		return nil
	}, func(error) {
		previewReport(sheets.newSheet(), report)
	})
}

func previewReport(s *sheet, report string) {
	const padding = 30 // beside the longest line, in Fyne's units
	monospace := fyne.TextStyle{Monospace: true}
	lines := strings.Split(report, "\n")
	list := widget.NewList(
		func() int { return len(lines) },
		func() fyne.CanvasObject {
			return &widget.Label{TextStyle: monospace, SizeName: theme.SizeNameCaptionText}
		},
		func(i widget.ListItemID, row fyne.CanvasObject) { row.(*widget.Label).SetText(readout.Plain(lines[i])) },
	)
	list.HideSeparators = true

	// The list is as wide as its longest line, so that all of that can be read too.
	longest := slices.MaxFunc(lines, func(a, b string) int { return len(a) - len(b) })
	width := fyne.MeasureText(longest, theme.CaptionTextSize(), monospace).Width + padding
	strut := canvas.NewRectangle(nil)
	strut.SetMinSize(fyne.NewSize(width, 0))
	text := container.NewHScroll(container.NewStack(strut, list))

	save := mainButton("Save…", func() {
		s.close()
		saveReport(s.dialogs, report)
	})
	s.allowed = new(true) // no host can disable the Help menu
	content := container.NewBorder(paragraph(reportPreface), nil, nil, nil, text)
	s.show("Save a report", content, fyne.NewSize(900, 700), widget.NewButton("Cancel", s.close), save)
	s.focus(list)
}

func saveReport(d *dialogs, report string) {
	picker := dialog.NewFileSave(func(file fyne.URIWriteCloser, err error) {
		if file != nil {
			_, err = io.WriteString(file, report)
			err = errors.Join(err, file.Close())
		}
		d.complain(err)
	}, d.parent)
	picker.SetFileName("heaviside-report.txt")
	d.open(picker)
	picker.Resize(d.parent.Canvas().Size())
}
