//go:build !nogui

package waterfall

import (
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"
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
	ticks                  = int(highest) / int(tickSpacing)
	rows                   = 160
	traceHeight            = 96
	scaleHeight            = 17

	// The colours span contrast, from just under the noise floor.
	contrast   dsp.DB = 52
	underFloor dsp.DB = 1
	// sentFloor suits our own signal, which has no noise to go by.
	sentFloor dsp.DB = -58
)

// Waterfall shows the band: the spectrum now, and below it the last eight seconds, with a link's bandwidth marked.
type Waterfall struct {
	widget.BaseWidget
	// OnTapped is told how far from the centre a click was.
	OnTapped func(offset dsp.Hz)

	history, trace screen
	edges          [2]*canvas.Rectangle
	labels         [ticks]*canvas.Text
	sending        *canvas.Text
	width, dial    dsp.Hz

	spectrum          *dsp.Spectrum
	smoothed, scratch []float64
	floor             dsp.DB
	rowsHeard         int // up to firstRows
}

// NewWaterfall returns an empty one.
func NewWaterfall() *Waterfall {
	w := &Waterfall{spectrum: dsp.NewSpectrum(RowSize), dial: -1}
	bins := w.spectrum.Bin(highest) - w.spectrum.Bin(lowest)
	w.history, w.trace = newScreen(bins, rows), newScreen(bins, traceHeight)
	w.smoothed, w.scratch = make([]float64, bins), make([]float64, bins)
	for i := range w.edges {
		w.edges[i] = canvas.NewRectangle(clearColor)
	}
	for i := range w.labels {
		w.labels[i] = &canvas.Text{Color: labelColor, TextSize: 11, Alignment: fyne.TextAlignCenter}
	}
	w.sending = &canvas.Text{Text: "TX", Color: sentPalette.at(0.8), TextSize: 11, TextStyle: fyne.TextStyle{Bold: true}}
	w.sending.Hide()
	w.ExtendBaseWidget(w)
	w.SetDial(0)
	return w
}

// AddRow scrolls the picture by one row, without redrawing it or allocating. sent marks our own transmission.
func (w *Waterfall) AddRow(audio *[RowSize]float32, sent bool) {
	power := w.spectrum.Power(audio[:])[w.spectrum.Bin(lowest):][:len(w.scratch)]
	colors, floor := sentPalette, sentFloor
	if !sent {
		w.followFloor(power)
		colors, floor = heardPalette, w.floor-underFloor
	}
	copy(w.history.Pix[w.history.Stride:], w.history.Pix)
	for x, p := range power {
		share := float64((dsp.Decibels(p) - floor) / contrast)
		w.history.SetRGBA(x, 0, colors.at(share))
		w.smoothed[x] += 0.3 * (min(max(share, -0.1), 1.2) - w.smoothed[x])
	}
	if sent {
		for x := range 3 { // a bar down each side marks the row without colour
			w.history.SetRGBA(x, 0, colors.at(0.7))
			w.history.SetRGBA(len(power)-1-x, 0, colors.at(0.7))
		}
	}
	if w.trace.view.Visible() {
		w.drawTrace(colors)
	}
}

// followFloor falls fast and rises slowly, so that a wide signal is not taken for noise.
// The first rows may be half silent, so it follows those at once.
func (w *Waterfall) followFloor(power []float64) {
	const silence, rise, fall, firstRows = -150, 0.002, 0.1, 8
	copy(w.scratch, power)
	switch level := dsp.Decibels(dsp.Quantile(w.scratch, 0.5)); {
	case level < silence:
	case w.rowsHeard < firstRows:
		w.floor, w.rowsHeard = level, w.rowsHeard+1
	case level > w.floor:
		w.floor = max(w.floor+rise*(level-w.floor), level-contrast)
	default:
		w.floor += fall * (level - w.floor)
	}
}

