// Package rig keys and tunes the radio: by a serial port, a CM108 chip, rigctld or flrig.
// Each connection has a goroutine of its own, so a slow or absent radio never holds up the caller.
package rig

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"regexp"
	"strings"
)

// Method is a way of keying the radio.
type Method string

// The methods.
const (
	ByHost    Method = "HOST" // the host program does it, on our PTT messages
	ByVOX     Method = "VOX"
	ByCAT     Method = "CAT" // the model's command, or the custom strings
	ByRTS     Method = "RTS"
	ByDTR     Method = "DTR"
	ByLines   Method = "" // whichever of RTS and DTR the Config says
	ByCM108   Method = "CM108"
	ByGPIO    Method = "GPIO" // a pin of a Raspberry Pi
	ByRigctld Method = "RIGCTLD"
	ByFlrig   Method = "FLRIG"
)

var defaultAddress = map[Method]string{ByRigctld: "127.0.0.1:4532", ByFlrig: "127.0.0.1:12345"}

// Keying is a method, and the port, device or address that it uses.
type Keying struct {
	Method Method
	Where  string
}

// KeyingForms says what ParseKeying takes.
const KeyingForms = "HOST, VOX, CAT, RTS:port, DTR:port, CM108:device, " +
	"RIGCTLD[:address:port], FLRIG[:address:port] or a port"

// methodAliases are other programs' names for the methods.
var methodAliases = map[Method]Method{"NONE": ByHost, "CATPTT": ByCAT, "VOX/SIGNALINK": ByVOX, "SIGNALINK": ByVOX}

// gpioWithEquals is ardopcf's spelling.
var gpioWithEquals = regexp.MustCompile(`^((?i)GPIO)=`)

// ParseKeying reads one of KeyingForms, GPIO:pin, a bare CM108 device, or the specification's CATPTT and VOX/SIGNALINK.
func ParseKeying(text string) (Keying, error) {
	word, where, _ := strings.Cut(gpioWithEquals.ReplaceAllString(text, "$1:"), ":")
	method := Method(strings.ToUpper(word))
	method = cmp.Or(methodAliases[method], method)
	takesNoPlace := method == ByHost || method == ByVOX || method == ByCAT
	switch {
	case strings.HasPrefix(text, "/dev/hidraw"), usbID.MatchString(text):
		return Keying{ByCM108, text}, nil
	case serialName.MatchString(text):
		return Keying{ByLines, text}, nil
	case takesNoPlace && where == "":
	case method == ByRTS || method == ByDTR || method == ByCM108:
		if where == "" {
			return Keying{}, fmt.Errorf("%s needs a port or device after a colon", method)
		}
	case method == ByGPIO:
		if _, err := parsePin(where); err != nil {
			return Keying{}, err
		}
	case defaultAddress[method] != "":
		address := cmp.Or(where, defaultAddress[method])
		if _, _, err := net.SplitHostPort(address); err != nil {
			return Keying{}, fmt.Errorf("%.60q is not an address and a port", where)
		}
	default:
		return Keying{}, errors.New("must be GPIO:pin, " + KeyingForms)
	}
	return Keying{method, where}, nil
}

func (k Keying) String() string {
	if k.Method == ByLines || k.Where == "" {
		return string(k.Method) + k.Where
	}
	return string(k.Method) + ":" + k.Where
}

// Ours reports whether we key the radio ourselves.
func (k Keying) Ours() bool { return k != Keying{} && k.Method != ByHost && k.Method != ByVOX }

func (k Keying) byLine() bool {
	byBarePort := k.Method == ByLines && k.Where != ""
	return k.Method == ByRTS || k.Method == ByDTR || byBarePort
}

// Bytes is a command as it goes down the wire.
type Bytes string

// Config says how the radio is connected.
type Config struct {
	Keying         Keying
	KeyRTS, KeyDTR bool  // for ByLines
	KeyOn, KeyOff  Bytes // for ByCAT, in place of the model's commands
	// Microphone sends what is at the microphone socket, where a command chooses between that and the data input.
	Microphone bool

	Control bool
	Model   *Model // nil for none
	// Port is a serial port with any :baud, TCP:address:port in its place, or the address of the model's server.
	Port        string
	Baud        int  // zero to find it
	RTS, DTR    bool // the levels of the port's lines that do not key
	NoRTSProbe  bool // never raise RTS to see whether the radio then answers
	IcomAddress byte // zero for the model's usual one
}

// endpoint is something to connect to: a serial port if via is ByCAT.
type endpoint struct {
	via   Method
	where string
}

// modelIsServer reports whether the model stands for rigctld or flrig, and not for a radio.
func (c Config) modelIsServer() bool { return c.Model != nil && c.Model.server != "" }

func (c Config) modelsServer() endpoint {
	return endpoint{c.Model.server, cmp.Or(c.Port, defaultAddress[c.Model.server])}
}

// keyer is the zero endpoint unless we key.
func (c Config) keyer() endpoint {
	switch method := c.Keying.Method; {
	case !c.Keying.Ours():
		return endpoint{}
	case method == ByCAT && c.modelIsServer():
		return c.modelsServer()
	case method == ByCAT:
		return endpoint{ByCAT, c.Port}
	case c.Keying.byLine():
		return endpoint{ByCAT, c.Keying.Where}
	default:
		return endpoint{method, cmp.Or(c.Keying.Where, defaultAddress[method])}
	}
}

// controller is the zero endpoint without radio control.
// A server that keys the radio controls it too, unless something else does.
func (c Config) controller() endpoint {
	keyer := c.keyer()
	keyedByServer := defaultAddress[keyer.via] != ""
	modelAgrees := c.Model == nil || c.Model.server == keyer.via
	switch {
	case !c.Control:
		return endpoint{}
	case c.Port == "" && keyedByServer && modelAgrees:
		return keyer
	case c.modelIsServer():
		return c.modelsServer()
	case c.Port != "":
		return endpoint{ByCAT, c.Port}
	default:
		return endpoint{}
	}
}

// needsHamlib reports whether a rigctld of our own is to be run. Only the radios that Hamlib plays itself have no port.
func (c Config) needsHamlib() bool {
	if c.Model == nil || c.Model.hamlib == 0 {
		return false
	}
	reachable := c.Port != "" || c.Model.hamlib.family() == builtInFamily
	return reachable && (c.Control || c.Keying.Method == ByCAT)
}

// Tunable reports whether there is a radio whose frequency can be set and read.
func (c Config) Tunable() bool {
	if c.needsHamlib() {
		return c.Control
	}
	switch c.controller().via {
	case "":
		return false
	case ByCAT:
		return c.Model != nil
	default:
		return true
	}
}

// keyLines says which of a serial port's lines key the radio.
func (c Config) keyLines(port string) (rts, dtr bool) {
	if c.Keying.Where != port {
		return false, false
	}
	switch c.Keying.Method {
	case ByRTS:
		return true, false
	case ByDTR:
		return false, true
	case ByLines:
		return c.KeyRTS, c.KeyDTR
	default:
		return false, false
	}
}

// keysByModel reports whether the model's own commands key the radio.
func (c Config) keysByModel() bool {
	return c.Keying.Method == ByCAT && c.KeyOn == "" && c.KeyOff == ""
}
