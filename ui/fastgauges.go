//go:build !nogui

package ui

import (
	"fmt"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"heaviside/dsp"
	"heaviside/tnc"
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

const bandBars = 24

func newFastGauges() *fastGauges {
	g := &fastGauges{
		rate: waterfall.NewReading("Kennelly's rate"), good: waterfall.NewReading("Blocks good"), repeated: waterfall.NewReading("Repeated"),
		band: waterfall.NewFlatGraph("SNR across the band", bandBars),
	}
	g.content = container.NewBorder(nil, nil, nil, g.band, container.NewPadded(container.NewGridWithColumns(2, g.rate, container.NewGridWithColumns(2, g.good, g.repeated))))
	g.content.Hide()
	return g
}

func (g *fastGauges) draw(fast *tnc.FastStatus) {
	if g.content.Hidden = (fast.BandSNR == nil || g.cramped) && !fast.InUse; fast.Burst.Blocks > 0 {
		g.rate.Set(fmt.Sprintf("%.0f bit/s, %s", fast.Burst.BitsPerSecond, fast.Burst.Modulation))
	} else {
		g.rate.Set("–")
	}
	g.good.Set(strconv.Itoa(fast.Good))
	g.repeated.Set(strconv.Itoa(fast.Repeated))
	if len(fast.BandSNR) == 0 {
		return
	}
	const shown dsp.DB = 25 // below the strongest part
	var heights [bandBars]float64
	low, high := slices.Min(fast.BandSNR), slices.Max(fast.BandSNR)
	for bar := range heights {
		heights[bar] = float64(max(fast.BandSNR[bar*len(fast.BandSNR)/bandBars]-high+shown, 0))
	}
	g.band.Set(heights[:], fmt.Sprintf("%.0f to %.0f dB", low, high))
}
