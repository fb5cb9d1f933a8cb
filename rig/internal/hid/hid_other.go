//go:build !linux && !windows

package hid

import (
	"errors"
	"io"
)

// List finds none on this system.
func List() []Device { return nil }

// Open fails on this system.
func Open(string) (io.WriteCloser, error) {
	return nil, errors.New("CM108 keying works on Linux and Windows only")
}
