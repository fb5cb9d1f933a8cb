package tnc

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"heaviside/rig"
)

func keying(at field[rig.Keying]) Kind {
	return newKind(at, rig.KeyingForms+"; or GPIO:pin", rig.ParseKeying, rig.Keying.String)
}

func model(at field[*rig.Model]) Kind {
	choices := []string{"NONE"}
	for _, m := range rig.Models {
		choices = append(choices, m.Name)
	}
	limits := strings.Join(choices, ", ") + "; or HAMLIB:number, as in rigctld --list"
	parse := func(text string) (*rig.Model, error) {
		if strings.EqualFold(text, "NONE") {
			return nil, nil
		}
		return rig.FindModel(text)
	}
	show := func(m *rig.Model) string {
		if m == nil {
			return "NONE"
		}
		return m.Name
	}
	return newKind(at, limits, parse, show).among(choices)
}

// negated is a flag that is kept the other way round, so that the zero value is the default.
func negated(at field[bool]) Kind {
	parse := func(text string) (bool, error) {
		on, err := ParseBool(text)
		return !on, err
	}
	show := func(off bool) string { return FormatBool(!off) }
	return newKind(at, "TRUE, FALSE", parse, show).among([]string{"TRUE", "FALSE"})
}

// baud writes 0 for a rate that is to be found.
func baud(at field[int]) Kind {
	parse := func(text string) (int, error) {
		if text == "0" {
			return 0, nil
		}
		return ParseInt(text, 1200, 230400)
	}
	return newKind(at, "1200 to 230400, or 0 to find it", parse, strconv.Itoa)
}

func hexByte(at field[byte]) Kind {
	parse := func(text string) (byte, error) {
		n, err := strconv.ParseUint(text, 16, 8)
		if err != nil {
			return 0, errors.New("must be hex from 00 to FF")
		}
		return byte(n), nil
	}
	show := func(b byte) string { return fmt.Sprintf("%02X", b) }
	return newKind(at, "00 to FF", parse, show)
}

// textCommand ends as those of radios and of rigctld do. Anything else that is not hex is more likely a slip,
// and a slip in the command that unkeys would leave the radio keyed.
var textCommand = regexp.MustCompile(`^[ -~]*(;|\\n|\\r)$`)

// ParseBytes reads up to 256 bytes as hex digits, or as text with \n and \r for its line ends.
// Text needs ASCII: before it, unless it ends in a semicolon or a line end. NONE is no bytes.
func ParseBytes(text string) (rig.Bytes, error) {
	const prefix = "ASCII:"
	const most = 256
	lineEnds := strings.NewReplacer(`\n`, "\n", `\r`, "\r")
	raw, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	switch {
	case strings.EqualFold(text, "NONE"):
		return "", nil
	case len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix):
		raw = []byte(lineEnds.Replace(text[len(prefix):]))
		err = nil
	case textCommand.MatchString(text):
		raw = []byte(lineEnds.Replace(text))
		err = nil
	}
	if err != nil || len(raw) > most {
		return "", fmt.Errorf("must be up to %d bytes, as pairs of hex digits or as text after %s", most, prefix)
	}
	return rig.Bytes(raw), nil
}

func rawBytes(at field[rig.Bytes]) Kind {
	show := func(b rig.Bytes) string { return fmt.Sprintf("%X", string(b)) }
	return newKind(at, "hex digits, or ASCII:text", ParseBytes, show).clearable()
}

// transmitAudio names the radio's two inputs.
func transmitAudio(at field[bool]) Kind {
	inputs := []string{"DATA", "MIC"}
	parse := func(text string) (bool, error) {
		if !slices.Contains(inputs, strings.ToUpper(text)) {
			return false, errors.New("must be DATA or MIC")
		}
		return strings.EqualFold(text, "MIC"), nil
	}
	show := func(microphone bool) string {
		if microphone {
			return "MIC"
		}
		return "DATA"
	}
	return newKind(at, "DATA, MIC", parse, show).among(inputs)
}

// fskOnly reads as TRUE while the radio can send nothing else.
func fskOnly() Kind {
	kind := flag(func(s *Settings) *bool { return &s.FSKOnly })
	kind.Get = func(s *Settings) string { return FormatBool(s.onAir().FSKOnly) }
	return kind
}
