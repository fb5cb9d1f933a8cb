package tnc

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"heaviside/protocol"
	"heaviside/rig"
)

// Kind is how a setting's value is written and checked.
type Kind struct {
	Range     string      // what is allowed, in words
	Choices   []string    // all that is allowed, if that is a short list
	Clearable bool        // an empty value is one
	Local     bool        // hosts may read it, but only the operator can change it
	Feature   rig.Feature // of the radio that it sets, if any
	// Offer lists the choices, where other settings change them. It may be nil.
	Offer func(*Settings) []string
	// Get writes the value as text.
	Get func(*Settings) string
	// Set reads it from text. It changes nothing if it fails.
	Set func(*Settings, string) error
}

type field[T any] func(*Settings) *T

func newKind[T any](at field[T], limits string, parse func(string) (T, error), show func(T) string) Kind {
	return Kind{
		Range: limits,
		Get:   func(s *Settings) string { return show(*at(s)) },
		Set: func(s *Settings, text string) error {
			value, err := parse(text)
			if err == nil {
				*at(s) = value
			}
			return err
		},
	}
}

func (k Kind) among(choices []string) Kind {
	k.Choices = choices
	return k
}

func (k Kind) clearable() Kind {
	k.Clearable = true
	return k
}

func (k Kind) local() Kind {
	k.Local = true
	return k
}

func (k Kind) within(limits string) Kind {
	k.Range = limits
	return k
}

func (k Kind) sets(feature rig.Feature) Kind {
	k.Feature = feature
	return k
}

// ParseBool reads TRUE or FALSE in any letter case.
func ParseBool(text string) (bool, error) {
	switch {
	case strings.EqualFold(text, "TRUE"):
		return true, nil
	case strings.EqualFold(text, "FALSE"):
		return false, nil
	default:
		return false, errors.New("must be TRUE or FALSE")
	}
}

// FormatBool writes TRUE or FALSE.
func FormatBool(on bool) string {
	if on {
		return "TRUE"
	}
	return "FALSE"
}

// ParseInt reads a whole number within limits.
func ParseInt(text string, low, high int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < low || n > high {
		return 0, fmt.Errorf("must be a whole number from %d to %d", low, high)
	}
	return n, nil
}

func flag(at field[bool]) Kind {
	return newKind(at, "TRUE, FALSE", ParseBool, FormatBool).among([]string{"TRUE", "FALSE"})
}

// choice names the values 0, 1, 2 and so on.
func choice[T ~int](at field[T], names ...string) Kind {
	limits := strings.Join(names, ", ")
	parse := func(text string) (T, error) {
		if index := slices.Index(names, strings.ToUpper(text)); index >= 0 {
			return T(index), nil
		}
		return 0, fmt.Errorf("must be one of %s", limits)
	}
	show := func(value T) string { return names[value] }
	return newKind(at, limits, parse, show).among(names)
}

func formatInt[T ~int | ~float64](value T) string { return strconv.Itoa(int(value)) }

func number[T ~int | ~float64](at field[T], low, high int) Kind {
	parse := func(text string) (T, error) {
		n, err := ParseInt(text, low, high)
		return T(n), err
	}
	return newKind(at, fmt.Sprintf("%d to %d", low, high), parse, formatInt)
}

// duration counts in units, and rounds to the nearest step of them.
func duration(at field[time.Duration], unit time.Duration, low, high, step int) Kind {
	limits := fmt.Sprintf("%d to %d %s", low, high, strings.TrimPrefix(unit.String(), "1"))
	parse := func(text string) (time.Duration, error) {
		n, err := ParseInt(text, low, high)
		rounded := (n + step/2) / step * step
		return time.Duration(rounded) * unit, err
	}
	show := func(d time.Duration) string { return strconv.Itoa(int(d / unit)) }
	return newKind(at, limits, parse, show)
}

// verbosity clamps, since hosts send levels beyond the range.
func verbosity(at field[Verbosity]) Kind {
	parse := func(text string) (Verbosity, error) {
		n, err := strconv.Atoi(text)
		if err != nil {
			return 0, errors.New("must be a whole number from 1 to 6")
		}
		return min(max(Verbosity(n), 1), quietest), nil
	}
	return newKind(at, "1 to 6", parse, formatInt)
}

