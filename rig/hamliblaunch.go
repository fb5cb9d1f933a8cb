package rig

import (
	"fmt"
	"net"
	"slices"
	"strings"
)

// hamlibLaunch is how a rigctld of our own is started. Its fields are exported so that gob carries them.
type hamlibLaunch struct {
	Address   string // on loopback
	Port      string // the radio's; empty for one that Hamlib plays itself
	Arguments []string
	Baud      int // zero for Hamlib's own choice
}

func newHamlibLaunch(c Config, address string) hamlibLaunch {
	host, port, _ := net.SplitHostPort(address)
	arguments := []string{fmt.Sprint("--model=", c.Model.hamlib), "--listen-addr=" + host, "--port=" + port}
	if c.Port != "" {
		arguments = append(arguments, "--rig-file="+c.Port, "--set-conf="+portOptions(c))
	}
	if c.IcomAddress != 0 && c.Model.SpeaksCIV() {
		// Without the prefix it is read as decimal.
		arguments = append(arguments, fmt.Sprintf("--civaddr=0x%02X", c.IcomAddress))
	}
	switch rts, dtr := c.keyLines(c.Port); {
	case rts:
		arguments = append(arguments, "--ptt-type=RTS", "--ptt-file="+c.Port)
	case dtr:
		arguments = append(arguments, "--ptt-type=DTR", "--ptt-file="+c.Port)
	case c.Keying.Method == ByCAT && c.Port == "":
		arguments = append(arguments, "--ptt-type=RIG") // the dummy radio has no keying of its own
	}
	return hamlibLaunch{Address: address, Port: c.Port, Arguments: arguments}
}

// portOptions set the lines that do not key, since Hamlib leaves them high, which keys some interfaces.
func portOptions(c Config) string {
	level := func(high bool) string {
		if high {
			return "ON"
		}
		return "OFF"
	}
	options := []string{"serial_handshake=None"}
	rts, dtr := c.keyLines(c.Port)
	if !rts {
		options = append(options, "rts_state="+level(c.RTS))
	}
	if !dtr {
		options = append(options, "dtr_state="+level(c.DTR))
	}
	return strings.Join(options, ",")
}

// start examines the port first, since rigctld runs on without one and does not say so.
func (l hamlibLaunch) start(m machine) (process, error) {
	if serialName.MatchString(l.Port) {
		err := m.examinePort(l.Port)
		if err != nil {
			return nil, fmt.Errorf("cannot open %s: %w", l.Port, err)
		}
	}
	arguments := slices.Clone(l.Arguments)
	if l.Baud != 0 {
		arguments = append(arguments, fmt.Sprint("--serial-speed=", l.Baud))
	}
	return m.startRigctld(arguments)
}
