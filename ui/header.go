//go:build !nogui

package ui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/waterfall"
)

// header is the top of the window: the state, who is linked, the lamps, Abort, and any advice.
type header struct {
	content                *fyne.Container
	state, ptt, busy, host *waterfall.Lamp
	parties, advice        *widget.Label
	banner                 *fyne.Container
	abort                  *widget.Button
	told                   parties
}

// parties is what the header's line of text is made from.
type parties struct {
	own, peer protocol.CallSign
	width     protocol.Bandwidth
	dial      tnc.Kilohertz
	air       protocol.Air
	fast      bool
}

func newHeader(abort func()) *header {
	h := &header{
		state: waterfall.NewLamp("", 78, stateColor), ptt: waterfall.NewLamp("PTT", 38, pttColor),
		busy: waterfall.NewLamp("BUSY", 44, busyColor), host: waterfall.NewLamp("HOST", 44, hostColor),
		parties: &widget.Label{TextStyle: fyne.TextStyle{Bold: true}, Truncation: fyne.TextTruncateEllipsis},
		advice:  &widget.Label{Importance: widget.WarningImportance, Wrapping: fyne.TextWrapWord},
		abort:   widget.NewButtonWithIcon("Abort", theme.MediaStopIcon(), abort),
	}
	h.banner = container.NewBorder(nil, nil, widget.NewIcon(theme.NewWarningThemedResource(theme.WarningIcon())), nil, h.advice)
	h.banner.Hide()
	h.content = container.NewVBox(container.NewBorder(nil, nil, h.state, container.NewHBox(h.ptt, h.busy, h.host, h.abort), h.parties), h.banner)
	return h
}

func (h *header) draw(s *snapshot) {
	status := &s.status
	h.state.SetText(describeState(status.State, !status.Peer.IsZero()), status.State != protocol.Offline)
	h.ptt.Set(status.Keyed)
	h.busy.Set(status.Busy)
	h.host.Set(s.company.Hosts > 0)
	if now := (parties{s.settings.MyCall, status.Peer, status.Width, s.settings.Dial, s.settings.Air, status.Fast.InUse}); now != h.told {
		h.told = now
		h.parties.SetText(now.String())
	}
	if text := advice(status, &s.settings, s.company, s.journal.failure); text != h.advice.Text {
		h.advice.SetText(text)
		h.banner.Hidden = text == ""
		h.content.Refresh()
	}
}

func (p parties) String() string {
	text := p.own.String()
	if p.own.IsZero() {
		text = "No call sign"
	}
	if !p.peer.IsZero() {
		text += " – " + p.peer.String()
	}
	waveform := p.air.String()
	if p.fast {
		waveform = "Kennelly"
	}
	text += fmt.Sprintf("  ·  %s %d Hz", waveform, p.width)
	if p.dial > 0 {
		text += fmt.Sprintf("  ·  %.2f kHz", p.dial)
	}
	return text
}
