//go:build !nogui

package ui

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"heaviside/tnc/audio"
)

// devicePicker chooses the sound device for one direction.
type devicePicker struct {
	row  fyne.CanvasObject
	list *widget.Select
}

func (p *panel) newDevicePicker(direction audio.Direction) *devicePicker {
	name := strings.ToUpper(direction.String())
	d := &devicePicker{list: widget.NewSelect(nil, func(choice string) { p.command(name + " " + choice) })}
	d.list.PlaceHolder = "Choose a device"
	d.row = container.NewBorder(nil, nil, widget.NewLabel([...]string{"From radio", "To radio"}[direction]), nil, d.list)
	devices, err := p.view.Loop.Devices(direction)
	if err != nil {
		d.list.PlaceHolder = err.Error()
	}
	for _, device := range devices {
		d.list.Options = append(d.list.Options, string(device.Label(devices)))
	}
	return d
}

// show follows the station's setting, which a host may have changed.
func (d *devicePicker) show(chosen audio.Selector, enabled bool) {
	if d.list.Selected != string(chosen) {
		d.list.Selected = string(chosen)
		d.list.Refresh()
	}
	switch {
	case enabled && d.list.Disabled():
		d.list.Enable()
	case !enabled && !d.list.Disabled():
		d.list.Disable()
	}
}
