package tnc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/winmor"
)

func modeNames(modes []*ardop.Mode) (names []string) {
	for _, mode := range modes {
		names = append(names, string(mode.Name))
	}
	return names
}

func broadcastMode() Kind {
	current := modeNames(ardop.Modes)
	withdrawn := modeNames(ardop.WithdrawnModes)
	all := slices.Concat(current, withdrawn)
	return Kind{
		Range:   strings.Join(current, ", ") + "; with WITHDRAWNMODES also " + strings.Join(withdrawn, ", "),
		Choices: current,
		Offer: func(s *Settings) []string {
			if s.WithdrawnModes {
				return all
			}
			return current
		},
		Get: func(s *Settings) string { return string(s.FECMode) },
		Set: func(s *Settings, text string) error {
			mode, err := ardop.FindMode(text, s.WithdrawnModes)
			if errors.Is(err, ardop.ErrWithdrawn) {
				return fmt.Errorf("%w; WITHDRAWNMODES TRUE allows it", err)
			}
			if err == nil {
				s.FECMode = mode.Name
			}
			return err
		},
	}
}

func withdrawnModes() Kind {
	kind := flag(func(s *Settings) *bool { return &s.WithdrawnModes })
	set := kind.Set
	kind.Set = func(s *Settings, text string) error {
		_, err := ardop.ParseMode(string(s.FECMode))
		inUse := errors.Is(err, ardop.ErrWithdrawn)
		if inUse && strings.EqualFold(text, "FALSE") {
			return fmt.Errorf("FECMODE is %s: choose a current mode first", s.FECMode)
		}
		return set(s, text)
	}
	return kind
}

func winmorWidth(at field[protocol.Bandwidth]) Kind { return oneOf(at, winmor.Narrow, winmor.Wide) }

func winmorMode(at field[protocol.ModeName]) Kind {
	const automatic = "AUTO"
	choices := []string{automatic}
	for _, mode := range winmor.Modes {
		choices = append(choices, string(mode.Name))
	}
	parse := func(text string) (protocol.ModeName, error) {
		if strings.EqualFold(text, automatic) {
			return "", nil
		}
		mode, err := winmor.ParseMode(text)
		if err != nil {
			return "", fmt.Errorf("%w, or %s", err, automatic)
		}
		return mode.Name, nil
	}
	show := func(name protocol.ModeName) string { return cmp.Or(string(name), automatic) }
	return newKind(at, strings.Join(choices, ", "), parse, show).among(choices)
}
