package audio

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gen2brain/malgo"
)

// noSound is ardopcf's name for a device that hears silence and plays to nowhere.
const noSound = "NOSOUND"

// place is where a device is. Its id is nil only for a default that the system does not name.
type place struct {
	*backend
	id *malgo.DeviceID
}

// cardNumber is ardopcf's short form. A larger number is part of a name, as in IC-7300.
var cardNumber = regexp.MustCompile(`^[io]?([12]?\d)$`)

// pulseDefaults are the environment variables that override the sound server's default devices.
var pulseDefaults = [...]string{Capture: "PULSE_SOURCE", Playback: "PULSE_SINK"}

// find needs the turn. It looks Default up too, so that the system cannot move us to another device later.
func find(direction Direction, selector Selector) (place, error) {
	if strings.EqualFold(string(selector), noSound) || selector == "-1" {
		b, err := silentBackend()
		return place{backend: b}, err
	}
	if number := cardNumber.FindStringSubmatch(string(selector)); number != nil {
		n, _ := strconv.Atoi(number[1]) // the pattern has checked it
		selector = numberedCard(direction, n, selector)
	}
	if name, marked := strings.CutPrefix(string(selector), "pcm."); marked && isALSADevice(Selector(name)) {
		return alsaPlace(Selector(name)) // as it is defined in ~/.asoundrc
	}
	// These mean ALSA's own device, even where one of the sound server's has the word in its name.
	isALSAForm := strings.Contains(string(selector), ":") || selector == "pulse" || selector == "pipewire"
	if isALSAForm && isALSADevice(selector) {
		return alsaPlace(selector)
	}
	b, err := usualBackend()
	if err != nil {
		return place{}, err
	}
	devices, infos, err := b.list(direction)
	if err != nil {
		return place{}, err
	}
	named := os.Getenv(pulseDefaults[direction])
	if selector.IsDefault() && b.server && named != "" {
		selector = Selector(named)
	}
	if selector.IsDefault() {
		if at := slices.IndexFunc(devices, func(d Device) bool { return d.Default }); at >= 0 {
			return place{b, new(infos[at].ID)}, nil
		}
		return place{backend: b}, nil
	}
	found, err := selector.Pick(devices)
	switch {
	case err == nil:
		return place{b, new(infos[found].ID)}, nil
	case isALSADevice(selector):
		return alsaPlace(selector)
	default:
		return place{}, fmt.Errorf("%v device: %w", direction, err)
	}
}

var (
	alsaName = regexp.MustCompile(`^[\w.-]*(:[\w,=.:"'-]*)?$`)
	// alsaFiles are the plug-ins that write files and run commands. A host may name the device.
	alsaFiles = regexp.MustCompile(`\b(file|tee)\b`)
)

// isALSADevice reports whether ALSA's configuration has such a name. The card behind it may be absent.
func isALSADevice(s Selector) bool {
	name := string(s)
	fits := len(name) < len(malgo.DeviceID{})
	harmless := alsaName.MatchString(name) && !alsaFiles.MatchString(name)
	if !fits || !harmless {
		return false
	}
	plugin, _, _ := strings.Cut(name, ":")
	if strings.HasPrefix(name, ":") { // miniaudio's own form, which older settings hold
		plugin = "hw"
	}
	return alsaDefines(plugin)
}

func alsaPlace(name Selector) (place, error) {
	var id malgo.DeviceID
	copy(id[:], name)
	b, err := ownBackend()
	return place{b, &id}, err
}

// Check reports why a selector picks no device, if it does not. It opens none.
func (Hardware) Check(direction Direction, selector Selector) error {
	_, err := inTurn(func() (place, error) { return find(direction, selector) }, func(place) {})
	return err
}
