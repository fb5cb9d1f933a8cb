//go:build !nogui

package ui

import (
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/ui/internal/readout"
)

// How often the console tries.
const pingTries, callTries = 4, 10

// console lets the operator ping, call, chat and broadcast with no host program.
type console struct {
	panel   *panel
	content *fyne.Container

	target, message              *widget.Entry
	ping, call, disconnect, send *widget.Button
	answer                       *widget.Check
	transcript                   *widget.RichText
	scroll                       *container.Scroll
	lines                        []readout.Line
	lookingBack                  bool // the operator has scrolled up
}

func newConsole(p *panel) *console {
	c := &console{
		panel:      p,
		target:     widget.NewEntry(),
		message:    widget.NewEntry(),
		transcript: &widget.RichText{Wrapping: fyne.TextWrapWord, Scroll: container.ScrollNone},
	}
	c.transcript.Segments = []widget.RichTextSegment{
		remark("Ping, call or broadcast from here. No host program is needed."),
	}
	c.target.PlaceHolder = "Call sign"
	c.ping = widget.NewButton("Ping", func() { c.address("PING", pingTries, "Pinging") })
	c.call = widget.NewButton("Call", func() { c.address("ARQCALL", callTries, "Calling") })
	c.disconnect = widget.NewButton("Disconnect", func() { p.run("DISCONNECT", c.report) })
	c.send = widget.NewButtonWithIcon("Broadcast", theme.MailSendIcon(), c.submit)
	c.answer = widget.NewCheck("Answer calls", func(on bool) {
		p.later(func() error { p.view.Hub.Answer(on); return nil }, c.report)
	})
	c.message.OnSubmitted = func(string) { c.submit() }
	c.scroll = container.NewVScroll(c.transcript)
	c.scroll.OnScrolled = func(at fyne.Position) {
		c.lookingBack = at.Y+c.scroll.Size().Height < c.transcript.Size().Height-theme.TextSize()
	}
	c.content = container.NewBorder(
		container.NewBorder(nil, nil, nil, container.NewHBox(c.ping, c.call, c.disconnect, c.answer), c.target),
		container.NewBorder(nil, nil, nil, c.send, c.message), nil, nil, c.scroll)
	return c
}

// write adds a line to the journal, which is on the station's goroutine.
func (c *console) write(from, text string) {
	c.panel.view.Loop.Do(func(*tnc.Station) { c.panel.watcher.Journal.Say(from, text+"\n") })
}

func (c *console) report(err error) {
	if err != nil {
		c.panel.later(func() error { c.write("", readout.Fault(err)); return nil }, func(error) {})
	}
}

func (c *console) address(command string, tries int, doing string) {
	target, err := protocol.ParseCallSign(strings.TrimSpace(c.target.Text))
	if err != nil {
		c.report(err)
		return
	}
	c.panel.transmit(func() error {
		_, err := c.panel.view.Hub.Command(fmt.Sprintf("%s %v %d", command, target, tries))
		if err == nil {
			c.write("", fmt.Sprintf("%s %v…", doing, target))
		}
		return err
	}, c.report)
}

// submit sends the message in the link, or with none broadcasts it. If it cannot, the text stays where it was typed.
func (c *console) submit() {
	text, hub := c.message.Text, c.panel.view.Hub
	if text == "" {
		return
	}
	c.message.SetText("")
	c.panel.transmit(func() error {
		err := hub.Say([]byte(text + "\n"))
		if err == nil {
			c.write("You", text)
		}
		return err
	}, func(err error) {
		c.report(err)
		if err != nil {
			c.message.SetText(text + c.message.Text)
		}
	})
}

func (c *console) draw(s *readout.Snapshot) {
	linked := s.Status.State.Linked()
	setEnabled(c.ping, !linked && s.Settings.Air == protocol.ARDOP)
	setEnabled(c.call, !linked)
	setEnabled(c.disconnect, linked)
	action, hint := "Broadcast", "Text for anyone listening"
	if linked {
		action = "Send"
		hint = "Text for the other station"
	}
	if hint != c.message.PlaceHolder {
		c.send.SetText(action)
		c.message.SetPlaceHolder(hint)
	}
	if lines := s.Journal.Lines; len(lines) > 0 && (len(c.lines) == 0 || &lines[0] != &c.lines[0]) &&
		c.content.Visible() {
		c.show(lines)
	}
}

func remark(text string) *widget.TextSegment {
	style := widget.RichTextStyleParagraph
	style.ColorName = theme.ColorNamePlaceHolder
	return &widget.TextSegment{Text: text, Style: style}
}

// show makes segments by hand, so that nothing received is ever read as markup.
func (c *console) show(lines []readout.Line) {
	following := !c.lookingBack
	c.lines = lines
	c.transcript.Segments = nil
	for _, line := range lines {
		if line.From == "" {
			c.transcript.Segments = append(c.transcript.Segments, remark(readout.Plain(line.Text)))
			continue
		}
		c.transcript.Segments = append(c.transcript.Segments,
			&widget.TextSegment{Text: line.From + ": ", Style: widget.RichTextStyleStrong},
			&widget.TextSegment{Text: readout.Plain(line.Text), Style: widget.RichTextStyleParagraph})
	}
	c.transcript.Refresh()
	c.scroll.Refresh()
	if following {
		c.scroll.ScrollToBottom()
	}
}
