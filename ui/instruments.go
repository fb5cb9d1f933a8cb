//go:build !nogui

package ui

import (
	"fmt"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/tnc"
	"heaviside/ui/internal/readout"
	"heaviside/waterfall"
)

// instruments are the gauges under the waterfall.
type instruments struct {
	content                        *fyne.Container
	constellation                  *waterfall.Constellation
	traffic                        *waterfall.Graph
	snr, offset, clock, turnaround *waterfall.Reading
	quality, input, queue          *waterfall.Meter
	heard, sent                    *widget.Label
	verdict                        *widget.Icon
	fast                           *fastGauges
	plotted                        *complex64
}

func newInstruments() *instruments {
	line := func() *widget.Label { return &widget.Label{Truncation: fyne.TextTruncateEllipsis} }
	i := &instruments{
		constellation: waterfall.NewConstellation(), traffic: waterfall.NewGraph("Throughput", readout.TrafficBars),
		snr: waterfall.NewReading("SNR"), offset: waterfall.NewReading("Offset"),
		clock: waterfall.NewReading("Clock error"), turnaround: waterfall.NewReading("Turnaround"),
		quality: waterfall.NewMeter("Quality"), input: waterfall.NewMeter("Input"), queue: waterfall.NewMeter("Queue"),
		heard: line(), sent: line(), verdict: widget.NewIcon(nil), fast: newFastGauges(),
	}
	gauges := container.NewVBox(container.NewGridWithColumns(4, i.snr, i.offset, i.clock, i.turnaround), i.quality, i.input, i.queue)
	frames := container.NewGridWithColumns(2, container.NewBorder(nil, nil, i.verdict, nil, i.heard),
		container.NewBorder(nil, nil, widget.NewIcon(theme.UploadIcon()), nil, i.sent))
	i.content = container.NewBorder(frames, i.fast.content, i.constellation, i.traffic, container.New(layout.NewCustomPaddedLayout(0, 0, 6, 6), gauges))
	return i
}

func drawInput(meter *waterfall.Meter, status *tnc.Status) {
	share, reading, fine := readout.Input(status)
	if fine {
		meter.Set(share, reading, theme.ColorNameSuccess)
	} else {
		meter.Set(share, reading, theme.ColorNameWarning)
	}
}

// draw reports whether the instruments have changed their height.
func (i *instruments) draw(s *readout.Snapshot) (resized bool) {
	hidden := i.fast.content.Hidden
	i.fast.draw(&s.Status.Fast)
	i.drawFrames(&s.Status)
	if frame := &s.Journal.Plotted; len(frame.Constellation) > 0 && &frame.Constellation[0] != i.plotted {
		i.plotted = &frame.Constellation[0]
		i.constellation.Plot(frame.Constellation, frame.OK)
	}
	if frame := &s.Status.Heard; s.Status.Frames > 0 {
		i.snr.Set(fmt.Sprintf("%.1f dB", frame.SNR))
		i.offset.Set(fmt.Sprintf("%+.1f Hz", frame.Offset))
		i.quality.Set(float64(frame.Quality)/100, strconv.Itoa(int(frame.Quality)), theme.ColorNamePrimary)
		if frame.Bytes > 0 && frame.OK { // a short frame cannot show it
			i.clock.Set(fmt.Sprintf("%+.0f ppm", frame.Clock))
		}
	}
	if lost := s.Status.ChangeOver; lost != nil {
		i.turnaround.Set(fmt.Sprintf("%d ms", lost.Milliseconds()))
	}

	switch done, left := s.Journal.Done, s.Status.Queued; {
	case left > 0:
		i.queue.Set(float64(done)/float64(done+left), fmt.Sprintf("%d bytes to go, %d sent", left, done), theme.ColorNamePrimary)
	case done > 0:
		i.queue.Set(1, fmt.Sprintf("%d bytes sent", done), theme.ColorNameSuccess)
	default:
		i.queue.Set(0, "Empty", theme.ColorNamePrimary)
	}

	bars, now := s.Journal.Throughput()
	i.traffic.Set(bars[:], fmt.Sprintf("%.0f B/min", now))
	return hidden != i.fast.content.Hidden
}

func (i *instruments) drawFrames(status *tnc.Status) {
	icon, text := theme.DownloadIcon(), "Nothing heard yet"
	switch {
	case status.Arriving != "":
		icon, text = theme.MoreHorizontalIcon(), "Arriving: "+status.Arriving
	case status.Heard.OK:
		icon, text = theme.NewSuccessThemedResource(theme.ConfirmIcon()), "Good: "+status.Heard.Name
	case status.Frames > 0:
		icon, text = theme.NewErrorThemedResource(theme.CancelIcon()), "Failed: "+status.Heard.Name
	}
	if text != i.heard.Text {
		i.verdict.SetResource(icon)
		i.heard.SetText(text)
	}
	switch {
	case status.Keyed:
		setText(i.sent, "Sending: "+status.Sent)
	case status.Sent != "":
		setText(i.sent, "Sent: "+status.Sent)
	default:
		setText(i.sent, "Nothing sent yet")
	}
}
