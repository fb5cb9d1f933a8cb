//go:build !nogui

package waterfall

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/widget"
)

// Graph shows a history or a spectrum as bars, scaled to the tallest.
type Graph struct {
	widget.BaseWidget
	caption, reading string
	values           []float64
	flat             bool
}

// NewGraph returns one with so many bars.
func NewGraph(caption string, bars int) *Graph {
	g := &Graph{caption: caption, values: make([]float64, bars)}
	g.ExtendBaseWidget(g)
	return g
}

// NewFlatGraph returns one that is only two lines high, with its words on one.
func NewFlatGraph(caption string, bars int) *Graph {
	g := NewGraph(caption, bars)
	g.flat = true
	return g
}

// Set takes a value for each bar, and the words that go with them.
func (g *Graph) Set(values []float64, reading string) {
	copy(g.values, values)
	g.reading = reading
	g.Refresh()
}

// Reading is the words shown.
func (g *Graph) Reading() string { return g.reading }

// CreateRenderer implements fyne.Widget.
func (g *Graph) CreateRenderer() fyne.WidgetRenderer {
	const margin = 6
	heading := float32(38)
	least := fyne.NewSquareSize(124)
	if g.flat {
		heading = figureHeight
		least = fyne.NewSize(220, 44)
	}
	back := canvas.NewRectangle(screenColor)
	caption := &canvas.Text{Text: g.caption, Color: labelColor, TextSize: captionSize}
	reading := &canvas.Text{Color: goodColor, TextSize: figureSize, TextStyle: fyne.TextStyle{Bold: true}}
	objects := []fyne.CanvasObject{back, caption, reading}
	bars := make([]fyne.CanvasObject, len(g.values))
	for i := range bars {
		bars[i] = canvas.NewRectangle(heardPalette.At(0.5))
	}
	objects = append(objects, bars...)
	return &renderer{g, objects, least, func(size fyne.Size) {
		reading.Text = g.reading
		put(back, 0, 0, size.Width, size.Height)
		put(caption, margin, 2, size.Width, captionHeight)
		put(reading, margin, 16, size.Width, figureHeight)
		if g.flat {
			put(reading, size.Width-margin-reading.MinSize().Width, 0, size.Width, figureHeight)
		}
		pitch := (size.Width - 2*margin) / float32(len(g.values))
		tallest := max(slices.Max(g.values), 1)
		for i, bar := range bars {
			height := max(1, (size.Height-heading-margin)*float32(g.values[i]/tallest))
			put(bar, margin+pitch*float32(i), size.Height-margin-height, pitch-1, height)
		}
	}}
}
