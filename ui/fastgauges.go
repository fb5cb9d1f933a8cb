//go:build !nogui

package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"heaviside/ui/internal/readout"
	"heaviside/waterfall"
)

// fastGauges are a row of instruments that shows once Kennelly has been sent or heard.
type fastGauges struct {
	content              *fyne.Container
	rate, good, repeated *waterfall.Reading
	band                 *waterfall.Graph
	// cramped says that the screen is small, so that between links the waterfall needs the row's room.
	cramped bool
}

func newFastGauges() *fastGauges {
	g := &fastGauges{
		rate:     waterfall.NewReading("Kennelly's rate"),
		good:     waterfall.NewReading("Blocks good"),
		repeated: waterfall.NewReading("Repeated"),
		band:     waterfall.NewFlatGraph("SNR across the band", readout.BandBars),
	}
	blocks := container.NewGridWithColumns(2, g.good, g.repeated)
	readings := container.NewGridWithColumns(2, g.rate, blocks)
	g.content = container.NewBorder(nil, nil, nil, g.band, container.NewPadded(readings))
	g.content.Hide()
	return g
}

func (g *fastGauges) draw(fast *readout.FastGauges, inUse bool) {
	givesWay := g.cramped && !inUse
	g.content.Hidden = fast == nil || givesWay
	if !g.content.Hidden {
		g.rate.Set(fast.Rate)
		g.good.Set(fast.Good)
		g.repeated.Set(fast.Repeated)
		g.band.Set(fast.Band.Bars, fast.Band.Reading)
	}
}
