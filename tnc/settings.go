package tnc

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/rig"
	"heaviside/tnc/audio"
)

// Percent is a share of full scale.
type Percent int

// Kilohertz is a dial frequency.
type Kilohertz float64

// Port is a TCP port.
type Port int

// Scope is what the panel shows of the band.
type Scope int

// The scopes.
const (
	BothScopes Scope = iota
	WaterfallOnly
	SpectrumOnly
)

// Theme is the panel's colours.
type Theme int

// The themes.
const (
	SystemTheme Theme = iota
	LightTheme
	DarkTheme
)

// Settings are all that can be set by name.
type Settings struct {
	protocol.Settings
	Air protocol.Air

	Wiring          audio.Wiring
	Drive           Percent
	ReceiveEnabled  bool
	TransmitEnabled bool
	RecordReceived  bool
	RecordAround    bool // what is received around our own transmissions
	RecordSent      bool

	HostAddress netip.Addr
	HostPort    Port
	WinmorPort  Port
	HostAllow   Networks
	WebPort     Port // zero for no web page
	HostDialect Dialect
	SerialHost  SerialHost

	Radio   rig.Config
	Presets Presets

	Dial      Kilohertz
	Scope     Scope
	Theme     Theme
	SetupMenu bool
	RadioMenu bool

	DebugLog     bool
	CommandTrace bool
	FileLevel    Verbosity
	ConsoleLevel Verbosity
}

// Host is where host programs reach the station.
func (s *Settings) Host() netip.AddrPort {
	if s.Air == protocol.WINMOR {
		return netip.AddrPortFrom(s.HostAddress, uint16(s.WinmorPort))
	}
	return netip.AddrPortFrom(s.HostAddress, uint16(s.HostPort))
}

// onAir is what the engine gets: the protocol's settings, within what the transmitter may and can send.
func (s *Settings) onAir() protocol.Settings {
	air := s.Settings
	if !s.TransmitEnabled {
		air.Service = protocol.ReceiveOnly
	}
	if s.Radio.Model.SingleTone() {
		air.FSKOnly = true
		air.FECMode = singleToneMode(air.FECMode)
	}
	return air
}

// singleToneMode puts a 4FSK mode in the place of one that needs several tones at once.
func singleToneMode(name protocol.ModeName) protocol.ModeName {
	mode, err := ardop.FindMode(string(name), true)
	switch {
	case err != nil || mode.Modulation == ardop.FSK4:
		return name
	case mode.Width == 200:
		return "4FSK.200.50S"
	default:
		return "4FSK.500.100"
	}
}

// Setting is one row of the table.
type Setting struct {
	Name    string
	Alias   string // another program's spelling
	Default string
	Label   string // in the Setup dialog; empty to leave it out
	Help    string
	Kind
}

// Group is settings that belong together.
type Group struct {
	Title    string
	Settings []Setting
}

// Table is all the groups' settings in one list.
var Table = func() (all []Setting) {
	for _, group := range Groups {
		all = append(all, group.Settings...)
	}
	return all
}()

// FindSetting looks a name up in Table, in either spelling and any letter case.
func FindSetting(name string) (Setting, bool) {
	at := slices.IndexFunc(Table, func(s Setting) bool {
		isAlias := s.Alias != "" && strings.EqualFold(name, s.Alias)
		return isAlias || strings.EqualFold(name, s.Name)
	})
	if at < 0 {
		return Setting{}, false
	}
	return Table[at], true
}

// DefaultSettings are those of a new station.
func DefaultSettings() (settings Settings) {
	for _, row := range Table {
		if row.Default != "" {
			if err := row.Set(&settings, row.Default); err != nil {
				panic(fmt.Sprintf("the default of %s is not valid: %v", row.Name, err))
			}
		}
	}
	return settings
}