func (w *Waterfall) drawTrace(colors *palette) {
	for y := range traceHeight {
		level := 1.1 - 1.2*float64(y)/traceHeight
		ink := colors.at(0.25 + 0.6*level)
		for x, share := range w.smoothed {
			if share >= level {
				w.trace.SetRGBA(x, y, ink)
			} else {
				w.trace.SetRGBA(x, y, screenColor)
			}
		}
	}
}

// Redraw shows the rows that have been added, and whether we are transmitting now.
func (w *Waterfall) Redraw(sending bool) {
	w.history.view.Refresh()
	w.trace.view.Refresh()
	setShown(w.sending, sending)
}

// SetParts chooses what is shown.
func (w *Waterfall) SetParts(history, spectrum bool) {
	if history != w.history.view.Visible() || spectrum != w.trace.view.Visible() {
		setShown(w.history.view, history)
		setShown(w.trace.view, spectrum)
		w.Refresh()
	}
}

// SetDial labels the scale in kilohertz on the air, above an upper-sideband dial. With zero it is in hertz of audio.
func (w *Waterfall) SetDial(dial dsp.Hz) {
	if dial == w.dial {
		return
	}
	w.dial = dial
	for i, label := range w.labels {
		if f := tickSpacing * dsp.Hz(i+1); dial == 0 {
			label.Text = strconv.Itoa(int(f))
		} else {
			label.Text = strconv.FormatFloat(float64(dial+f)/1000, 'f', 2, 64)
		}
	}
	w.Refresh()
}

// SetChannel marks a bandwidth: thin green lines when it is clear, and thick magenta ones when busy.
func (w *Waterfall) SetChannel(width dsp.Hz, busy bool) {
	if width == w.width && busy == (w.edges[0].FillColor == busyColor) {
		return
	}
	w.width, w.edges[0].FillColor = width, clearColor
	if busy {
		w.edges[0].FillColor = busyColor
	}
	w.edges[1].FillColor = w.edges[0].FillColor
	w.Refresh()
}

// Tapped implements fyne.Tappable.
func (w *Waterfall) Tapped(event *fyne.PointEvent) {
	if w.OnTapped != nil {
		w.OnTapped(lowest + (highest-lowest)*dsp.Hz(event.Position.X/w.Size().Width) - dsp.Centre)
	}
}

// Cursor implements desktop.Cursorable.
func (w *Waterfall) Cursor() desktop.Cursor { return desktop.CrosshairCursor }

// CreateRenderer implements fyne.Widget.
func (w *Waterfall) CreateRenderer() fyne.WidgetRenderer {
	back := canvas.NewRectangle(screenColor)
	objects := []fyne.CanvasObject{back, w.trace.view, w.history.view, w.edges[0], w.edges[1], w.sending}
	for _, label := range w.labels {
		objects = append(objects, label)
	}
	return &renderer{w, objects, fyne.NewSize(280, 96), func(size fyne.Size) {
		x := func(f dsp.Hz) float32 { return size.Width * float32((f-lowest)/(highest-lowest)) }
		height, traced := size.Height-scaleHeight, float32(0)
		if w.trace.view.Visible() {
			if traced = height; w.history.view.Visible() {
				traced *= 0.28
			}
		}
		put(back, 0, 0, size.Width, size.Height)
		put(w.trace.view, 0, scaleHeight, size.Width, traced)
		put(w.history.view, 0, scaleHeight+traced, size.Width, height-traced)
		put(w.sending, 5, 0, 20, scaleHeight)
		for i, label := range w.labels {
			put(label, x(tickSpacing*dsp.Hz(i+1))-30, 0, 60, scaleHeight)
		}
		for i, edge := range w.edges {
			thickness := float32(1)
			if edge.FillColor == busyColor {
				thickness = 3
			}
			put(edge, x(dsp.Centre+w.width*(dsp.Hz(i)-0.5))-thickness/2, scaleHeight, thickness, height)
		}
	}}
}
