package suspend

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// refuseThrottling keeps Windows from slowing a program that is hidden and silent, as we are just when we decode.
func refuseThrottling() {
	const powerThrottling, currentVersion, executionSpeed = 4, 1, 1
	// PROCESS_POWER_THROTTLING_STATE: a control that is named, and not set, is turned off.
	state := struct{ version, named, set uint32 }{version: currentVersion, named: executionSpeed}
	set := windows.NewLazySystemDLL("kernel32.dll").NewProc("SetProcessInformation")
	if set.Find() == nil { // an older Windows, which lacks the call or refuses it, does not throttle
		_, _, _ = set.Call(uintptr(windows.CurrentProcess()), powerThrottling, uintptr(unsafe.Pointer(&state)),
			unsafe.Sizeof(state))
	}
}
