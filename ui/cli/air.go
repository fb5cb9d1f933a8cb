package cli

import (
	"strings"

	"github.com/spf13/pflag"

	"heaviside/tnc"
)

// waveform is what a command that has no station works on. The first two are those of protocol.Air.
type waveform int

const (
	ardopWaveform waveform = iota
	winmorWaveform
	kennellyWaveform
)

func (w waveform) String() string { return [...]string{"ARDOP", "WINMOR", "Kennelly"}[w] }

// airFlags choose it. Such a command reads no settings file.
type airFlags struct {
	protocol  string
	withdrawn bool
}

func (a *airFlags) declare(flags *pflag.FlagSet) {
	flags.StringVar(&a.protocol, "protocol", "ardop", "the air `PROTOCOL`: ardop, winmor, or the fast mode, kennelly")
	flags.BoolVar(&a.withdrawn, "withdrawn-modes", false, "allow the twelve modes that ARDOP has withdrawn")
}

func (a *airFlags) read() (waveform, error) {
	chosen := kennellyWaveform
	if !strings.EqualFold(a.protocol, chosen.String()) {
		var settings tnc.Settings
		err := override(&settings, map[string]string{"PROTOCOL": a.protocol})
		if err != nil {
			return 0, usagef("--protocol must be one of ARDOP, WINMOR, KENNELLY, not %.40q", a.protocol)
		}
		chosen = waveform(settings.Air)
	}
	if a.withdrawn && chosen != ardopWaveform {
		return 0, usagef("--withdrawn-modes is for ARDOP only")
	}
	return chosen, nil
}
