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
	sheet *sheet
	item  equipment.Item

	place   *picker // nil if the item has none
	connect *widget.Button
	proof   *widget.Label
	tryRTS  *fyne.Container
	more    *widget.Accordion
	joined  bool // the settings are this item's, at this place
	failure error
	// proposals show a likely sound device, which is not chosen until the operator goes on.
	proposals []*field
}

// showPresentConnection opens the page for what is in use, or else asks what that is.
func (w *wizard) showPresentConnection() {
	w.sheets.inventory.listEquipment(func(items []equipment.Item, _ error) {
		if item, found := equipment.InUse(items, w.sheets.client.settings.Radio); found {
			w.take(item)
		} else {
			w.showChoice()
		}
	})
}

func (w *wizard) showConnection() {
	s := w.newSheet()
	c := &connection{sheet: s, item: w.item, proof: paragraph("")}
	c.joined = c.item.Describes(s.client.settings.Radio)
	content := c.newContent()
	s.tick = c.follow
	w.sheets.inventory.survey(c.propose)
	back := widget.NewButton("Back", w.showChoice)
	next := mainButton("Next", s.then(func() { c.join(w.showCheck) }))
	s.show(w.title(connectionPage, c.item.Name), s.scrolling(content), pageSize, back, next)
	if c.connect != nil {
		s.focus(c.connect)
	}
}

const rtsWarning = "This radio may answer only while RTS is raised. " +
	"If your cable keys the transmitter by RTS, that will key it."

func (c *connection) newContent() fyne.CanvasObject {
	content := container.NewVBox()
	if c.item.Place != equipment.Nowhere {
		content.Add(c.newPlaceRow())
	}
	raise := container.NewCenter(widget.NewButton("Try with RTS", c.raiseRTS))
	c.tryRTS = container.NewBorder(nil, nil, nil, raise, note(rtsWarning))
	c.more = c.sheet.folded("RADIOPTT", "RADIOPTTINPUT", "RADIOCTRLBAUD", "RADIOCTRLRTS", "RADIOICOMADD", "RADIOMODE")
	content.Add(c.proof)
	content.Add(c.tryRTS)
	content.Add(c.sheet.form("CAPTURE", "PLAYBACK"))
	if c.item.Advice != nil {
		content.Add(labelled("Set on it", paragraph(strings.Join(c.item.Advice, "\n"))))
	}
	content.Add(c.more)
	return content
}

func (c *connection) newPlaceRow() fyne.CanvasObject {
	label := "Port"
	example := "A port, such as COM5 or /dev/ttyUSB0"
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
		c.place.show(c.item.PlaceIn(c.sheet.client.settings.Radio))
	}
	// Opening a port can pulse its lines, so even one that is proposed waits for this.
	c.connect = widget.NewButton("Connect", func() {
		c.joined = false
		c.join(func() {})
	})
	return labelled(label, container.NewBorder(nil, nil, nil, container.NewVBox(c.connect), c.place.content))
}

// propose fills in the likely place and sound devices, where none has been chosen.
func (c *connection) propose() {
	c.proposePlace()
	c.proposeDevices()
}

func (c *connection) proposePlace() {
	h := c.sheet.hardware
	place := ""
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
}

func (c *connection) proposeDevices() {
	for _, f := range c.sheet.fields {
		direction, isDevice := deviceSettings[f.setting.Name]
		needsDevice := isDevice && f.shown == "NONE"
		if !needsDevice {
			continue
		}
		devices := c.sheet.hardware.devices[direction]
		if device, found := c.item.LikelyDevice(devices); found {
			c.proposals = append(c.proposals, f)
			f.show(string(device.Label(devices)))
		}
	}
}

// join applies the item's settings, unless they apply already.
func (c *connection) join(then func()) {
	for _, f := range c.proposals {
		stillProposed := f.shown == "NONE" && f.picker.value != f.shown
		if stillProposed {
			f.apply(f.picker.value)
		}
	}
	place := ""
	if c.place != nil {
		c.place.entry.left()
		place = c.place.value
	}
	needsPlace := c.item.Place == equipment.SerialPort || c.item.Place == equipment.SoundChip
	switch {
	case c.joined:
		then()
	case needsPlace && place == "":
		c.failure = errors.New("choose where it is plugged in first")
	default:
		choices := c.item.Choices(c.sheet.client.settings.Radio, place)
		c.sheet.client.chooseAll(choices, func(err error) {
			c.failure = err
			c.joined = err == nil
			if c.joined && c.sheet.isOpen() {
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
	c.sheet.client.choose(setting, "TRUE", c.sheet.dialogs.complain)
}

// standing says how the connection stands, or nothing.
func (c *connection) standing() (string, widget.Importance) {
	status := &c.sheet.client.status
	settings := &c.sheet.client.settings
	trouble := cmp.Or(c.failure, c.sheet.hardware.trouble)
	lacksPort := c.item.Place == equipment.SerialPort && len(c.sheet.hardware.ports) == 0
	switch {
	case trouble != nil:
		return readout.Fault(trouble), widget.DangerImportance
	case !c.joined && lacksPort:
		return "No serial port is plugged in. Plug it in, switch it on, and choose it again.", widget.MediumImportance
	case !c.joined:
		return "", widget.MediumImportance
	case status.RadioTrouble != nil:
		return readout.Fault(status.RadioTrouble), widget.DangerImportance
	case status.RadioAnswers:
		return fmt.Sprintf("The radio answers. Its dial is at %.3f kHz.", settings.Dial), widget.SuccessImportance
	case settings.Radio.Tunable():
		return "Looking for the radio…", widget.MediumImportance
	default:
		return "", widget.MediumImportance
	}
}

func (c *connection) mightAnswerWithRTS() bool {
	radio := &c.sheet.client.settings.Radio
	isSilent := c.joined && c.sheet.client.status.RadioTrouble != nil
	rtsUntried := radio.NoRTSProbe && !radio.RTS
	return isSilent && rtsUntried && c.item.Model.MayNeedRTS()
}

func (c *connection) follow() {
	moreApplies := c.joined && c.item.Model != nil
	c.more.Hidden = !moreApplies

	text, importance := c.standing()
	hasText := text != ""
	offerRTS := c.mightAnswerWithRTS()
	proofChanged := text != c.proof.Text || hasText != c.proof.Visible()
	offerChanged := offerRTS != c.tryRTS.Visible()
	if proofChanged || offerChanged {
		c.proof.Text = text
		c.proof.Importance = importance
		c.proof.Hidden = !hasText
		c.tryRTS.Hidden = !offerRTS
		c.sheet.content.Refresh()
	}
}
