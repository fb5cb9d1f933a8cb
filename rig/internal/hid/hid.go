// Package hid finds USB devices of the HID class and writes reports to them,
// which is how a CM108 sound chip keys a radio.
package hid

import "regexp"

// Device is one that is plugged in.
type Device struct {
	ID   string // vendor and product, such as 0D8C:0012
	Path string
}

// keyers are C-Media's CM108 and CM119 families, their SSS copies, and the AIOC cable.
var keyers = regexp.MustCompile(`^(0D8C:(000[89A-F]|001[23]|013[9AC])|0C76:160[57B]|1209:7388)$`)

// CanKey reports whether it is known to have the CM108's output pins.
func (d Device) CanKey() bool { return keyers.MatchString(d.ID) }
