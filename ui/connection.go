//go:build !nogui

package ui

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"heaviside/ui/internal/equipment"
	"heaviside/ui/internal/readout"
)

// connection is the page that joins an item to its port and its sound devices.
type connection struct {
	*walk
	sheet   *sheet
	place   *picker // nil if the item has none
	connect *widget.Button
	proof   *widget.Label
	tryRTS  *fyne.Container
	more    fyne.CanvasObject
	joined  bool // the settings are this item's, at this place
	failure error
	// proposals show a likely sound device, which is not chosen until the operator goes on.
	proposals []*field
}

// showPresentConnection opens the page for what is in use, or else asks what that is.
func (p *panel) showPresentConnection() {
	w := &walk{panel: p}
	p.listEquipment(func(items []equipment.Item, _ error) {
		if item, found := equipment.InUse(items, p.settings.Radio); found {
			w.take(item)
		} else {
			w.showChoice()
		}
	})
}

func (w *walk) showConnection() {
	s, item := w.newSheet(), w.item
	c := &connection{walk: w, sheet: s, proof: paragraph("")}
	_, c.joined = equipment.InUse([]equipment.Item{item}, w.settings.Radio)
	content := container.NewVBox()
	if item.Place != equipment.Nowhere {
		content.Add(c.placeRow())
	}
	c.tryRTS = container.NewBorder(
		nil,
		nil,
		nil,
		container.NewCenter(widget.NewButton("Try with RTS", c.raiseRTS)),
		note(
			"This radio may answer only while RTS is raised. If your cable keys the transmitter by RTS, that will key it.",
		),
	)
	c.more = s.folded("RADIOPTT", "RADIOPTTINPUT", "RADIOCTRLBAUD", "RADIOCTRLRTS", "RADIOICOMADD", "RADIOMODE")
	content.Add(c.proof)
	content.Add(c.tryRTS)
	content.Add(s.form("CAPTURE", "PLAYBACK"))
	if item.Advice != nil {
		content.Add(labelled("Set on it", paragraph(strings.Join(item.Advice, "\n"))))
	}
	content.Add(c.more)
	s.tick = c.follow
	w.survey(c.propose)
	s.show(w.title(connectionPage, item.Name), s.scrolling(content), pageSize,
		widget.NewButton("Back", w.showChoice), mainButton("Next", s.then(func() { c.join(w.showCheck) })))
	if c.connect != nil {
		w.window.Canvas().Focus(c.connect)
	}
}

func (c *connection) placeRow() fyne.CanvasObject {
	label, example := "Port", "A port, such as COM5 or /dev/ttyUSB0"
	switch c.item.Place {
	case equipment.SoundChip:
		label = "Device"
		example = "Such as 0D8C:0012 or /dev/hidraw0"
	case equipment.Server:
		label = "It runs"
		example = "An address and a port, such as 192.168.1.5:4532"
	default:
	}
	c.place = newPicker(example, func(value string) string { return value }, func(string) {
		c.joined = false
		c.failure = nil
	})
	if c.joined {
		c.place.show(c.item.PlaceIn(c.settings.Radio))
	}
	// Opening a port can pulse its lines, so even one that is proposed waits for this.
	c.connect = widget.NewButton("Connect", func() { c.joined = false; c.join(func() {}) })
	return labelled(label, container.NewBorder(nil, nil, nil, container.NewVBox(c.connect), c.place.content))
}

// propose fills in the likely place and sound devices, where none has been chosen.
func (c *connection) propose() {
	h, place := &c.hardware, ""
	switch c.item.Place {
	case equipment.SerialPort:
		c.place.setOptions(h.portOptions("", ""))
		if port, found := c.item.LikelyPort(h.ports); found {
			place = port.Name
		}
	case equipment.SoundChip:
		c.place.setOptions(h.keyerOptions(""))
		if len(h.keyers) == 1 {
			place = h.keyers[0].Path
		}
	case equipment.Server:
		c.place.setOptions([]option{{"", "On this computer, at its usual port"}})
	case equipment.Nowhere:
	}
	if c.place != nil && c.place.value == "" {
		c.place.show(place)
	}
	for _, f := range c.sheet.fields {
		if direction, isDevice := deviceSettings[f.setting.Name]; isDevice && f.shown == "NONE" {
			if device, found := c.item.LikelyDevice(h.devices[direction]); found {
				c.proposals = append(c.proposals, f)
				f.show(string(device.Label(h.devices[direction])))
			}
		}
	}
}

// join applies the item's settings, unless they apply already.
func (c *connection) join(then func()) {
	for _, f := range c.proposals {
		if f.shown == "NONE" && f.picker.value != f.shown {
			f.apply(f.picker.value)
		}
	}
	place := ""
	if c.place != nil {
		c.place.entry.left()
		place = c.place.value
	}
	switch needsPlace := c.item.Place == equipment.SerialPort || c.item.Place == equipment.SoundChip; {
	case c.joined:
		then()
	case needsPlace && place == "":
		c.failure = errors.New("choose where it is plugged in first")
	default:
		c.chooseAll(c.item.Choices(c.settings.Radio, place), func(err error) {
			c.failure = err
			c.joined = err == nil
			if c.joined && c.panel.sheet == c.sheet {
				then()
			}
		})
	}
}

func (c *connection) raiseRTS() {
	setting := "RADIOHANDSHAKE"
	if strings.HasPrefix(c.item.Model.Name, "HAMLIB:") {
		setting = "RADIOCTRLRTS"
	}
	c.choose(setting, "TRUE", c.complain)
}

func (c *connection) follow() {
	text := ""
	importance := widget.MediumImportance
	radio := &c.settings.Radio
	switch trouble := cmp.Or(c.failure, c.hardware.trouble); {
	case trouble != nil:
		text = readout.Fault(trouble)
		importance = widget.DangerImportance
	case !c.joined && c.item.Place == equipment.SerialPort && len(c.hardware.ports) == 0:
		text = "No serial port is plugged in. Plug it in, switch it on, and choose it again."
	case !c.joined:
	case c.status.RadioTrouble != nil:
		text = readout.Fault(c.status.RadioTrouble)
		importance = widget.DangerImportance
	case c.status.RadioAnswers:
		text = fmt.Sprintf("The radio answers. Its dial is at %.3f kHz.", c.settings.Dial)
		importance = widget.SuccessImportance
	case radio.Tunable():
		text = "Looking for the radio…"
	}
	offerRTS := c.joined && c.status.RadioTrouble != nil && c.item.Model.MayNeedRTS() && radio.NoRTSProbe && !radio.RTS
	moreApplies := c.joined && c.item.Model != nil
	c.more.(*widget.Accordion).Hidden = !moreApplies
	if text != c.proof.Text || c.proof.Hidden != (text == "") || offerRTS == c.tryRTS.Hidden {
		c.proof.Text = text
		c.proof.Importance = importance
		c.proof.Hidden = text == ""
		c.tryRTS.Hidden = !offerRTS
		c.sheet.content.Refresh()
	}
}
