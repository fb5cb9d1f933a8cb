package serialhost

import "errors"

// OfferTerminal fails, since Windows has no pseudo-terminals.
func OfferTerminal(string) (portal, error) {
	return nil, errors.New("there are no pseudo-terminals on Windows; use a pair of virtual COM ports")
}
