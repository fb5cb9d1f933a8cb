package rig

import (
	"net"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

var (
	serialName  = regexp.MustCompile(`^(?i:(\\\\\.\\)?COM\d+(:\d+)?|/.+)$`)
	portAndBaud = regexp.MustCompile(`^(.+):([1-9]\d{2,5})$`)
	comPort     = regexp.MustCompile(`^(?i:(?:\\\\\.\\)?(COM\d+))$`)
)

// splitBaud takes the rate off a name such as COM5:19200. It is zero if there is none.
func splitBaud(name string) (port string, baud int) {
	if parts := portAndBaud.FindStringSubmatch(name); parts != nil && serialName.MatchString(parts[1]) {
		baud, _ = strconv.Atoi(parts[2]) // the pattern has checked it
		return parts[1], baud
	}
	return name, 0
}

// networkAddress reads TCP:port and TCP:address:port, which stand for a serial port on a server.
func networkAddress(name string) (address string, found bool) {
	scheme, address, _ := strings.Cut(name, ":")
	if !strings.Contains(address, ":") {
		address = net.JoinHostPort("127.0.0.1", address)
	}
	return address, strings.EqualFold(scheme, "TCP")
}

// samePort sees through letter case on Windows, links such as /dev/serial/by-id, and the two names of a port on macOS.
func samePort(a, b string) bool {
	identity := func(name string) string {
		if parts := comPort.FindStringSubmatch(name); parts != nil {
			return strings.ToUpper(parts[1])
		}
		if target, err := filepath.EvalSymlinks(name); err == nil {
			name = target
		}
		return strings.Replace(name, "/dev/tty.", "/dev/cu.", 1)
	}
	return a != "" && b != "" && identity(a) == identity(b)
}

// resolved gives each port one bare name, so that a port that both keys and controls is opened once.
func (c Config) resolved() Config {
	if port, baud := splitBaud(c.Port); baud != 0 {
		c.Port = port
		c.Baud = baud
	}
	if strings.EqualFold(c.Port, string(ByRigctld)) {
		c.Port = ""
		c.Model = rigctldModel
	}
	if address, found := networkAddress(c.Port); found && c.modelIsServer() {
		c.Port = address
	}
	if k := &c.Keying; k.byLine() {
		k.Where, _ = splitBaud(k.Where)
		if samePort(k.Where, c.Port) { // a line has no rate
			k.Where = c.Port
		}
	}
	return c
}
