package tnc

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"heaviside/rig"
)

func keying(at field[rig.Keying]) Kind {
	return newKind(at, rig.KeyingForms, rig.ParseKeying, rig.Keying.String)
}

func model(at field[*rig.Model]) Kind {
	choices := []string{"NONE"}
	for _, m := range rig.Models {
		choices = append(choices, m.Name)
	}
	return newKind(at, strings.Join(choices, ", "), func(text string) (*rig.Model, error) {
		if strings.EqualFold(text, "NONE") {
			return nil, nil
		}
		return rig.FindModel(text)
	}, func(m *rig.Model) string {
		if m == nil {
			return "NONE"
		}
		return m.Name
	}).among(choices)
}

// baud writes 0 for the model's usual rate.
func baud(at field[int]) Kind {
	return newKind(at, "1200 to 230400, or 0 for the model's usual rate", func(text string) (int, error) {
		if text == "0" {
			return 0, nil
		}
		return ParseInt(text, 1200, 230400)
	}, strconv.Itoa)
}

func hexByte(at field[byte]) Kind {
	return newKind(at, "00 to FF", func(text string) (byte, error) {
		n, err := strconv.ParseUint(text, 16, 8)
		if err != nil {
			return 0, errors.New("must be hex from 00 to FF")
		}
		return byte(n), nil
	}, func(b byte) string { return fmt.Sprintf("%02X", b) })
}

// ParseBytes reads up to 256 bytes as hex digits, or as text after ASCII:.
func ParseBytes(text string) (rig.Bytes, error) {
	const prefix, most = "ASCII:", 256
	raw, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix) {
		raw, err = []byte(text[len(prefix):]), nil
	}
	if err != nil || len(raw) > most {
		return "", fmt.Errorf("must be up to %d bytes, as pairs of hex digits or as text after %s", most, prefix)
	}
	return rig.Bytes(raw), nil
}

func rawBytes(at field[rig.Bytes]) Kind {
	return newKind(at, "hex digits, or ASCII:text", ParseBytes, func(b rig.Bytes) string { return fmt.Sprintf("%X", string(b)) }).clearable()
}
