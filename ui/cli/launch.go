package cli

import (
	"maps"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"heaviside/rig"
	"heaviside/tnc"
)

// launch is the part of the command line that a real station and the demo share.
type launch struct {
	port, listen, allow string
	webPort             string
	serial, baud        string
	protocol            string
	commands            []string
	hidden, headless    bool
}

func (l *launch) declare(flags *pflag.FlagSet) {
	flags.StringVar(&l.port, "port", "",
		"the host command `PORT`; data uses the next one (default 8515, or 8500 for WINMOR)")
	flags.StringVar(&l.protocol, "protocol", "", "the air `PROTOCOL`: ardop or winmor (default ardop)")
	flags.StringVar(&l.listen, "listen", "", "the `ADDRESS` to take hosts on (default 127.0.0.1)")
	flags.StringVar(&l.allow, "allow", "",
		"the `ADDRESSES` or networks of other computers that may connect, and so transmit")
	flags.StringVarP(&l.webPort, "webgui", "G", "", "serve the panel as a web page on this `PORT`, usually 8514")
	flags.StringVar(&l.serial, "serial", "", "a serial `PORT` to take hosts on too; PTY:path makes a pseudo-terminal")
	flags.StringArrayVarP(&l.commands, "hostcommands", "H", nil, "host `COMMANDS` to run at the start, with semicolons")
	flags.BoolVar(&l.hidden, "hidden", false, "show no window until a host asks for it")
	flags.BoolVar(&l.headless, "headless", false, "never show a window; needs no display")
}

// overrides lists the settings that the command line gives, by name.
func (l *launch) overrides() map[string]string {
	return map[string]string{
		"PROTOCOL":    l.protocol,
		"HOSTPORT":    l.port,
		"WINMORPORT":  l.port,
		"HOSTADDRESS": l.listen,
		"HOSTALLOW":   l.allow,
		"SERIALPORT":  l.serial,
		"SERIALBAUD":  l.baud,
		"WEBPORT":     strings.TrimPrefix(l.webPort, "-"), // with a minus, ardopcf adds a mode for its developers
	}
}

// override puts the command line's choices over those of the settings file.
func override(settings *tnc.Settings, values map[string]string) error {
	for _, setting := range tnc.Table {
		if value := values[setting.Name]; value != "" {
			if err := setting.Set(settings, value); err != nil {
				return usagef("%s: %w", strings.ToLower(setting.Label), err)
			}
		}
	}
	return nil
}

// stationLaunch is the command line of a real station.
type stationLaunch struct {
	launch
	ardopcfLaunch
	capture, playback    string
	config, logFolder    string
	model, keyOn, keyOff string
	cat, ptt             string
	version              bool
	captureAlone         bool // after the port
	bare                 bool // no arguments, as from a double click
	decodeFiles          []string
	switched             map[string]string // by the flags in switches
}

// switches are flags that each stand for one value of a setting. The letters are ardopcf's.
var switches = []struct{ name, letter, setting, value, help string }{
	{"nologfile", "m", "DEBUGLOG", "FALSE", "write no log file"},
	{"writewav", "w", "WRITEWAV", "TRUE", "record received audio around each transmission"},
	{"writetxwav", "T", "WRITETXWAV", "TRUE", "record transmitted audio"},
	{"capture-left", "L", "CAPTURECHANNEL", "LEFT", "listen to the left side of the input"},
	{"capture-right", "R", "CAPTURECHANNEL", "RIGHT", "listen to the right side"},
	{"playback-left", "y", "PLAYBACKCHANNEL", "LEFT", "send on the left side of the output"},
	{"playback-right", "z", "PLAYBACKCHANNEL", "RIGHT", "send on the right side"},
}

