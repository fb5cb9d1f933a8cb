//go:build !nogui

package waterfall

import (
	"image"
	"image/color"
	"image/draw"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
)

// Text sizes. These and all other lengths are in Fyne's units, unless they are said to be pixels.
const (
	captionSize = 11
	figureSize  = 13
)

// The heights of a line of each.
const (
	captionHeight = 15
	figureHeight  = 18
)

// renderer serves any instrument: a fixed set of objects, and a function that places them.
type renderer struct {
	owner   fyne.Widget
	objects []fyne.CanvasObject
	least   fyne.Size
	place   func(fyne.Size)
}

func (r *renderer) Layout(size fyne.Size)        { r.place(size) }
func (r *renderer) MinSize() fyne.Size           { return r.least }
func (r *renderer) Objects() []fyne.CanvasObject { return r.objects }
func (r *renderer) Destroy()                     {}

func (r *renderer) Refresh() {
	r.place(r.owner.Size())
	for _, object := range r.objects {
		object.Refresh()
	}
}

func put(object fyne.CanvasObject, x, y, width, height float32) {
	object.Move(fyne.NewPos(x, y))
	object.Resize(fyne.NewSize(width, height))
}

// screen is a block of pixels that is stretched to fit.
type screen struct {
	*image.RGBA
	view *canvas.Image
}

func newScreen(width, height int) screen {
	s := screen{RGBA: image.NewRGBA(image.Rect(0, 0, width, height))}
	s.view = canvas.NewImageFromImage(s.RGBA)
	s.view.ScaleMode = canvas.ImageScaleFastest // smoothing on the CPU would copy every frame
	s.fill(s.Rect, screenColor)
	return s
}

func (s screen) fill(area image.Rectangle, c color.RGBA) {
	draw.Draw(s.RGBA, area, image.NewUniform(c), image.Point{}, draw.Src)
}

func setShown(object fyne.CanvasObject, shown bool) {
	switch {
	case shown == object.Visible():
	case shown:
		object.Show()
	default:
		object.Hide()
	}
}
