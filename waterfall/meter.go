//go:build !nogui

package waterfall

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// Meter is a bar with a caption at one end and its reading in words at the other.
type Meter struct {
	widget.BaseWidget
	caption string
	share   float32
	reading string
	shade   fyne.ThemeColorName
}

// NewMeter returns an empty one.
func NewMeter(caption string) *Meter {
	m := &Meter{caption: caption, shade: theme.ColorNamePrimary}
	m.ExtendBaseWidget(m)
	return m
}

// Set fills a share of the bar.
func (m *Meter) Set(share float64, reading string, shade fyne.ThemeColorName) {
	filled := float32(min(max(share, 0), 1))
	changed := filled != m.share || reading != m.reading || shade != m.shade
	if changed {
		m.share = filled
		m.reading = reading
		m.shade = shade
		m.Refresh()
	}
}

// Reading is the words shown.
func (m *Meter) Reading() string { return m.reading }

// CreateRenderer implements fyne.Widget.
func (m *Meter) CreateRenderer() fyne.WidgetRenderer {
	const (
		line      = 17 // the height of the words
		thickness = 5  // of the bar
	)
	caption := &canvas.Text{Text: m.caption, TextSize: captionSize}
	reading := &canvas.Text{TextSize: 12, Alignment: fyne.TextAlignTrailing}
	track := &canvas.Rectangle{CornerRadius: 2}
	bar := &canvas.Rectangle{CornerRadius: 2}
	objects := []fyne.CanvasObject{caption, reading, track, bar}
	return &renderer{m, objects, fyne.NewSize(120, line+thickness+2), func(size fyne.Size) {
		caption.Color = theme.Color(theme.ColorNamePlaceHolder)
		reading.Color = theme.Color(theme.ColorNameForeground)
		reading.Text = m.reading
		track.FillColor = theme.Color(theme.ColorNameInputBorder)
		bar.FillColor = theme.Color(m.shade)
		put(caption, 0, 0, size.Width, line)
		put(reading, 0, 0, size.Width, line)
		put(track, 0, line, size.Width, thickness)
		put(bar, 0, line, size.Width*m.share, thickness)
	}}
}
