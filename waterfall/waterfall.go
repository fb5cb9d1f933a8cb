//go:build !nogui

package waterfall

import (
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/widget"

	"heaviside/dsp"
)

// Each row is the spectrum of RowSize samples, RowStep after those of the row before.
const (
	RowSize = 2048
	RowStep = dsp.SampleRate / 20
)

const (
	lowest, highest dsp.Hz = 200, 2800
	tickSpacing     dsp.Hz = 500
	rows                   = 200
	scaleHeight            = 18

	// The colours span contrast, from just under the noise floor.
	contrast   dsp.DB = 42
	underFloor dsp.DB = 5
	// sentFloor suits our own signal, which has no noise to go by.
	sentFloor dsp.DB = -58
)

// Waterfall shows the last ten seconds of audio, newest at the top, with the link's bandwidth marked.
type Waterfall struct {
	widget.BaseWidget
	screen   screen
	edges    [2]*canvas.Rectangle
	width    dsp.Hz
	spectrum *dsp.Spectrum
	scratch  []float64
	floor    dsp.DB
	settled  bool
}

// NewWaterfall returns an empty one.
func NewWaterfall() *Waterfall {
	w := &Waterfall{spectrum: dsp.NewSpectrum(RowSize)}
	bins := w.spectrum.Bin(highest) - w.spectrum.Bin(lowest)
	w.screen, w.scratch = newScreen(bins, rows), make([]float64, bins)
	for i := range w.edges {
		w.edges[i] = canvas.NewRectangle(clearColor)
	}
	w.ExtendBaseWidget(w)
	return w
}

// AddRow scrolls the picture by one row, without redrawing it. sent marks our own transmission.
func (w *Waterfall) AddRow(audio *[RowSize]float32, sent bool) {
	power := w.spectrum.Power(audio[:])[w.spectrum.Bin(lowest):][:len(w.scratch)]
	colors, floor := sentPalette, sentFloor
	if !sent {
		w.followFloor(power)
		colors, floor = heardPalette, w.floor-underFloor
	}
	copy(w.screen.Pix[w.screen.Stride:], w.screen.Pix)
	for x, p := range power {
		w.screen.SetRGBA(x, 0, colors.at(float64((dsp.Decibels(p)-floor)/contrast)))
	}
}

// followFloor falls fast and rises slowly, so that a wide signal is not taken for noise.
func (w *Waterfall) followFloor(power []float64) {
	const silence, rise, fall = -150, 0.004, 0.1
	copy(w.scratch, power)
	switch level := dsp.Decibels(dsp.Quantile(w.scratch, 0.5)); {
	case level < silence:
	case !w.settled:
		w.floor, w.settled = level, true
	case level > w.floor:
		w.floor += rise * (level - w.floor)
	default:
		w.floor += fall * (level - w.floor)
	}
}

// Redraw shows the rows that have been added.
func (w *Waterfall) Redraw() { w.screen.view.Refresh() }

// SetChannel marks a bandwidth: thin green lines when it is clear, and thick magenta ones when busy.
func (w *Waterfall) SetChannel(width dsp.Hz, busy bool) {
	shade := clearColor
	if busy {
		shade = busyColor
	}
	if width != w.width || w.edges[0].FillColor != shade {
		w.width, w.edges[0].FillColor, w.edges[1].FillColor = width, shade, shade
		w.Refresh()
	}
}

// CreateRenderer implements fyne.Widget.
func (w *Waterfall) CreateRenderer() fyne.WidgetRenderer {
	back := canvas.NewRectangle(screenColor)
	objects := []fyne.CanvasObject{back, w.screen.view, w.edges[0], w.edges[1]}
	var labels []*canvas.Text
	for f := tickSpacing; f < highest; f += tickSpacing {
		label := &canvas.Text{Text: strconv.Itoa(int(f)), Color: labelColor, TextSize: 11, Alignment: fyne.TextAlignCenter}
		labels, objects = append(labels, label), append(objects, label)
	}
	return &renderer{w, objects, fyne.NewSize(280, 120), func(size fyne.Size) {
		x := func(f dsp.Hz) float32 { return size.Width * float32((f-lowest)/(highest-lowest)) }
		put(back, 0, 0, size.Width, size.Height)
		put(w.screen.view, 0, scaleHeight, size.Width, size.Height-scaleHeight)
		for i, label := range labels {
			put(label, x(tickSpacing*dsp.Hz(i+1))-20, 0, 40, scaleHeight)
		}
		for i, edge := range w.edges {
			thickness := float32(1)
			if edge.FillColor == busyColor {
				thickness = 3
			}
			put(edge, x(dsp.Centre+w.width*(dsp.Hz(i)-0.5))-thickness/2, scaleHeight, thickness, size.Height-scaleHeight)
		}
	}}
}
