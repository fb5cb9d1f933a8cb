// Package equipment is what an operator may have, and the settings that follow from it.
package equipment

import (
	"cmp"
	"slices"
	"strings"

	"heaviside/rig"
)

// Place is what must be chosen before an item can be reached.
type Place int

// The places.
const (
	Nowhere Place = iota
	SerialPort
	SoundChip
	Server
)

// Item is a radio, an interface or a program.
type Item struct {
	Name, Note string
	Place      Place
	Model      *rig.Model // nil unless a radio is controlled
	Keying     rig.Method
	// Advice is the few things to set on it.
	Advice []string
	// soundHints are parts of the names that its sound card goes by.
	soundHints []string
}

var (
	codec = []string{"codec", "pcm290"} // Texas Instruments' chips, as in Icom's and Yaesu's radios and the SignaLink
	cm108 = []string{"usb pnp", "usb audio device", "cm108", "cm119"}
)

func mustModel(name string) *rig.Model {
	at := slices.IndexFunc(rig.Models, func(m *rig.Model) bool { return m.Name == name })
	return rig.Models[at]
}

var others = []Item{
	{
		Name:       "SignaLink, or any interface with VOX",
		Note:       "Interface",
		Keying:     rig.ByVOX,
		soundHints: codec,
		Advice:     []string{"Turn its delay (DLY) to the least."},
	},
	{Name: "Digirig Mobile", Note: "Interface", Place: SerialPort, Keying: rig.ByRTS, soundHints: cm108},
	{
		Name:       "Digirig Lite, AIOC or another CM108 board",
		Note:       "Interface",
		Place:      SoundChip,
		Keying:     rig.ByCM108,
		soundHints: cm108,
	},
	{Name: "An interface that keys by RTS", Note: "Interface", Place: SerialPort, Keying: rig.ByRTS},
	{Name: "An interface that keys by DTR", Note: "Interface", Place: SerialPort, Keying: rig.ByDTR},
	{
		Name:   "flrig",
		Note:   "Program",
		Place:  Server,
		Model:  mustModel("FLRIG"),
		Keying: rig.ByCAT,
		Advice: []string{"Start flrig first, and keep it running."},
	},
	{
		Name:   "A rigctld that is running already",
		Note:   "Program",
		Place:  Server,
		Model:  mustModel("RIGCTLD"),
		Keying: rig.ByCAT,
	},
	{
		Name:   "My mail program keys it",
		Note:   "Program",
		Keying: rig.ByHost,
		Advice: []string{"Turn PTT control on in the mail program."},
	},
}

// makers goes by the start of a model's name.
var makers = []struct{ prefix, name string }{
	{"IC-", "Icom"},
	{"TS-", "Kenwood"},
	{"FT", "Yaesu"},
	{"K", "Elecraft"},
	{"Q", "QRP Labs"},
}

func makerOf(m *rig.Model) string {
	for _, maker := range makers {
		if strings.HasPrefix(m.Name, maker.prefix) {
			return maker.name
		}
	}
	return "Xiegu" // whose names have no prefix in common
}

const usbData = "Mode: USB-D (upper sideband, data), with the widest filter."

// menus holds only what a source gives. docs/radios.md names them.
var menus = map[string][]string{
	"IC-7300":  {usbData, "Set, Connectors, DATA MOD: USB.", "Set, Connectors, USB SEND: OFF."},
	"IC-9700":  {usbData, "Set, Connectors, DATA MOD: USB."},
	"IC-7610":  {usbData, "MOD Input, DATA1 MOD: USB."},
	"TS-590S":  {"Mode: USB with DATA on.", "Menu 63, the audio input for data: USB."},
	"TS-590SG": {"Mode: USB with DATA on.", "Menu 69, the audio input for data: USB."},
	"FT-991":   ft991,
	"FT-991A":  ft991,
	"FT-891":   {"Mode: DATA.", "08-01 DATA MODE: OTHERS.", "08-09 DATA IN SELECT: REAR.", "08-12 DATA BFO: USB."},
	"FTDX10": {
		"Mode: DATA-U.", "MOD SOURCE: REAR, and REAR SELECT: USB.", "Of its two ports, choose the Enhanced one.",
	},
}

var ft991 = []string{
	"Mode: DATA-USB.", "062 DATA MODE: OTHERS.", "070, the input for data: REAR.", "072 DATA PORT SELECT: USB.",
}

