package cli

import (
	"github.com/spf13/pflag"

	"heaviside/protocol"
	"heaviside/tnc"
)

// airFlags choose the protocol of a command that has no station, and so reads no settings file.
type airFlags struct {
	protocol  string
	withdrawn bool
}

func (a *airFlags) declare(flags *pflag.FlagSet) {
	flags.StringVar(&a.protocol, "protocol", "ardop", "the air `PROTOCOL`: ardop or winmor")
	flags.BoolVar(&a.withdrawn, "withdrawn-modes", false, "allow the twelve modes that ARDOP has withdrawn")
}

func (a *airFlags) read() (protocol.Air, error) {
	var settings tnc.Settings
	err := override(&settings, map[string]string{"PROTOCOL": a.protocol})
	if err == nil && a.withdrawn && settings.Air != protocol.ARDOP {
		err = usagef("--withdrawn-modes is for ARDOP only")
	}
	return settings.Air, err
}
