//go:build !nogui

package ui

import (
	"fmt"
	"os"
	"os/exec"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"heaviside/ui/cli"
	"heaviside/ui/internal/equipment"
)

// wizard leads through the pages of setting up: all four at the first run, and from the Radio menu all but the first.
type wizard struct {
	sheets    *sheetMaker
	proven    *proven
	clipboard fyne.Clipboard

	fromStart bool
	item      equipment.Item // that the operator has picked, if any
}

// The pages.
const (
	stationPage = 1 + iota
	radioPage
	connectionPage
	checkPage
)

var pageSize = fyne.NewSize(590, 540)

func (w *wizard) newSheet() *sheet {
	s := w.sheets.newSheet()
	if !w.fromStart {
		s.allowed = &s.client.settings.RadioMenu
	}
	return s
}

func (w *wizard) title(page int, title string) string {
	if w.fromStart {
		return fmt.Sprintf("Step %d of %d: %s", page, checkPage, title)
	}
	return title
}

const introduction = "Heaviside is a modem: it turns your mail program's data into sound for the radio, and back. " +
	"It never transmits without a call sign."

func (w *wizard) showStation() {
	s := w.newSheet()
	demo := widget.NewButton("Try the demo", func() { startDemo(s.client) })
	content := container.NewVBox(
		paragraph(introduction),
		s.form("MYCALL", "GRIDSQUARE"),
		container.NewBorder(nil, nil, nil, demo, paragraph("No radio at hand? Watch a link with a practice station.")),
	)
	next := s.then(w.showChoice)
	for _, f := range s.fields {
		f.entry.OnSubmitted = func(string) { next() }
	}
	skip := widget.NewButton("Skip", s.close)
	size := fyne.NewSize(pageSize.Width, 330)
	s.show(w.title(stationPage, "Your station"), s.scrolling(content), size, skip, mainButton("Next", next))
	s.focus(s.fields[0].entry)
}

// startDemo opens the demo in a window of its own, on the next pair of ports that Pat can use.
func startDemo(c *client) {
	const portStep = 10
	air := c.settings.Air
	port := c.settings.Host().Port() + portStep
	c.later(func(cli.View) error {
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
	}, c.onFailure)
}
