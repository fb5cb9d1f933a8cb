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

	"heaviside/ui/internal/readout"
)

// showReport lets the operator read all of a report before it is saved.
func (p *panel) showReport() {
	var report string
	p.later(func() error { report = p.view.Report(); return nil }, func(error) {
		lines := strings.Split(report, "\n")
		list := widget.NewList(func() int { return len(lines) },
			func() fyne.CanvasObject {
				return &widget.Label{TextStyle: fyne.TextStyle{Monospace: true}, SizeName: theme.SizeNameCaptionText}
			},
			func(i widget.ListItemID, row fyne.CanvasObject) { row.(*widget.Label).SetText(readout.Plain(lines[i])) })
		list.HideSeparators = true
		// The list is as wide as its longest line, so that all of that can be read too.
		longest := slices.MaxFunc(lines, func(a, b string) int { return len(a) - len(b) })
		width := canvas.NewRectangle(nil)
		width.SetMinSize(
			fyne.NewSize(fyne.MeasureText(longest, theme.CaptionTextSize(), fyne.TextStyle{Monospace: true}).Width+30,
				0),
		)
		s := p.newSheet()
		s.allowed = new(true)
		top := paragraph(
			"This is all that the file will hold: your call sign, settings and devices, and the end of the log. Nothing is sent anywhere.",
		)
		s.show("Save a report",
			container.NewBorder(top, nil, nil, nil, container.NewHScroll(container.NewStack(width, list))),
			fyne.NewSize(900, 700), widget.NewButton("Cancel", s.close),
			mainButton("Save…", func() { s.close(); p.saveReport(report) }))
		p.window.Canvas().Focus(list)
	})
}

func (p *panel) saveReport(report string) {
	picker := dialog.NewFileSave(func(file fyne.URIWriteCloser, err error) {
		if file != nil {
			_, err = io.WriteString(file, report)
			err = errors.Join(err, file.Close())
		}
		p.complain(err)
	}, p.window)
	picker.SetFileName("heaviside-report.txt")
	p.open(picker)
	picker.Resize(p.window.Canvas().Size())
}
