//go:build !nogui

package ui

import (
	"errors"
	"fmt"
	"net"
	"os"
	"runtime"
	"strings"
)

// Missing implements cli.Desktop. Fyne ends the program if it cannot reach a display, so we look first.
func (Desktop) Missing() error {
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
		return nil
	}
	display := os.Getenv("DISPLAY")
	if display == "" {
		return errors.New("there is no display")
	}
	screen, local := strings.CutPrefix(display, ":")
	if !local {
		return nil
	}
	number, _, _ := strings.Cut(screen, ".")
	for _, socket := range []string{"/tmp/.X11-unix/X", "@/tmp/.X11-unix/X"} {
		if conn, err := net.Dial("unix", socket+number); err == nil {
			return conn.Close()
		}
	}
	return fmt.Errorf("the display %s is not running", display)
}
