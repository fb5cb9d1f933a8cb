//go:build !nogui

package ui

import (
	"fmt"
	"os"
	"os/exec"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"
)

// step is a page of the first run.
type step struct {
	title, text string
	settings    []string
}

var firstSteps = []step{
	{"Your station", "Heaviside is a modem: it turns your mail program's data into sound for the radio, and back. " +
		"It never transmits without a call sign.", []string{"MYCALL", "GRIDSQUARE"}},
	{"The radio's sound", "Choose both devices that the radio is plugged into. With the radio on, band noise should " +
		"fill about two thirds of the meter.", []string{"CAPTURE", "PLAYBACK"}},
	{"Keying", "Something must switch the radio to transmit. Mail programs such as Pat can do it: choose HOST, and " +
		"turn on PTT control there. With a SignaLink, choose VOX. For CAT, name your radio in the Radio menu afterwards.", []string{"RADIOPTT"}},
}

func (p *panel) showFirstSteps() { p.showStep(0) }

func (p *panel) showStep(number int) {
	s, page := p.newSheet(), firstSteps[number]
	content := container.NewVBox(paragraph(page.text), s.form(page.settings...))
	onward := func(next func()) func() {
		return func() {
			if s.commit() == nil {
				next()
			}
		}
	}
	back, next := widget.NewButton("Back", onward(func() { p.showStep(number - 1) })), mainButton("Next", onward(func() { p.showStep(number + 1) }))
	switch number {
	case 0:
		back = widget.NewButton("Skip", s.close)
		content.Add(container.NewBorder(nil, nil, nil, widget.NewButton("Try the demo", p.startDemo), paragraph("No radio at hand? Watch a link with a practice station.")))
	case len(firstSteps) - 1:
		next = mainButton("Finish", onward(s.close))
		content.Add(s.radioTests())
		content.Add(paragraph(fmt.Sprintf("Then point your mail program's %v address at %v.", p.settings.Air, p.settings.Host())))
		content.Add(container.NewBorder(nil, nil, nil, widget.NewButton("Set the drive level", p.showDrive), paragraph("Do this once, before your first call.")))
	}
	s.show(fmt.Sprintf("Step %d of %d: %s", number+1, len(firstSteps), page.title), scrolling(content), fyne.NewSize(540, 420), back, next)
	if first := s.fields[0].entry; first != nil {
		p.window.Canvas().Focus(first)
	}
}

// startDemo opens the demo in a window of its own, on the next pair of ports that Pat can use.
func (p *panel) startDemo() {
	air, port := p.settings.Air, p.settings.Host().Port()+10
	p.later(func() error {
		program, err := os.Executable()
		if err != nil {
			return err
		}
		demo := exec.Command(program, "demo", "--protocol", air.String(), "--port", fmt.Sprint(port))
		if err := demo.Start(); err != nil {
			return err
		}
		go demo.Wait() //nolint:errcheck // it shows its own errors
		return nil
	}, p.complain)
}
