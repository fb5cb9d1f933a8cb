//go:build !nogui

package ui

import (
	"fmt"
	"sync/atomic"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/tnc/audio"
	"heaviside/ui/cli"
	"heaviside/waterfall"
)

// panel is the main window's content.
type panel struct {
	view     cli.View
	window   fyne.Window
	shown    atomic.Bool
	snapshot snapshot
	plotted  int // the count of frames when the constellation was last drawn

	waterfall     *waterfall.Waterfall
	constellation *waterfall.Constellation
	quality       *widget.ProgressBar
	devices       [2]*devicePicker

	state, activity, heard, signal, sent, input *widget.Label
}

func newPanel(view cli.View, window fyne.Window) *panel {
	line := func() *widget.Label { return &widget.Label{Truncation: fyne.TextTruncateEllipsis} }
	p := &panel{
		view: view, window: window, waterfall: waterfall.NewWaterfall(), constellation: waterfall.NewConstellation(),
		quality: &widget.ProgressBar{Max: 100},
		state:   line(), activity: widget.NewLabel(""), heard: line(), signal: line(), sent: line(), input: line(),
	}
	p.state.TextStyle.Bold = true
	p.quality.TextFormatter = func() string { return fmt.Sprintf("Quality %.0f", p.quality.Value) }
	p.devices = [...]*devicePicker{p.newDevicePicker(audio.Capture), p.newDevicePicker(audio.Playback)}

	abort := widget.NewButtonWithIcon("Abort", theme.CancelIcon(), func() { p.command("ABORT") })
	top := container.NewBorder(nil, nil, nil, container.NewHBox(p.activity, abort), p.state)
	readings := container.New(layout.NewCustomPaddedVBoxLayout(-theme.Padding()), p.heard, p.signal, p.sent, p.input)
	details := container.NewBorder(nil, nil, p.constellation, nil, container.NewBorder(nil, p.quality, nil, nil, readings))
	devices := container.NewGridWithColumns(2, p.devices[0].row, p.devices[1].row)
	window.SetContent(container.NewBorder(top, container.NewVBox(details, devices), nil, nil, p.waterfall))
	return p
}

func (p *panel) reveal(shown bool) {
	if p.shown.Store(shown); shown {
		p.window.Show()
	} else {
		p.window.Hide()
	}
}

// command runs a host command without holding up the window, and shows any fault.
func (p *panel) command(line string) {
	go func() {
		if _, err := p.view.Hub.Command(line); err != nil {
			fyne.Do(func() { dialog.ShowError(err, p.window) })
		}
	}()
}

// draw shows the latest snapshot.
func (p *panel) draw() {
	status, settings := &p.snapshot.status, &p.snapshot.settings
	for i := range p.snapshot.fresh {
		p.waterfall.AddRow(&p.snapshot.rows[i], status.Keyed)
	}
	if p.snapshot.fresh > 0 {
		p.waterfall.Redraw()
	}
	p.waterfall.SetChannel(dsp.Hz(status.Width), status.Busy)

	setText(p.state, describeState(status, settings))
	setText(p.activity, describeActivity(status))
	setText(p.sent, fmt.Sprintf("Sent: %s   Queued: %d bytes", orNothing(status.Sent), status.Queued))
	setText(p.input, describeInput(status, settings))
	setText(p.heard, describeHeard(status))
	if status.Frames != p.plotted {
		p.plotted = status.Frames
		p.drawFrame(status.Heard)
	}
	p.devices[audio.Capture].show(settings.Wiring.Capture.Device, settings.SetupMenu)
	p.devices[audio.Playback].show(settings.Wiring.Playback.Device, settings.SetupMenu)
}

func (p *panel) drawFrame(frame protocol.FrameReport) {
	p.constellation.Plot(frame.Constellation, frame.OK)
	p.quality.SetValue(float64(frame.Quality))
	p.signal.SetText(fmt.Sprintf("SNR: %.1f dB   Offset: %+.1f Hz", frame.SNR, frame.Offset))
}

func setText(label *widget.Label, text string) {
	if label.Text != text {
		label.SetText(text)
	}
}

func describeState(status *tnc.Status, settings *tnc.Settings) string {
	switch {
	case status.Trouble != nil:
		return fmt.Sprintf("%v: %v", status.State, status.Trouble)
	case settings.MyCall.IsZero():
		return fmt.Sprintf("%v: no call sign yet; a host program will set it", status.State)
	case status.Peer.IsZero():
		return fmt.Sprintf("%v: %v", status.State, settings.MyCall)
	default:
		return fmt.Sprintf("%v: %v linked with %v at %d Hz", status.State, settings.MyCall, status.Peer, status.Width)
	}
}

func describeActivity(status *tnc.Status) string {
	switch {
	case status.Keyed:
		return "Transmitting"
	case status.Arriving != "":
		return "Receiving"
	case status.Busy:
		return "Channel busy"
	default:
		return ""
	}
}

func describeHeard(status *tnc.Status) string {
	text := "Heard: " + orNothing(status.Heard.Name)
	if status.Frames > 0 && !status.Heard.OK {
		text += " (failed)"
	}
	if status.Arriving != "" {
		text += "   Arriving: " + status.Arriving
	}
	return text
}

func describeInput(status *tnc.Status, settings *tnc.Settings) string {
	const silence dsp.DB = -100
	text := "Input: silent"
	if status.Input > silence && status.State != protocol.Offline {
		text = fmt.Sprintf("Input: %.0f dB", status.Input)
	}
	if status.ChangeOver != nil {
		text += fmt.Sprintf("   Change-over: %d ms", status.ChangeOver.Milliseconds())
	}
	if settings.Dial > 0 {
		text += fmt.Sprintf("   Dial: %.3f kHz", settings.Dial)
	}
	return text
}

func orNothing(name string) string {
	if name == "" {
		return "nothing yet"
	}
	return name
}
