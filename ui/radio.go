//go:build !nogui

package ui

import (
	"errors"
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"heaviside/rig"
)

// showRadio offers the radio's part of the settings table.
func (p *panel) showRadio() {
	s := p.newSheet()
	s.allowed = &p.settings.RadioMenu
	tabs, done := s.tabs(isRadio)
	s.show("Radio", container.NewBorder(nil, s.radioTests(), nil, nil, tabs), fyne.NewSize(610, 560), done)
}

// radioTests says who keys the radio, beside the buttons that try what is on the screen.
func (s *sheet) radioTests() fyne.CanvasObject {
	p, who, result := s.panel, paragraph(""), paragraph("")
	s.tick = func() { setText(who, describeKeying(p.settings.Radio.Keying)) }
	s.tick()
	test := func(label string, try func() (string, error)) *widget.Button {
		return widget.NewButton(label, func() {
			var outcome string
			invalid := s.commit() // errands run in order, so the test comes after these changes
			p.transmit(func() (err error) {
				if invalid != nil {
					return errors.New(invalid.setting.Label + " is not valid yet")
				}
				outcome, err = try()
				return err
			}, func(err error) {
				if result.Importance = widget.SuccessImportance; err != nil {
					result.Importance, outcome = widget.DangerImportance, "Failed. "+plainFault(err)
				}
				result.SetText(outcome)
			})
		})
	}
	buttons := container.NewHBox(
		test("Test PTT", func() (string, error) { return "Keyed for a second. Did the radio transmit?", p.view.Loop.TestPTT() }),
		test("Test CAT", func() (string, error) {
			f, err := p.view.Loop.Radio().Frequency()
			if errors.Is(err, rig.ErrNoControl) {
				err = errors.New("under Control, choose a model and a port, and tick Control")
			}
			return fmt.Sprintf("The radio answers: it is on %.3f kHz.", float64(f)/1000), err
		}))
	return container.NewVBox(widget.NewSeparator(), container.NewBorder(nil, nil, nil, container.NewVBox(buttons), who), result)
}

func describeKeying(k rig.Keying) string {
	switch k.Method {
	case rig.ByHost:
		return "The host program keys the radio."
	case rig.ByVOX:
		return "The radio keys itself, by VOX."
	default:
		return fmt.Sprintf("Heaviside keys the radio, by %v.", k)
	}
}

// suggestions are likely values for the settings that name a port.
func suggestions(name string) (values []string) {
	if name != "RADIOPTT" && name != "RADIOCTRLPORT" && name != "SERIALPORT" {
		return nil
	}
	ports, _ := rig.SerialPorts() // without a list, a name can still be typed
	if name != "RADIOPTT" {
		return append([]string{"NONE"}, ports...)
	}
	values = []string{"HOST", "VOX", "CAT", "RIGCTLD", "FLRIG"}
	for _, port := range ports {
		values = append(values, "RTS:"+port, "DTR:"+port)
	}
	return values
}
