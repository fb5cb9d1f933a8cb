package cli

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"heaviside/tnc"
)

const defaultPort = 8515

// launch is the part of the command line that a real station and the demo share.
type launch struct {
	port             int
	listen           string
	commands         []string
	hidden, headless bool
}

func (l *launch) declare(flags *pflag.FlagSet) {
	flags.IntVar(&l.port, "port", defaultPort, "the host command `PORT`; data uses the next one")
	flags.StringVar(&l.listen, "listen", "127.0.0.1", "the `ADDRESS` to take hosts on; whoever reaches it can transmit")
	flags.StringArrayVarP(&l.commands, "hostcommands", "H", nil, "host `COMMANDS` to run at the start, with semicolons")
	flags.BoolVar(&l.hidden, "hidden", false, "show no window until a host asks for it")
	flags.BoolVar(&l.headless, "headless", false, "never show a window; needs no display")
}

func (l *launch) address() (netip.AddrPort, error) {
	if l.port < 1 || l.port > 65534 {
		return netip.AddrPort{}, usagef("the port must be from 1 to 65534, not %d", l.port)
	}
	if strings.EqualFold(l.listen, "localhost") {
		l.listen = "127.0.0.1"
	}
	ip, err := netip.ParseAddr(l.listen)
	if err != nil {
		return netip.AddrPort{}, usagef("%q is not an IP address", l.listen)
	}
	return netip.AddrPortFrom(ip, uint16(l.port)), nil
}

// stationLaunch is the command line of a real station.
type stationLaunch struct {
	launch
	capture, playback string
	config, logFolder string
	noLogFile         bool
	cat, ptt          string
	protocol          string
	version           bool
}

func (l *stationLaunch) declare(flags *pflag.FlagSet) {
	flags.StringVar(&l.capture, "capture", "", "the `DEVICE` that hears the radio: an ID, a name, part of one, or default")
	flags.StringVar(&l.playback, "playback", "", "the `DEVICE` that feeds the radio")
	flags.StringVar(&l.config, "config", "", "the settings `FILE` (default: heaviside/heaviside.ini in your configuration folder)")
	l.launch.declare(flags)
	flags.StringVarP(&l.ptt, "ptt", "p", "HOST", "`HOW` the radio is keyed: HOST or VOX")
	flags.StringVarP(&l.cat, "cat", "c", "", "the radio's control `PORT`")
	flags.StringVar(&l.protocol, "protocol", "ardop", "the air `PROTOCOL`")
	flags.StringVarP(&l.logFolder, "logdir", "l", "", "the `FOLDER` for logs and recordings (default: heaviside in your cache folder)")
	flags.BoolVarP(&l.noLogFile, "nologfile", "m", false, "write no log file")
	flags.BoolVar(&l.version, "version", false, "print the version")
	flags.Lookup("cat").Hidden, flags.Lookup("protocol").Hidden = true, true
}

// readWords takes the forms in which ARDOP_Win and ardopcf are launched.
func (l *stationLaunch) readWords(words []string) (err error) {
	if len(words) == 0 {
		return nil
	}
	switch form := strings.ToUpper(words[0]); {
	case form == "SERIAL" || form == "BLUETOOTH":
		return fmt.Errorf("this version has no %s host interface; use TCPIP", form)
	case form == "TCPIP" && (len(words) == 2 || len(words) == 3):
		if l.hidden, words = true, words[1:]; len(words) == 2 {
			l.listen = words[1]
		}
	case form == "TCPIP":
		return usagef("TCPIP takes a port and an address")
	case strings.Trim(form, "0123456789") != "":
		return usagef("unknown command %q", words[0])
	case len(words) == 3:
		l.capture, l.playback = words[1], words[2]
	case len(words) != 1:
		return usagef("after the port, give both the capture and the playback device")
	}
	if l.port, err = strconv.Atoi(words[0]); err != nil {
		return usagef("%q is not a port number", words[0])
	}
	return nil
}

// checkSupported refuses what this version cannot do, so that nobody believes their radio is being keyed.
func (l *stationLaunch) checkSupported() error {
	switch {
	case !strings.EqualFold(l.protocol, "ardop"):
		return fmt.Errorf("this version speaks only ARDOP, not %q", l.protocol)
	case l.cat != "", !strings.EqualFold(l.ptt, "HOST") && !strings.EqualFold(l.ptt, "VOX"):
		return usagef("this version has no radio control; let the host program key the radio (--ptt HOST), or use VOX")
	}
	return nil
}

// override puts the command line's choices over those of the settings file.
func (l *stationLaunch) override(settings *tnc.Settings) error {
	for name, value := range map[string]string{"CAPTURE": l.capture, "PLAYBACK": l.playback} {
		if setting, _ := tnc.FindSetting(name); value != "" {
			if err := setting.Set(settings, value); err != nil {
				return usageError{err}
			}
		}
	}
	settings.DebugLog = settings.DebugLog && !l.noLogFile
	return nil
}