func dial(at field[Kilohertz]) Kind {
	const highest = 300e6 // kilohertz: the top of the radio spectrum
	parse := func(text string) (Kilohertz, error) {
		f, err := strconv.ParseFloat(text, 64)
		if err == nil && f >= 0 && f <= highest {
			return Kilohertz(f), nil
		}
		return 0, errors.New("must be a frequency in kilohertz, such as 7064.5")
	}
	show := func(f Kilohertz) string { return strconv.FormatFloat(float64(f), 'f', -1, 64) }
	return newKind(at, "any frequency", parse, show)
}

func address(at field[netip.Addr]) Kind {
	parse := func(text string) (netip.Addr, error) {
		if strings.EqualFold(text, "localhost") {
			text = "127.0.0.1"
		}
		ip, err := netip.ParseAddr(text)
		if err != nil {
			err = fmt.Errorf("%.60q is not an IP address", text)
		}
		return ip, err
	}
	return newKind(at, "an IP address", parse, netip.Addr.String)
}

func ownCall(at field[protocol.CallSign]) Kind {
	const limits = "2 to 7 letters and digits, then -0 to -15 or -A to -Z if wanted"
	parse := func(text string) (protocol.CallSign, error) {
		call, err := protocol.ParseCallSign(text)
		if call == protocol.CQ {
			err = errors.New("CQ is not a station's call sign")
		}
		return call, err
	}
	return newKind(at, limits, parse, protocol.CallSign.String)
}

func callList(at field[[]protocol.CallSign]) Kind {
	return newKind(at, "up to 10 call signs, with commas", parseCalls, withCommas).clearable()
}

func parseCalls(text string) (calls []protocol.CallSign, err error) {
	const most = 10
	for i, word := range strings.Fields(strings.ReplaceAll(text, ",", " ")) {
		call, err := protocol.ParseCallSign(word)
		if err != nil {
			return nil, fmt.Errorf("at callsign %d: %w", i+1, err)
		}
		if i == most {
			return nil, fmt.Errorf("at most %d call signs are allowed", most)
		}
		calls = append(calls, call)
	}
	return calls, nil
}

func locator(at field[protocol.Locator]) Kind {
	return newKind(at, "2, 4, 6 or 8 characters", protocol.ParseLocator, protocol.Locator.String).clearable()
}

// bandwidth writes no offer as none, if that is allowed.
func bandwidth(at field[protocol.BandwidthOffer], none string) Kind {
	limits := "200, 500, 1000 or 2000, then MAX or FORCED"
	var choices []string
	if none != "" {
		limits = limits + "; or " + none
		choices = []string{none}
	}
	for _, forced := range []bool{false, true} {
		for _, width := range protocol.Bandwidths {
			choices = append(choices, protocol.BandwidthOffer{Width: width, Forced: forced}.String())
		}
	}
	parse := func(text string) (protocol.BandwidthOffer, error) {
		if none != "" && strings.EqualFold(text, none) {
			return protocol.BandwidthOffer{}, nil
		}
		return protocol.ParseBandwidthOffer(text)
	}
	show := func(offer protocol.BandwidthOffer) string {
		if offer.Width == 0 {
			return none
		}
		return offer.String()
	}
	return newKind(at, limits, parse, show).among(choices)
}

func device[T ~string](at field[T]) Kind {
	parse := func(text string) (T, error) {
		if strings.EqualFold(text, "NONE") {
			text = ""
		}
		return T(text), nil
	}
	show := func(name T) string { return cmp.Or(string(name), "NONE") }
	return newKind(at, "an ID, a name, a unique part of a name, default, or NONE", parse, show)
}

func withCommas[List ~[]T, T fmt.Stringer](values List) string {
	var names []string
	for _, value := range values {
		names = append(names, value.String())
	}
	return strings.Join(names, ",")
}

func oneOf[T ~int](at field[T], values ...T) Kind {
	var choices []string
	for _, value := range values {
		choices = append(choices, formatInt(value))
	}
	limits := strings.Join(choices, ", ")
	parse := func(text string) (T, error) {
		if index := slices.Index(choices, text); index >= 0 {
			return values[index], nil
		}
		return 0, fmt.Errorf("must be one of %s", limits)
	}
	return newKind(at, limits, parse, formatInt).among(choices)
}
