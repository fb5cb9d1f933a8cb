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
	"heaviside/ui/cli"
	"heaviside/ui/internal/readout"
)

// How often the console tries.
const (
	pingTries = 4
	callTries = 10
)

// console lets the operator ping, call, chat and broadcast with no host program.
type console struct {
	client  *client
	write   func(from, text string) // adds a line to the journal; for jobs only
	content *fyne.Container

	target, message              *widget.Entry
	ping, call, disconnect, send *widget.Button
	answer                       *widget.Check
	transcript                   *widget.RichText
	scroll                       *container.Scroll
	lines                        []readout.Line
	lookingBack                  bool // the operator has scrolled up
}

func newConsole(client *client, write func(from, text string)) *console {
	c := &console{
		client:     client,
		write:      write,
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
	c.disconnect = widget.NewButton("Disconnect", func() { c.client.later(hostCommand("DISCONNECT"), c.report) })
	c.send = widget.NewButtonWithIcon("Broadcast", theme.MailSendIcon(), c.submit)
	c.answer = widget.NewCheck("Answer calls", c.setAnswering)
	c.message.OnSubmitted = func(string) { c.submit() }
	c.scroll = container.NewVScroll(c.transcript)
	c.scroll.OnScrolled = func(at fyne.Position) {
		bottom := at.Y + c.scroll.Size().Height
		lastLine := c.transcript.Size().Height - theme.TextSize()
		c.lookingBack = bottom < lastLine
	}
	buttons := container.NewHBox(c.ping, c.call, c.disconnect, c.answer)
	top := container.NewBorder(nil, nil, nil, buttons, c.target)
	bottom := container.NewBorder(nil, nil, nil, c.send, c.message)
	c.content = container.NewBorder(top, bottom, nil, nil, c.scroll)
	return c
}

func (c *console) setAnswering(on bool) {
	c.client.later(func(station cli.View) error {
		station.Hub.Answer(on)
		return nil
	}, c.report)
}

func (c *console) report(err error) {
	if err == nil {
		return
	}
	c.client.later(func(cli.View) error {
		c.write("", readout.Fault(err))
		return nil
	}, func(error) {})
}

// address pings or calls the station whose call sign has been typed.
func (c *console) address(command string, tries int, doing string) {
	target, err := protocol.ParseCallSign(strings.TrimSpace(c.target.Text))
	if err != nil {
		c.report(err)
		return
	}
	c.client.transmit(func(station cli.View) error {
		_, err := station.Hub.Command(fmt.Sprintf("%s %v %d", command, target, tries))
		if err == nil {
			c.write("", fmt.Sprintf("%s %v…", doing, target))
		}
		return err
	}, c.report)
}

// submit sends the message in the link, or with none broadcasts it. If it cannot, the text stays where it was typed.
func (c *console) submit() {
	text := c.message.Text
	if text == "" {
		return
	}
	c.message.SetText("")
	c.client.transmit(func(station cli.View) error {
		err := station.Hub.Say([]byte(text + "\n"))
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
	action := "Broadcast"
	hint := "Text for anyone listening"
	if linked {
		action = "Send"
		hint = "Text for the other station"
	}
	if hint != c.message.PlaceHolder {
		c.send.SetText(action)
		c.message.SetPlaceHolder(hint)
	}
	if readout.Replaced(c.lines, s.Journal.Lines) && c.content.Visible() {
		c.show(s.Journal.Lines)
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
		from := &widget.TextSegment{Text: line.From + ": ", Style: widget.RichTextStyleStrong}
		text := &widget.TextSegment{Text: readout.Plain(line.Text), Style: widget.RichTextStyleParagraph}
		c.transcript.Segments = append(c.transcript.Segments, from, text)
	}
	c.transcript.Refresh()
	c.scroll.Refresh()
	if following {
		c.scroll.ScrollToBottom()
	}
}