func radio(name, note string, m *rig.Model) Item {
	advice := menus[m.Name]
	if advice == nil {
		advice = []string{
			"Mode: upper sideband for data, with the widest filter.",
			"Have it take its audio from the computer, with compression off.",
		}
	}
	return Item{
		Name:       name,
		Note:       note,
		Place:      SerialPort,
		Model:      m,
		Keying:     rig.ByCAT,
		Advice:     advice,
		soundHints: append([]string{strings.ToLower(m.Name)}, codec...),
	}
}

// List has the radios that a port names first, then interfaces and programs, our own radios, and Hamlib's others.
func List(hamlib []rig.HamlibRadio, ports []rig.Port) []Item {
	var plugged, radios []Item
	known := map[string]bool{}
	for _, m := range rig.Models {
		if slices.ContainsFunc(others, func(other Item) bool { return other.Model == m }) {
			continue
		}
		item := radio(makerOf(m)+" "+m.Name, "", m)
		known[bare(item.Name)] = true
		if slices.ContainsFunc(ports, item.isNamedBy) {
			item.Note = "Plugged in"
			plugged = append(plugged, item)
		} else {
			radios = append(radios, item)
		}
	}
	for _, h := range hamlib {
		item := radio(h.Maker+" "+h.Name, "Through Hamlib", h.Model)
		if known[bare(item.Name)] {
			continue
		}
		if h.Maker == "Hamlib" { // it plays these itself
			item.Place = Nowhere
		}
		radios = append(radios, item)
	}
	slices.SortStableFunc(radios, func(a, b Item) int {
		return cmp.Or(cmp.Compare(a.Note, b.Note), cmp.Compare(a.Name, b.Name))
	})
	return slices.Concat(plugged, others, radios)
}

// bare leaves out what people type in different ways.
func bare(text string) string {
	return strings.ToLower(strings.NewReplacer("-", "", " ", "").Replace(text))
}

// Search keeps the items that have every word.
func Search(items []Item, words string) []Item {
	return slices.DeleteFunc(slices.Clone(items), func(item Item) bool { return !item.hasAll(words) })
}

func (i Item) hasAll(words string) bool {
	for word := range strings.FieldsSeq(words) {
		if !strings.Contains(bare(i.Name), bare(word)) {
			return false
		}
	}
	return true
}

// Describes reports whether some settings stand for the item. An interface is known only by how it keys.
func (i Item) Describes(c rig.Config) bool {
	if i.Model != c.Model {
		return false
	}
	return i.Model != nil || i.Keying == c.Keying.Method
}

// InUse finds the item that some settings stand for.
func InUse(items []Item, c rig.Config) (Item, bool) {
	at := slices.IndexFunc(items, func(item Item) bool { return item.Describes(c) })
	if at < 0 {
		return Item{}, false
	}
	return items[at], true
}

// Choice is a value for a setting.
type Choice struct{ Setting, Value string }

// Choices are the settings that reach the item at a place, to be made together.
// The rate, the address and the like are kept if they were given for this very item.
func (i Item) Choices(present rig.Config, place string) []Choice {
	if i.Model != nil && i.Describes(present) {
		return i.Settings(place)
	}
	return append(Reset(), i.Settings(place)...)
}

// Reset lets go of any other radio, so that its port is never opened for this one.
// RTS is not tried unasked, since it keys some interfaces.
func Reset() []Choice {
	return []Choice{
		{"RADIOPTT", "HOST"},
		{"RADIOCTRLPORT", "NONE"},
		{"RADIOMODEL", "NONE"},
		{"RADIOPTTON", ""},
		{"RADIOPTTOFF", ""},
		{"RADIOCTRL", "TRUE"},
		{"RADIOCTRLBAUD", "0"},
		{"RADIOCTRLRTS", "FALSE"},
		{"RADIOCTRLDTR", "FALSE"},
		{"RADIOICOMADD", "00"},
		{"RADIOHANDSHAKE", "FALSE"},
	}
}

// Settings reach the item at a place: a port, a device or an address.
func (i Item) Settings(place string) []Choice {
	if i.Model == nil {
		return []Choice{{"RADIOPTT", rig.Keying{Method: i.Keying, Where: place}.String()}}
	}
	return []Choice{
		{"RADIOMODEL", i.Model.Name},
		{"RADIOCTRLPORT", cmp.Or(place, "NONE")},
		{"RADIOPTT", string(i.Keying)},
	}
}

// PlaceIn is where some settings have the item.
func (i Item) PlaceIn(c rig.Config) string {
	if i.Model == nil {
		return c.Keying.Where
	}
	return c.Port
}
