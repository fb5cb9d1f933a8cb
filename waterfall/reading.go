//go:build !nogui

package waterfall

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// Reading is a figure under its caption.
type Reading struct {
	widget.BaseWidget
	caption, text string
}

// NewReading returns one that shows a dash.
func NewReading(caption string) *Reading {
	r := &Reading{caption: caption, text: "–"}
	r.ExtendBaseWidget(r)
	return r
}

// Set changes the figure.
func (r *Reading) Set(text string) {
	if text != r.text {
		r.text = text
		r.Refresh()
	}
}

// Text is the figure shown.
func (r *Reading) Text() string { return r.text }

// CreateRenderer implements fyne.Widget.
func (r *Reading) CreateRenderer() fyne.WidgetRenderer {
	caption := &canvas.Text{Text: r.caption, TextSize: captionSize}
	figure := &canvas.Text{TextSize: figureSize, TextStyle: fyne.TextStyle{Bold: true}}
	return &renderer{r, []fyne.CanvasObject{caption, figure}, fyne.NewSize(70, 33), func(size fyne.Size) {
		caption.Color = theme.Color(theme.ColorNamePlaceHolder)
		figure.Color = theme.Color(theme.ColorNameForeground)
		figure.Text = r.text
		put(caption, 0, 0, size.Width, captionHeight)
		put(figure, 0, 14, size.Width, figureHeight)
	}}
}
