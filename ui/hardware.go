//go:build !nogui

package ui

import (
	"cmp"
	"strings"

	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/tnc/audio"
	"heaviside/ui/cli"
	"heaviside/ui/internal/equipment"
	"heaviside/ui/internal/readout"
)

// hardware is what is plugged in. Listing it opens nothing.
type hardware struct {
	ports   []rig.Port
	keyers  []rig.KeyingChip
	devices [2][]audio.Device // by direction
	trouble error
}

// inventory is the hardware as last listed, and the means to list it again.
type inventory struct {
	hardware
	later      func(job, func(error))
	listPorts  func() ([]rig.Port, error)
	listHamlib func() ([]rig.HamlibRadio, error)
}

func newInventory(later func(job, func(error))) *inventory {
	return &inventory{later: later, listPorts: rig.Ports, listHamlib: rig.HamlibRadios}
}

// survey lists the hardware afresh, away from the window.
func (i *inventory) survey(done func()) {
	var found hardware
	i.later(func(station cli.View) error {
		var portErr, captureErr, playbackErr error
		found.ports, portErr = i.listPorts()
		found.devices[audio.Capture], captureErr = station.Loop.Devices(audio.Capture)
		found.devices[audio.Playback], playbackErr = station.Loop.Devices(audio.Playback)
		found.keyers = rig.KeyingChips()
		return cmp.Or(captureErr, playbackErr, portErr)
	}, func(err error) {
		i.hardware = found
		i.trouble = err
		done()
	})
}

// listEquipment asks Hamlib for its radios, away from the window. missing says why they are not there.
func (i *inventory) listEquipment(done func(items []equipment.Item, missing error)) {
	var hamlib []rig.HamlibRadio
	i.later(func(cli.View) (err error) {
		hamlib, err = i.listHamlib()
		return err
	}, func(err error) {
		done(equipment.List(hamlib, i.ports), err)
	})
}

var deviceSettings = map[string]audio.Direction{"CAPTURE": audio.Capture, "PLAYBACK": audio.Playback}

// bridgeChip is in the description of most ports, where it would push the radio's name out of sight.
const bridgeChip = " USB to UART Bridge Controller"

func (h *hardware) portOptions(prefix, labelPrefix string) (options []option) {
	for _, port := range h.ports {
		label := labelPrefix + strings.Replace(port.String(), bridgeChip, "", 1)
		options = append(options, option{prefix + port.Name, label})
	}
	return options
}

func (h *hardware) keyerOptions(prefix string) (options []option) {
	for _, d := range h.keyers {
		options = append(options, option{prefix + d.Path, "The sound chip " + d.ID + " (" + d.Path + ")"})
	}
	return options
}

// optionsFor returns a setting's list, and an example of what may be typed besides.
// Both are empty for a setting that is only typed.
func (h *hardware) optionsFor(setting tnc.Setting, s *tnc.Settings) (options []option, example string) {
	values := setting.Choices
	none := []option{{"NONE", "None"}}
	direction, isDevice := deviceSettings[setting.Name]
	switch {
	case isDevice:
		options = none
		for _, device := range h.devices[direction] {
			label := string(device.Label(h.devices[direction]))
			options = append(options, option{label, label})
		}
		return options, "A name, such as plughw:1,0"
	case setting.Name == "RADIOCTRLPORT":
		return append(none, h.portOptions("", "")...), "A port, or an address such as 127.0.0.1:4532"
	case setting.Name == "SERIALPORT":
		return append(none, h.portOptions("", "")...), "A port, or PTY:path for one of our own"
	case setting.Name == "RADIOPTT":
		return h.keyingOptions(), "Such as RTS:COM4 or GPIO:17"
	case setting.Name == "RADIOCTRLBAUD":
		values = []string{"0", "4800", "9600", "19200", "38400", "57600", "115200"}
		example = "1200 to 230400"
	case setting.Offer != nil:
		values = setting.Offer(s)
	}
	for _, value := range values {
		options = append(options, option{value, readout.ChoiceLabel(setting.Name, value)})
	}
	return options, example
}

func (h *hardware) keyingOptions() (options []option) {
	for _, method := range []rig.Method{rig.ByHost, rig.ByVOX, rig.ByCAT, rig.ByRigctld, rig.ByFlrig} {
		options = append(options, option{string(method), keyingLabel(rig.Keying{Method: method})})
	}
	options = append(options, h.portOptions("RTS:", "RTS of ")...)
	options = append(options, h.portOptions("DTR:", "DTR of ")...)
	return append(options, h.keyerOptions("CM108:")...)
}

var methodLabels = map[rig.Method]string{
	rig.ByHost:    "My mail program",
	rig.ByVOX:     "The sound itself (VOX)",
	rig.ByCAT:     "A command to the radio (CAT)",
	rig.ByRigctld: "A running rigctld",
	rig.ByFlrig:   "flrig",
	rig.ByRTS:     "RTS of",
	rig.ByDTR:     "DTR of",
	rig.ByCM108:   "The sound chip",
	rig.ByGPIO:    "The GPIO pin",
}

func keyingLabel(k rig.Keying) string {
	label := cmp.Or(methodLabels[k.Method], "The lines of")
	return strings.TrimSpace(label + " " + k.Where)
}