func (l *stationLaunch) declare(flags *pflag.FlagSet) {
	flags.StringVarP(&l.capture, "capture", "i", "",
		"the `DEVICE` that hears the radio: an ID, a name, part of one, an ALSA name, or default")
	flags.StringVarP(&l.playback, "playback", "o", "", "the `DEVICE` that feeds the radio")
	flags.StringVar(&l.config, "config", "",
		"the settings `FILE` (default: heaviside/heaviside.ini in your configuration folder)")
	l.launch.declare(flags)
	flags.StringVarP(&l.ptt, "ptt", "p", "", "`HOW` the radio is keyed: "+rig.KeyingForms+"; or GPIO:pin")
	flags.StringVarP(&l.cat, "cat", "c", "",
		"the radio's control `PORT`, with :BAUD if you know it; TCP:[ADDRESS:]PORT; or RIGCTLD")
	flags.StringVar(&l.model, "radio", "", "the radio's `MODEL`, such as IC-7300")
	flags.StringVarP(&l.keyOn, "keystring", "k", "",
		"the `BYTES` that key the radio on its control port, as hex or text")
	flags.StringVarP(&l.keyOff, "unkeystring", "u", "", "the `BYTES` that unkey it")
	flags.StringVarP(&l.logFolder, "logdir", "l", "",
		"the `FOLDER` for logs and recordings (default: heaviside in your cache folder)")
	l.switched = map[string]string{}
	for _, s := range switches {
		flags.BoolFuncP(s.name, s.letter, s.help, func(string) error {
			l.switched[s.setting] = s.value
			return nil
		})
	}
	flags.StringArrayVarP(&l.decodeFiles, "decodewav", "d", nil, "the same as decode `FILE`")
	flags.BoolVar(&l.version, "version", false, "print the version")
	l.ardopcfLaunch.declare(flags)
}

// readWords takes the forms in which ARDOP_Win and ardopcf are launched.
func (l *stationLaunch) readWords(words []string) error {
	if len(words) == 0 {
		return nil
	}
	form := strings.ToUpper(words[0])
	isNumber := strings.Trim(form, "0123456789") == ""
	switch {
	case form == "SERIAL":
		return l.readSerial(words[1:])
	case form == "BLUETOOTH":
		return l.readBluetooth(words[1:])
	case form == "TCPIP":
		return l.readTCPIP(words[1:])
	case isNumber:
		l.port = words[0]
		return l.readDevices(words[1:])
	default:
		return usagef("unknown command %q", words[0])
	}
}

var errSerialForm = usagef("SERIAL takes a port and a baud rate, and BLUETOOTH a device")

// readSerial takes PORT [BAUD].
func (l *stationLaunch) readSerial(words []string) error {
	if len(words) < 1 || len(words) > 2 {
		return errSerialForm
	}
	l.hidden = true
	l.serial = words[0]
	if len(words) == 2 {
		l.baud = words[1]
	}
	return nil
}

// readBluetooth takes a device's name, which may be several words.
func (l *stationLaunch) readBluetooth(words []string) (err error) {
	if len(words) == 0 {
		return errSerialForm
	}
	l.hidden = true
	l.serial, err = rig.BluetoothPort(strings.Join(words, " "))
	return err
}

// readTCPIP takes PORT [ADDRESS].
func (l *stationLaunch) readTCPIP(words []string) error {
	if len(words) < 1 || len(words) > 2 {
		return usagef("TCPIP takes a port and an address")
	}
	l.hidden = true
	l.port = words[0]
	if len(words) == 2 {
		l.listen = words[1]
	}
	return nil
}

// readDevices takes [CAPTURE [PLAYBACK]].
func (l *stationLaunch) readDevices(words []string) error {
	switch len(words) {
	case 0:
	case 1:
		l.capture = words[0]
		l.captureAlone = true
	case 2:
		l.capture = words[0]
		l.playback = words[1]
	default:
		const format = "unexpected argument %q after the port and the two devices; a name with spaces needs quotes"
		return usagef(format, words[2])
	}
	return nil
}

var portAndBaud = regexp.MustCompile(`^((?i:COM\d+)|/.+):(\d+)$`)

func (l *stationLaunch) overrides() map[string]string {
	values := l.launch.overrides()
	values["CAPTURE"] = l.capture
	values["PLAYBACK"] = l.playback
	values["RADIOPTT"] = l.ptt
	values["RADIOMODEL"] = l.model
	values["RADIOPTTON"] = l.keyOn
	values["RADIOPTTOFF"] = l.keyOff
	values["RADIOCTRLPORT"] = l.cat
	hasKeyStrings := l.keyOn != "" || l.keyOff != ""
	viaRigctld := strings.EqualFold(l.cat, string(rig.ByRigctld))
	switch {
	case l.ptt != "":
	case l.gpioPin != "":
		values["RADIOPTT"] = "GPIO:" + l.gpioPin
	case hasKeyStrings || viaRigctld:
		values["RADIOPTT"] = "CAT"
	}
	if parts := portAndBaud.FindStringSubmatch(l.cat); parts != nil {
		values["RADIOCTRLPORT"] = parts[1]
		values["RADIOCTRLBAUD"] = parts[2]
	}
	maps.Copy(values, l.switched)
	return values
}
