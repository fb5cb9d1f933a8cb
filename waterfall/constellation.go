//go:build !nogui

package waterfall

import (
	"image"
	"image/color"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"heaviside/waterfall/spectrogram"
)

const (
	plotPixels = 124
	// plotReach is the radius at the plot's edge, where the ideal outer points are at 1.
	plotReach = 1.45
	// solidPoints is the most that are drawn opaque.
	solidPoints = 81
)

var (
	goodColor   = color.RGBA{0x8C, 0xF5, 0xB4, 0xFF}
	failedColor = color.RGBA{0xFF, 0x8C, 0x78, 0xFF}
)

// Constellation plots the symbols of a frame. Tight clusters are a clean signal.
type Constellation struct {
	widget.BaseWidget
	screen screen
}

// NewConstellation returns an empty one.
func NewConstellation() *Constellation {
	c := &Constellation{screen: newScreen(plotPixels, plotPixels)}
	c.ExtendBaseWidget(c)
	c.Plot(nil, true)
	return c
}

// Plot replaces the points.
func (c *Constellation) Plot(points []complex64, good bool) {
	const middle = plotPixels / 2
	c.screen.fill(c.screen.Rect, screenColor)
	c.screen.fill(image.Rect(middle, 0, middle+1, plotPixels), gridColor)
	c.screen.fill(image.Rect(0, middle, plotPixels, middle+1), gridColor)
	ink := failedColor
	if good {
		ink = goodColor
	}
	// The more points there are, the fainter each is, so that density shows.
	opacity := min(1, math.Sqrt(solidPoints)/math.Sqrt(float64(len(points))))
	for _, z := range points {
		x := middle + int(real(z)*middle/plotReach)
		y := middle - int(imag(z)*middle/plotReach)
		for _, dot := range [...]image.Point{{x, y}, {x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}} {
			under := c.screen.RGBAAt(dot.X, dot.Y)
			c.screen.SetRGBA(dot.X, dot.Y, spectrogram.Blend(under, ink, opacity))
		}
	}
	c.screen.view.Refresh()
}

// CreateRenderer implements fyne.Widget.
func (c *Constellation) CreateRenderer() fyne.WidgetRenderer {
	return &renderer{c, []fyne.CanvasObject{c.screen.view}, fyne.NewSquareSize(plotPixels), func(size fyne.Size) {
		side := min(size.Width, size.Height)
		put(c.screen.view, (size.Width-side)/2, (size.Height-side)/2, side, side)
	}}
}
