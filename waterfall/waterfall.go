//go:build !nogui

package waterfall

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"

	"heaviside/dsp"
	"heaviside/waterfall/spectrogram"
)

// Each row is the spectrum of RowSize samples, RowStep after those of the row before.
const (
	RowSize = spectrogram.RowSize
	RowStep = spectrogram.RowStep
)

const (
	rows        = 160 // of history: eight seconds
	traceHeight = 96  // in pixels
	scaleHeight = 17
	labelWidth  = 60
	// traceShare is the spectrum's share of the height, when the history shows too.
	traceShare = 0.28
	// smoothing is the weight of each new row in the spectrum, which gives a time constant of about three rows.
	smoothing = 0.3
	// sentBarWidth is that of the bar down each side, in pixels, which marks our transmission without colour.
	sentBarWidth = 3
)

// Waterfall shows the band: the spectrum now, and below it the last eight seconds, with a link's bandwidth marked.
type Waterfall struct {
	widget.BaseWidget
	// OnTapped is told how far from the centre a click was.
	OnTapped func(offset dsp.Hz)

	history, trace screen
	edges          [2]*canvas.Rectangle
	labels         [spectrogram.Ticks]*canvas.Text
	sending        *canvas.Text
	width, dial    dsp.Hz

	spectrogram *spectrogram.Spectrogram
	smoothed    []float64
	colors      *spectrogram.Palette // of the last row
	sameRows    int                  // in a row that were just like the one before, as on a silent input
}

// NewWaterfall returns an empty one.
func NewWaterfall() *Waterfall {
	w := &Waterfall{spectrogram: spectrogram.New(), colors: heardPalette, dial: -1}
	bins := w.spectrogram.Bins()
	w.history = newScreen(bins, rows)
	w.trace = newScreen(bins, traceHeight)
	w.smoothed = make([]float64, bins)
	for i := range w.edges {
		w.edges[i] = canvas.NewRectangle(clearColor)
	}
	for i := range w.labels {
		w.labels[i] = &canvas.Text{Color: labelColor, TextSize: captionSize, Alignment: fyne.TextAlignCenter}
	}
	w.sending = &canvas.Text{
		Text:      "TX",
		Color:     sentPalette.At(0.8),
		TextSize:  captionSize,
		TextStyle: fyne.TextStyle{Bold: true},
	}
	w.sending.Hide()
	w.ExtendBaseWidget(w)
	w.SetDial(0)
	return w
}

// AddRow scrolls the picture by one row, without redrawing it or allocating. sent marks our own transmission.
func (w *Waterfall) AddRow(audio *[RowSize]float32, sent bool) {
	shares := w.spectrogram.Row(audio, sent)
	colors := heardPalette
	if sent {
		colors = sentPalette
	}
	copy(w.history.Pix[w.history.Stride:], w.history.Pix)
	w.sameRows++
	for x, share := range shares {
		ink := colors.At(share)
		if w.history.RGBAAt(x, 0) != ink {
			w.sameRows = 0
		}
		w.history.SetRGBA(x, 0, ink)
		w.smoothed[x] += smoothing * (share - w.smoothed[x])
	}
	w.colors = colors
	if sent {
		ink := colors.At(0.7)
		for x := range sentBarWidth {
			w.history.SetRGBA(x, 0, ink)
			w.history.SetRGBA(len(shares)-1-x, 0, ink)
		}
	}
}

func (w *Waterfall) drawTrace(colors *spectrogram.Palette) {
	// Levels are shares of the range of colours. The trace runs a little past each end, so that the noise shows.
	const (
		top  = 1.1
		span = 1.2
	)
	for y := range traceHeight {
		level := top - span*float64(y)/traceHeight
		ink := colors.At(0.25 + 0.6*level) // the palette's dark end would be lost on the screen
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
	isStill := w.sameRows > 2*rows
	if isStill && sending == w.sending.Visible() {
		return // it would look the same, and Fyne paints the whole window for any change
	}
	if w.trace.view.Visible() {
		w.drawTrace(w.colors)
	}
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
		label.Text = spectrogram.Label(spectrogram.Tick(i), dial)
	}
	w.Refresh()
}

// SetChannel marks a bandwidth: thin green lines when it is clear, and thick magenta ones when busy.
func (w *Waterfall) SetChannel(width dsp.Hz, busy bool) {
	ink := clearColor
	if busy {
		ink = busyColor
	}
	if width == w.width && w.edges[0].FillColor == ink {
		return
	}
	w.width = width
	for _, edge := range w.edges {
		edge.FillColor = ink
	}
	w.Refresh()
}

// Tapped implements fyne.Tappable.
func (w *Waterfall) Tapped(event *fyne.PointEvent) {
	if w.OnTapped != nil {
		across := dsp.Hz(event.Position.X / w.Size().Width)
		frequency := spectrogram.Lowest + across*(spectrogram.Highest-spectrogram.Lowest)
		w.OnTapped(frequency - dsp.Centre)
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
	return &renderer{w, objects, fyne.NewSize(280, scaleHeight+4), func(size fyne.Size) {
		x := func(f dsp.Hz) float32 { return size.Width * float32(spectrogram.Across(f)) }
		height := size.Height - scaleHeight
		traced := float32(0)
		if w.trace.view.Visible() {
			traced = height
			if w.history.view.Visible() {
				traced *= traceShare
			}
		}
		put(back, 0, 0, size.Width, size.Height)
		put(w.trace.view, 0, scaleHeight, size.Width, traced)
		put(w.history.view, 0, scaleHeight+traced, size.Width, height-traced)
		put(w.sending, 5, 0, 20, scaleHeight)
		for i, label := range w.labels {
			put(label, x(spectrogram.Tick(i))-labelWidth/2, 0, labelWidth, scaleHeight)
		}
		frequencies := [...]dsp.Hz{dsp.Centre - w.width/2, dsp.Centre + w.width/2}
		for i, edge := range w.edges {
			thickness := float32(1)
			if edge.FillColor == busyColor {
				thickness = 3
			}
			put(edge, x(frequencies[i])-thickness/2, scaleHeight, thickness, height)
		}
	}}
}
