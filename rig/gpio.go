package rig

import (
	"context"
	"errors"
	"fmt"
	"strconv"
)

// pin is a line of a Raspberry Pi, by Broadcom's number.
type pin struct {
	number   int
	inverted bool
}

func parsePin(text string) (pin, error) {
	const highest = 511
	n, err := strconv.Atoi(text)
	if err != nil || n < -highest || n > highest {
		return pin{}, errors.New("GPIO needs a pin's number after a colon, with a minus sign if low keys the radio")
	}
	return pin{number: max(n, -n), inverted: text[0] == '-'}, nil
}

// outputLine is a pin that we hold. 1 keys the radio, whatever level that is.
type outputLine interface {
	SetValue(int) error
	Close() error
}

var errPinBusy = errors.New("another program holds the pin")

// requestLine is replaced in tests. The line starts unkeyed.
var requestLine = requestSystemLine

type gpio struct{ line outputLine }

func openGPIO(name string) (driver, error) {
	p, err := parsePin(name)
	if err != nil {
		return nil, err
	}
	line, err := requestLine(p)
	if err != nil {
		return nil, fmt.Errorf("cannot use GPIO %d: %w", p.number, err)
	}
	return gpio{line}, nil
}

func (g gpio) key(_ context.Context, on bool) error {
	if on {
		return g.line.SetValue(1)
	}
	return g.line.SetValue(0)
}

func (g gpio) close() { _ = g.line.Close() } // nothing is buffered
