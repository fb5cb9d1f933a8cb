//go:build !linux

package rig

import "errors"

func requestSystemLine(pin) (outputLine, error) { return nil, errors.New("it works on Linux only") }
