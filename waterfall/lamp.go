//go:build !nogui

package waterfall

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// Lamp is a word in a box: outlined and faint when off, filled and bold when on.
type Lamp struct {
	widget.BaseWidget
	text  string
	width float32
	shade color.Color
	on    bool
}

// NewLamp returns one that is off.
func NewLamp(text string, width float32, shade color.Color) *Lamp {
	l := &Lamp{text: text, width: width, shade: shade}
	l.ExtendBaseWidget(l)
	return l
}

// Set turns it on or off.
func (l *Lamp) Set(on bool) { l.SetText(l.text, on) }

// SetText changes the word too.
func (l *Lamp) SetText(text string, on bool) {
	if on != l.on || text != l.text {
		l.text = text
		l.on = on
		l.Refresh()
	}
}

// Lit returns the word if the lamp is on.
func (l *Lamp) Lit() string {
	if l.on {
		return l.text
	}
	return ""
}

// CreateRenderer implements fyne.Widget.
func (l *Lamp) CreateRenderer() fyne.WidgetRenderer {
	const height = 22
	box := &canvas.Rectangle{CornerRadius: 5, StrokeWidth: 1}
	word := &canvas.Text{TextSize: captionSize, Alignment: fyne.TextAlignCenter}
	return &renderer{l, []fyne.CanvasObject{box, word}, fyne.NewSize(l.width, height), func(size fyne.Size) {
		box.FillColor = color.Transparent
		box.StrokeColor = theme.Color(theme.ColorNameInputBorder)
		word.Color = theme.Color(theme.ColorNamePlaceHolder)
		word.Text = l.text
		word.TextStyle.Bold = l.on
		if l.on {
			box.FillColor = l.shade
			box.StrokeColor = l.shade
			word.Color = color.White
		}
		put(box, 0, (size.Height-height)/2, size.Width, height)
		put(word, 0, (size.Height-height)/2, size.Width, height)
	}}
}
