// Package ardop defines ARDOP's frames: their types, their data modes and their bytes.
// Package modem turns them into audio and back, and package link decides which to send.
package ardop

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/fec"
)

// Modulation is how bits become symbols.
type Modulation int

// The modulations.
const (
	FSK4 Modulation = iota
	PSK4
	PSK8
	QAM16 // two rings of PSK8
	FSK8
	FSK16
)

// Bits is the number of bits in a symbol.
func (m Modulation) Bits() int { return [...]int{2, 2, 3, 4, 3, 4}[m] }

func (m Modulation) isFSK() bool { return m == FSK4 || m >= FSK8 }

// Layout is the shape of a frame's body.
type Layout struct {
	Modulation Modulation
	Width      protocol.Bandwidth
	Baud       int
	Blocks     int
	BlockSize  int             // bytes, with the parity
	Code       fec.ReedSolomon // zero if the block has no parity
}

// BlockSymbols is the number of symbols that one block takes.
func (l Layout) BlockSymbols() int { return l.BlockSize * 8 / l.Modulation.Bits() }

// Carriers is the number of carriers, or of groups of tones. Each block has its own if there is room.
// Otherwise they follow one another.
func (l Layout) Carriers() int {
	tonesWidth := l.Blocks * l.Baud << l.Modulation.Bits() // in hertz, if each block had a group of its own
	noRoom := l.Modulation.isFSK() && tonesWidth > int(l.Width)
	if l.Blocks == 0 || noRoom {
		return 1
	}
	return l.Blocks
}

// SymbolSamples is the length of a symbol. It is exact where Baud is rounded.
func (l Layout) SymbolSamples() int { return (dsp.SampleRate + l.Baud/2) / l.Baud }

// Symbols is the length of the body in symbol periods.
func (l Layout) Symbols() int {
	if l.Modulation.isFSK() {
		return l.Blocks / l.Carriers() * l.BlockSymbols()
	}
	return 1 + l.BlockSymbols() // a reference pulse comes first
}

// Duration is how long the body lasts.
func (l Layout) Duration() time.Duration { return dsp.Duration(l.Symbols() * l.SymbolSamples()) }

// Mode is a way of carrying data.
type Mode struct {
	Name protocol.ModeName
	Even Type // the odd type is the next code
	Layout
}

// blockOverhead is a data block's count byte and CRC.
const blockOverhead = 3

func newMode(
	name protocol.ModeName,
	even Type,
	m Modulation,
	width protocol.Bandwidth,
	baud, blocks, data, parity int,
) *Mode {
	layout := Layout{
		Modulation: m,
		Width:      width,
		Baud:       baud,
		Blocks:     blocks,
		BlockSize:  data + blockOverhead + parity,
		Code:       fec.ReedSolomon(parity),
	}
	return &Mode{Name: name, Even: even, Layout: layout}
}

// Modes lists the data modes that stations use today.
var Modes = []*Mode{
	// name, even type, modulation, width, baud, blocks, data bytes and parity bytes a block
	newMode("4FSK.200.50S", 0x48, FSK4, 200, 50, 1, 16, 4),
	newMode("4PSK.200.100S", 0x42, PSK4, 200, 100, 1, 16, 8),
	newMode("4PSK.200.100", 0x40, PSK4, 200, 100, 1, 64, 32),
	newMode("8PSK.200.100", 0x44, PSK8, 200, 100, 1, 108, 36),
	newMode("16QAM.200.100", 0x46, QAM16, 200, 100, 1, 128, 64),
	newMode("4FSK.500.100S", 0x4C, FSK4, 500, 100, 1, 32, 8),
	newMode("4FSK.500.100", 0x4A, FSK4, 500, 100, 1, 64, 16),
	newMode("4PSK.500.100", 0x50, PSK4, 500, 100, 2, 64, 32),
	newMode("8PSK.500.100", 0x52, PSK8, 500, 100, 2, 108, 36),
	newMode("16QAM.500.100", 0x54, QAM16, 500, 100, 2, 128, 64),
	newMode("4PSK.1000.100", 0x60, PSK4, 1000, 100, 4, 64, 32),
	newMode("8PSK.1000.100", 0x62, PSK8, 1000, 100, 4, 108, 36),
	newMode("16QAM.1000.100", 0x64, QAM16, 1000, 100, 4, 128, 64),
	newMode("4PSK.2000.100", 0x70, PSK4, 2000, 100, 8, 64, 32),
	newMode("8PSK.2000.100", 0x72, PSK8, 2000, 100, 8, 108, 36),
	newMode("16QAM.2000.100", 0x74, QAM16, 2000, 100, 8, 128, 64),
	newMode("4FSK.2000.600S", 0x7C, FSK4, 2000, 600, 1, 200, 50),
	newMode("4FSK.2000.600", 0x7A, FSK4, 2000, 600, 3, 200, 50),
}

