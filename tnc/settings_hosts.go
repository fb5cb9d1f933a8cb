package tnc

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// Dialect is how a host frames its commands and data.
type Dialect int

// The dialects.
const (
	UsualDialect Dialect = iota // two TCP ports; on a serial port, text mode and the host modes
	RDYWithCRC                  // one stream, as in 2016
	RDYWithoutCRC
)

// SerialHost is the serial port on which hosts are taken.
type SerialHost struct {
	Port    string // empty for none
	Baud    int
	Dialect Dialect
}

// Networks are the other computers that hosts may be on.
type Networks []netip.Prefix

// Admit reports whether a host at remote may connect to us at local. This computer always may.
func (n Networks) Admit(remote, local netip.Addr) bool {
	remote = remote.Unmap().WithZone("")
	local = local.Unmap().WithZone("")
	isThisComputer := remote.IsLoopback() || remote == local
	return isThisComputer || slices.ContainsFunc(n, func(p netip.Prefix) bool { return p.Contains(remote) })
}

func networks(at field[Networks]) Kind {
	return newKind(at, "addresses or networks, with commas", parseNetworks, withCommas).clearable()
}

func parseNetworks(text string) (list Networks, err error) {
	for word := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
		network, err := netip.ParsePrefix(word)
		if single, notOne := netip.ParseAddr(word); notOne == nil {
			single = single.Unmap()
			network, err = single.Prefix(single.BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("%.60q is neither an IP address nor a network", word)
		}
		list = append(list, network)
	}
	return list, nil
}
