package rig

import (
	"errors"
	"fmt"
	"syscall"

	"github.com/warthog618/go-gpiocdev"
)

// requestSystemLine goes by the line's name, since the header's chip is not the first on every Raspberry Pi.
func requestSystemLine(p pin) (outputLine, error) {
	chip, offset, err := gpiocdev.FindLine(fmt.Sprint("GPIO", p.number))
	if err != nil {
		return nil, errors.New(`no pin of that name was found; it needs a Raspberry Pi, and you in the "gpio" group`)
	}
	options := []gpiocdev.LineReqOption{gpiocdev.WithConsumer("heaviside"), gpiocdev.AsOutput(0)}
	if p.inverted {
		options = append(options, gpiocdev.AsActiveLow)
	}
	line, err := gpiocdev.RequestLine(chip, offset, options...)
	if errors.Is(err, syscall.EBUSY) {
		return nil, errPinBusy
	}
	return line, err
}
