//go:build !nogui

package ui

import (
	"image/color"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"heaviside/dsp/channel"
	"heaviside/tnc"
	"heaviside/tnc/sim"
	"heaviside/ui/cli"
)

// brightPixels counts those of an object that stand out from a dark screen.
func brightPixels(window fyne.Window, object fyne.CanvasObject) (count int) {
	picture, at := window.Canvas().Capture(), fyne.CurrentApp().Driver().AbsolutePositionForObject(object)
	for y := range int(object.Size().Height) {
		for x := range int(object.Size().Width) {
			if gray, _ := color.GrayModel.Convert(picture.At(int(at.X)+x, int(at.Y)+y)).(color.Gray); gray.Y > 190 {
				count++
			}
		}
	}
	return count
}

func TestThePanelShowsALink(t *testing.T) {
	config := sim.Config{Path: channel.Conditions{Noise: 1e-3}, A: tnc.DefaultSettings(), B: tnc.DefaultSettings()}
	config.A.MyCall, config.B.MyCall = sim.DemoCall, sim.PracticeCall
	pair := sim.NewPair(config)
	sim.Practise(pair.B)
	window := test.NewTempApp(t).NewWindow("")
	p := newPanel(cli.View{Loop: tnc.NewLoop(pair.A)}, window)
	window.Resize(fyne.NewSize(640, 520))
	if lit := brightPixels(window, p.waterfall) + brightPixels(window, p.constellation); lit > 0 {
		t.Errorf("%d pixels are lit before anything is heard", lit)
	}

	sim.StartExchange(pair.A, func(string) {})
	pair.RunUntil(time.Minute, func() bool {
		p.snapshot.take(pair.A)
		p.draw()
		return len(p.snapshot.status.Heard.Constellation) > 100
	})
	if got := p.state.Text; !strings.Contains(got, "IRS") || !strings.Contains(got, "K0TEST") || p.quality.Value < 60 {
		t.Errorf("it says %q, with quality %v", got, p.quality.Value)
	}
	if waterfall, points := brightPixels(window, p.waterfall), brightPixels(window, p.constellation); waterfall < 1000 || points < 20 {
		t.Errorf("%d pixels are lit on the waterfall, and %d in the constellation", waterfall, points)
	}
}