// WithdrawnModes lists those that revision 2.0 of the specification dropped. No current station copies them.
var WithdrawnModes = []*Mode{
	newMode("8FSK.200.25", withdrawn|0x4E, FSK8, 200, 25, 1, 24, 6),
	newMode("4FSK.200.50", withdrawn|0x46, FSK4, 200, 50, 1, 32, 8),
	newMode("16FSK.500.25S", withdrawn|0x5A, FSK16, 500, 25, 1, 16, 4),
	newMode("16FSK.500.25", withdrawn|0x58, FSK16, 500, 25, 1, 32, 8),
	newMode("4PSK.500.167", withdrawn|0x54, PSK4, 500, 167, 2, 120, 40),
	newMode("8PSK.500.167", withdrawn|0x56, PSK8, 500, 167, 2, 159, 60),
	newMode("4FSK.1000.100", withdrawn|0x68, FSK4, 1000, 100, 2, 64, 16),
	newMode("4PSK.1000.167", withdrawn|0x64, PSK4, 1000, 167, 4, 120, 40),
	newMode("8PSK.1000.167", withdrawn|0x66, PSK8, 1000, 167, 4, 159, 60),
	newMode("4FSK.2000.100", withdrawn|0x78, FSK4, 2000, 100, 4, 64, 16),
	newMode("4PSK.2000.167", withdrawn|0x74, PSK4, 2000, 167, 8, 120, 40),
	newMode("8PSK.2000.167", withdrawn|0x76, PSK8, 2000, 167, 8, 159, 60),
}

// ErrWithdrawn refuses one of WithdrawnModes.
var ErrWithdrawn = errors.New("was withdrawn from ARDOP, and no current station copies it")

// ParseMode finds one of Modes by its name, in any letter case.
func ParseMode(name string) (*Mode, error) { return FindMode(name, false) }

// FindMode is ParseMode, with WithdrawnModes too if they are allowed.
func FindMode(name string, allowWithdrawn bool) (*Mode, error) {
	var names []string
	for _, m := range slices.Concat(Modes, WithdrawnModes) {
		allowed := allowWithdrawn || !m.Even.Withdrawn()
		named := strings.EqualFold(name, string(m.Name))
		switch {
		case named && allowed:
			return m, nil
		case named:
			return nil, fmt.Errorf("%s %w", m.Name, ErrWithdrawn)
		case allowed:
			names = append(names, string(m.Name))
		}
	}
	return nil, fmt.Errorf("%q is not one of %s", name, strings.Join(names, ", "))
}

// BlockCapacity is the most payload bytes in one block.
func (m *Mode) BlockCapacity() int { return m.BlockSize - blockOverhead - int(m.Code) }

// Capacity is the most payload bytes in one frame.
func (m *Mode) Capacity() int { return m.Blocks * m.BlockCapacity() }

// Type is the mode's even or odd frame type.
func (m *Mode) Type(odd bool) Type {
	if odd {
		return m.Even + 1
	}
	return m.Even
}
