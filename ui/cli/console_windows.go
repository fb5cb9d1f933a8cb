package cli

import (
	"os"
	"time"

	"golang.org/x/sys/windows"
)

// JoinConsole lets the program print when it is run from a console. It is built to open none of
// its own, so that a double click shows only the panel. Ctrl-C there, or closing it, calls interrupt.
func JoinConsole(interrupt func()) {
	const parent = uintptr(^uint32(0)) // ATTACH_PARENT_PROCESS
	kernel := windows.NewLazySystemDLL("kernel32.dll")
	if joined, _, _ := kernel.NewProc("AttachConsole").Call(parent); joined == 0 {
		return // there is none, or this build has its own
	}
	for _, stream := range []**os.File{&os.Stdout, &os.Stderr} {
		if _, err := windows.GetFileType(windows.Handle((*stream).Fd())); err == nil {
			continue // it has been redirected
		}
		if console, err := os.OpenFile("CONOUT$", os.O_RDWR, 0); err == nil {
			*stream = console
		}
	}
	// Attaching drops the handler behind package signal, and without one Ctrl-C would leave the radio keyed.
	handler := windows.NewCallback(func(event uintptr) uintptr {
		interrupt()
		if event >= windows.CTRL_CLOSE_EVENT {
			time.Sleep(time.Minute) // Windows ends the program when this returns, so main must get there first
		}
		return 1
	})
	const add = 1
	_, _, _ = kernel.NewProc("SetConsoleCtrlHandler").Call(handler, add)
}
