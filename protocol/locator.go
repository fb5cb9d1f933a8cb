package protocol

import (
	"fmt"
	"regexp"
	"strings"
)

// Locator is a valid Maidenhead grid square. The zero value is no locator.
type Locator struct{ text string }

var locatorPattern = regexp.MustCompile(`^([A-Ra-r]{2}([0-9]{2}([A-Xa-x]{2}([0-9]{2})?)?)?)?$`)

// ParseLocator reads 2, 4, 6 or 8 characters in any letter case, or none.
func ParseLocator(text string) (Locator, error) {
	if !locatorPattern.MatchString(text) {
		return Locator{}, fmt.Errorf("locator %q is not a grid square such as FN42 or JN47ab", text)
	}
	square := min(len(text), 4)
	return Locator{strings.ToUpper(text[:square]) + strings.ToLower(text[square:])}, nil
}

func (l Locator) String() string { return l.text }
