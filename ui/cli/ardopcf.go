package cli

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"heaviside/tnc"
	"heaviside/tnc/audio"
)

// ardopcfLaunch is those of ardopcf's flags that stand for none of our own.
type ardopcfLaunch struct {
	gpioPin string
	syslog  bool
	notices []string // of what means nothing here
}

func (l *ardopcfLaunch) declare(flags *pflag.FlagSet) {
	flags.BoolVarP(&l.syslog, "syslog", "S", false, "log to syslog in place of the terminal")
	flags.StringVarP(&l.gpioPin, "gpio", "g", "", "")
	flags.Lookup("gpio").NoOptDefVal = "17"
	const oneDemodulator = "the one 4FSK demodulator already follows a wrong symbol rate"
	for _, f := range []struct{ name, letter, why string }{
		{"sdft", "s", oneDemodulator},
		{"sfdt", "", oneDemodulator}, // its guide has both spellings
		{"ignorealsaerror", "A", "every card runs at its own sample rate"},
	} {
		flags.BoolFuncP(f.name, f.letter, "", func(string) error {
			l.notice("--" + f.name + " is ignored: " + f.why)
			return nil
		})
	}
	flags.VisitAll(func(f *pflag.Flag) { f.Hidden = f.Usage == "" })
}

func (l *ardopcfLaunch) notice(text string) {
	if !slices.Contains(l.notices, text) {
		l.notices = append(l.notices, text)
	}
}

var attachedPin = regexp.MustCompile(`^-g(-?\d+)$`)

// asGetopt rewrites -g17, since pflag takes an optional value only after an equals sign.
func asGetopt(args []string) []string {
	args = slices.Clone(args)
	for i, arg := range args {
		args[i] = attachedPin.ReplaceAllString(arg, "-g=$1")
	}
	return args
}

// listsKeyers reports whether --ptt asks for the list of CM108 devices.
func listsKeyers(ptt string) bool {
	return strings.EqualFold(ptt, "CM108:?") || strings.EqualFold(ptt, "CM108:??")
}

// deviceChecker is a sound system that can tell whether a device would open.
type deviceChecker interface {
	Check(audio.Direction, audio.Selector) error
}

// completeWiring chooses the devices that ardopcf would, where nothing else has.
func (l *stationLaunch) completeWiring(settings *tnc.Settings, sound audio.System) {
	const usualName = "ARDOP" // many a Raspberry Pi defines it in ~/.asoundrc
	system, canCheck := sound.(deviceChecker)
	wiring := &settings.Wiring
	ends := []*audio.Endpoint{audio.Capture: &wiring.Capture, audio.Playback: &wiring.Playback}
	for direction, end := range ends {
		if !canCheck || end.Device != "" {
			continue
		}
		if err := system.Check(audio.Direction(direction), usualName); err == nil {
			end.Device = usualName
		}
	}
	if l.captureAlone && wiring.Playback.Device == "" {
		wiring.Playback.Device = "NOSOUND"
		settings.TransmitEnabled = false
		l.notice("only receiving: no playback device is chosen")
	}
}
