//go:build !nogui

package ui

import (
	"fmt"
	"os"
	"os/exec"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"heaviside/ui/internal/equipment"
)

// walk is a way through the pages of setting up: all four at the first run, and from the Radio menu all but the first.
type walk struct {
	*panel
	fromStart bool
	item      equipment.Item
}

// The pages.
const (
	stationPage = 1 + iota
	radioPage
	connectionPage
	checkPage
)

var pageSize = fyne.NewSize(590, 540)

func (p *panel) showFirstSteps() { (&walk{panel: p, fromStart: true}).showStation() }

func (w *walk) newSheet() *sheet {
	s := w.panel.newSheet()
	if !w.fromStart {
		s.allowed = &w.settings.RadioMenu
	}
	return s
}

func (w *walk) title(page int, title string) string {
	if w.fromStart {
		return fmt.Sprintf("Step %d of %d: %s", page, checkPage, title)
	}
	return title
}

func (w *walk) showStation() {
	s := w.newSheet()
	content := container.NewVBox(
		paragraph(
			"Heaviside is a modem: it turns your mail program's data into sound for the radio, and back. It never transmits without a call sign.",
		),
		s.form("MYCALL", "GRIDSQUARE"),
		container.NewBorder(nil, nil, nil, widget.NewButton("Try the demo", w.startDemo),
			paragraph("No radio at hand? Watch a link with a practice station.")),
	)
	next := s.then(w.showChoice)
	for _, f := range s.fields {
		f.entry.OnSubmitted = func(string) { next() }
	}
	s.show(w.title(stationPage, "Your station"), s.scrolling(content), fyne.NewSize(pageSize.Width, 330),
		widget.NewButton("Skip", s.close), mainButton("Next", next))
	w.window.Canvas().Focus(s.fields[0].entry)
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
