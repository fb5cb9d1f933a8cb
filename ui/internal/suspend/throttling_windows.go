package suspend

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// refuseThrottling keeps Windows from slowing a program that is hidden and silent, as we are just when we decode.
func refuseThrottling() {
	const (
		powerThrottling = 4 // ProcessPowerThrottling
		currentVersion  = 1
		executionSpeed  = 1
	)
	// PROCESS_POWER_THROTTLING_STATE: a control that is named, and not set, is turned off.
	state := struct{ version, named, set uint32 }{version: currentVersion, named: executionSpeed}
	set := windows.NewLazySystemDLL("kernel32.dll").NewProc("SetProcessInformation")
	if set.Find() == nil { // an older Windows, which lacks the call or refuses it, does not throttle
		process := uintptr(windows.CurrentProcess())
		_, _, _ = set.Call(process, powerThrottling, uintptr(unsafe.Pointer(&state)), unsafe.Sizeof(state))
	}
}
