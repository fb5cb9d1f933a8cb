//go:build !nogui

package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/protocol"
	"heaviside/ui/internal/readout"
	"heaviside/waterfall"
)

// header is the top of the window: the state, who is linked, the lamps, Abort, and any advice.
type header struct {
	content                *fyne.Container
	state, ptt, busy, host *waterfall.Lamp
	parties, advice        *widget.Label
	banner                 *fyne.Container
	abort                  *widget.Button
	told                   readout.Parties
}

func newHeader(abort func()) *header {
	h := &header{
		state:   waterfall.NewLamp("", 78, stateColor),
		ptt:     waterfall.NewLamp("PTT", 38, pttColor),
		busy:    waterfall.NewLamp("BUSY", 44, busyColor),
		host:    waterfall.NewLamp("HOST", 44, hostColor),
		parties: &widget.Label{TextStyle: fyne.TextStyle{Bold: true}, Truncation: fyne.TextTruncateEllipsis},
		advice:  &widget.Label{Importance: widget.WarningImportance, Wrapping: fyne.TextWrapWord},
		abort:   widget.NewButtonWithIcon("Abort", theme.MediaStopIcon(), abort),
	}
	warning := widget.NewIcon(theme.NewWarningThemedResource(theme.WarningIcon()))
	h.banner = container.NewBorder(nil, nil, warning, nil, h.advice)
	h.banner.Hide()
	right := container.NewHBox(h.ptt, h.busy, h.host, h.abort)
	top := container.NewBorder(nil, nil, h.state, right, h.parties)
	h.content = container.NewVBox(top, h.banner)
	return h
}

func (h *header) draw(s *readout.Snapshot) {
	status := &s.Status
	h.state.SetText(s.State(), status.State != protocol.Offline)
	h.ptt.Set(status.Keyed)
	h.busy.Set(status.Busy)
	h.host.Set(s.Company.Hosts > 0)
	if now := s.Parties(); now != h.told {
		h.told = now
		h.parties.SetText(now.String())
	}
	if text := s.Advice(); text != h.advice.Text {
		h.advice.SetText(text)
		h.banner.Hidden = text == ""
		h.content.Refresh()
	}
}
