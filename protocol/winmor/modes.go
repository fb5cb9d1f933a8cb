// Package winmor defines WINMOR's frames: their types, their data modes and their bytes.
// Package modem turns them into audio and back, and package link decides which to send.
// Section numbers are those of the specification, revision 1.0.7.
package winmor

import (
	"fmt"
	"strings"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/fec"
)

// The bandwidths of a link.
const (
	Narrow protocol.Bandwidth = 500
	Wide   protocol.Bandwidth = 1600
)

// The waveform of section 6.1.
const (
	PulseSamples = 128 // a symbol of the pilot or of PSK
	ToneSamples  = 256 // one of FSK
	PilotSymbols = 20  // with the sync
	TypeSymbols  = 4
	// MostExtension is the symbols by which a pilot may be longer, for VOX.
	MostExtension = 12

	ToneSpacing    dsp.Hz = 46.875
	carrierSpacing        = 4 * ToneSpacing
	flushSymbols          = 8
)

// Modulation is how bits become symbols.
type Modulation int

// The modulations. PSK is trellis coded.
const (
	FSK4 Modulation = iota
	PSK4
	PSK8
	PSK16
)

// Bits is the number of bits that a symbol carries.
func (m Modulation) Bits() int { return [...]int{2, 1, 2, 3}[m] }

// Layout is the shape of a frame's body: a block on each carrier.
type Layout struct {
	Modulation Modulation
	Carriers   int
	BlockSize  int
}

func (l Layout) symbolSamples() int {
	if l.Modulation == FSK4 {
		return ToneSamples
	}
	return PulseSamples
}

func (l Layout) symbols() int {
	values := l.BlockSize * 8 / l.Modulation.Bits()
	if l.Modulation == FSK4 {
		return values
	}
	return 1 + values + flushSymbols // a reference pulse comes first
}

// Samples is the length of the body.
func (l Layout) Samples() int { return l.symbols() * l.symbolSamples() }

// Duration is how long a whole frame lasts, with the usual pilot.
func (l Layout) Duration() time.Duration {
	return dsp.Duration(PilotSymbols*PulseSamples + TypeSymbols*ToneSamples + l.Samples())
}

// Width is the bandwidth that the frame takes.
func (l Layout) Width() protocol.Bandwidth {
	if l.Carriers > 2 {
		return Wide
	}
	return Narrow
}

// Mode is a way of carrying packets.
type Mode struct {
	Name protocol.ModeName
	Type Type
	Layout
	PacketSize int // the most data on one carrier
	// A packet goes first with the Weak code. Its repeat is the parity of the Strong one alone. Broadcasts have none.
	Weak, Strong fec.ReedSolomon
}

// packetOverhead is the session, PSN, count and CRC. A broadcast has the PSN again in place of the session.
const packetOverhead = 6

// MessageSize is the bytes of a block that the codes protect.
func (m *Mode) MessageSize() int { return m.PacketSize + packetOverhead }

// Capacity is the most data in one frame.
func (m *Mode) Capacity() int { return m.Carriers * m.PacketSize }

// Fits reports whether a link of this width may use the mode (section 6.1).
func (m *Mode) Fits(width protocol.Bandwidth) bool { return m.Width() == width || m.Robust() }

// Robust reports whether the mode is one of the three that every link may use.
func (m *Mode) Robust() bool { return m.Carriers == 2 && m.Modulation <= PSK4 }

// Modes lists the data modes of a link.
var Modes = numbered([]*Mode{
	// name, modulation, carriers and block size, then bytes of data, weak parity and strong parity on each carrier
	newMode("FSK4_2CarShort", Layout{FSK4, 2, 16}, 6, 4, 14),
	newMode("FSK4_2Car", Layout{FSK4, 2, 48}, 22, 20, 46),
	newMode("PSK4_2Car", Layout{PSK4, 2, 48}, 34, 8, 46),
	newMode("PSK8_2Car", Layout{PSK8, 2, 94}, 72, 16, 92),
	newMode("PSK16_2Car", Layout{PSK16, 2, 141}, 108, 26, 138),
	newMode("FSK4_8Car", Layout{FSK4, 8, 48}, 22, 20, 46),
	newMode("PSK4_8Car", Layout{PSK4, 8, 48}, 34, 8, 46),
	newMode("PSK8_8Car", Layout{PSK8, 8, 94}, 72, 16, 92),
	newMode("PSK16_8Car", Layout{PSK16, 8, 141}, 108, 26, 138),
})

// BroadcastModes are those of section 7.1, by their width.
var BroadcastModes = map[protocol.Bandwidth]*Mode{
	Narrow: {Name: "FEC500", Type: 13, Layout: Layout{FSK4, 2, 48}, PacketSize: 22, Weak: 20},
	Wide:   {Name: "FEC1600", Type: 14, Layout: Layout{FSK4, 8, 48}, PacketSize: 22, Weak: 20},
}

func newMode(name protocol.ModeName, layout Layout, data int, weak, strong fec.ReedSolomon) *Mode {
	return &Mode{Name: name, Layout: layout, PacketSize: data, Weak: weak, Strong: strong}
}

func numbered(modes []*Mode) []*Mode {
	for i, m := range modes {
		m.Type = firstModeType + Type(i)
	}
	return modes
}

// ParseMode finds one of Modes by its name, in any letter case.
func ParseMode(name string) (*Mode, error) {
	var names []string
	for _, m := range Modes {
		if strings.EqualFold(name, string(m.Name)) {
			return m, nil
		}
		names = append(names, string(m.Name))
	}
	return nil, fmt.Errorf("%q is not one of %s", name, strings.Join(names, ", "))
}
