//go:build !nogui

package ui

import (
	"cmp"
	"slices"
	"strings"

	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/tnc/audio"
	"heaviside/ui/internal/readout"
)

// hardware is what is plugged in. Listing it opens nothing.
type hardware struct {
	ports   []rig.Port
	keyers  []rig.KeyingChip
	devices [2][]audio.Device // by direction
	trouble error
}

// survey lists it afresh, away from the window.
func (p *panel) survey(done func()) {
	var found hardware
	p.later(func() error {
		var errs [3]error
		found.ports, errs[2] = p.listPorts()
		for direction := range found.devices {
			found.devices[direction], errs[direction] = p.view.Loop.Devices(audio.Direction(direction))
		}
		found.keyers = rig.KeyingChips()
		return cmp.Or(errs[:]...)
	}, func(err error) {
		p.hardware = found
		p.hardware.trouble = err
		done()
	})
}

var deviceSettings = map[string]audio.Direction{"CAPTURE": audio.Capture, "PLAYBACK": audio.Playback}

// bridgeChip is in the description of most ports, where it would push the radio's name out of sight.
const bridgeChip = " USB to UART Bridge Controller"

func (h *hardware) portOptions(prefix, labelPrefix string) (options []option) {
	for _, port := range h.ports {
		options = append(options,
			option{prefix + port.Name, labelPrefix + strings.Replace(port.String(), bridgeChip, "", 1)})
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
	switch direction, isDevice := deviceSettings[setting.Name]; {
	case isDevice:
		for _, device := range h.devices[direction] {
			label := string(device.Label(h.devices[direction]))
			none = append(none, option{label, label})
		}
		return none, "A name, such as plughw:1,0"
	case setting.Name == "RADIOCTRLPORT":
		return append(none, h.portOptions("", "")...), "A port, or an address such as 127.0.0.1:4532"
	case setting.Name == "SERIALPORT":
		return append(none, h.portOptions("", "")...), "A port, or PTY:path for one of our own"
	case setting.Name == "RADIOPTT":
		for _, method := range []rig.Method{rig.ByHost, rig.ByVOX, rig.ByCAT, rig.ByRigctld, rig.ByFlrig} {
			options = append(options, option{string(method), keyingLabel(rig.Keying{Method: method})})
		}
		return slices.Concat(options, h.portOptions("RTS:", "RTS of "), h.portOptions("DTR:", "DTR of "),
			h.keyerOptions("CM108:")), "Such as RTS:COM4 or GPIO:17"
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

func keyingLabel(k rig.Keying) string {
	label := cmp.Or(map[rig.Method]string{
		rig.ByHost: "My mail program", rig.ByVOX: "The sound itself (VOX)", rig.ByCAT: "A command to the radio (CAT)", rig.ByRigctld: "A running rigctld", rig.ByFlrig: "flrig",
		rig.ByRTS: "RTS of", rig.ByDTR: "DTR of", rig.ByCM108: "The sound chip", rig.ByGPIO: "The GPIO pin",
	}[k.Method], "The lines of")
	return strings.TrimSpace(label + " " + k.Where)
}
