//go:build !nogui

package ui

import (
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
	plotted                        []complex64
}

func newInstruments() *instruments {
	line := func() *widget.Label { return &widget.Label{Truncation: fyne.TextTruncateEllipsis} }
	i := &instruments{
		constellation: waterfall.NewConstellation(),
		traffic:       waterfall.NewGraph("Throughput", readout.TrafficBars),
		snr:           waterfall.NewReading("SNR"),
		offset:        waterfall.NewReading("Offset"),
		clock:         waterfall.NewReading("Clock error"),
		turnaround:    waterfall.NewReading("Turnaround"),
		quality:       waterfall.NewMeter("Quality"),
		input:         waterfall.NewMeter("Input"),
		queue:         waterfall.NewMeter("Queue"),
		heard:         line(),
		sent:          line(),
		verdict:       widget.NewIcon(nil),
		fast:          newFastGauges(),
	}
	readings := container.NewGridWithColumns(4, i.snr, i.offset, i.clock, i.turnaround)
	gauges := container.NewVBox(readings, i.quality, i.input, i.queue)
	middle := container.New(layout.NewCustomPaddedLayout(0, 0, 6, 6), gauges)
	heard := container.NewBorder(nil, nil, i.verdict, nil, i.heard)
	sent := container.NewBorder(nil, nil, widget.NewIcon(theme.UploadIcon()), nil, i.sent)
	frames := container.NewGridWithColumns(2, heard, sent)
	i.content = container.NewBorder(frames, i.fast.content, i.constellation, i.traffic, middle)
	return i
}

func drawInput(meter *waterfall.Meter, status *tnc.Status) {
	share, reading, fine := readout.Input(status)
	meter.Set(share, reading, warningIf(!fine))
}

// draw reports whether the instruments have changed their height.
func (i *instruments) draw(s *readout.Snapshot) (resized bool) {
	g := s.Gauges()
	wasHidden := i.fast.content.Hidden
	i.fast.draw(g.Fast, s.Status.Fast.InUse)
	if frame := &s.Journal.Plotted; readout.Replaced(i.plotted, frame.Constellation) {
		i.plotted = frame.Constellation
		i.constellation.Plot(frame.Constellation, frame.OK)
	}
	i.snr.Set(g.SNR)
	i.offset.Set(g.Offset)
	i.clock.Set(g.Clock)
	i.turnaround.Set(g.Turnaround)
	i.quality.Set(g.Quality.Share, g.Quality.Reading, theme.ColorNamePrimary)
	if allSent := g.Queue.Share == 1; allSent {
		i.queue.Set(1, g.Queue.Reading, theme.ColorNameSuccess)
	} else {
		i.queue.Set(g.Queue.Share, g.Queue.Reading, theme.ColorNamePrimary)
	}
	i.traffic.Set(g.Throughput.Bars, g.Throughput.Reading)
	setText(i.sent, g.Sent)
	if g.Heard != i.heard.Text {
		i.verdict.SetResource(verdictIcon(g.Verdict))
		i.heard.SetText(g.Heard)
	}
	return wasHidden != i.fast.content.Hidden
}

func verdictIcon(verdict readout.Verdict) fyne.Resource {
	switch verdict {
	case readout.Arriving:
		return theme.MoreHorizontalIcon()
	case readout.Good:
		return theme.NewSuccessThemedResource(theme.ConfirmIcon())
	case readout.Failed:
		return theme.NewErrorThemedResource(theme.CancelIcon())
	default:
		return theme.DownloadIcon()
	}
}
