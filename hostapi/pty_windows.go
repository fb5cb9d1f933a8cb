package hostapi

import "errors"

func offerTerminal(string) (portal, error) {
	return nil, errors.New("there are no pseudo-terminals on Windows; use a pair of virtual COM ports")
}
