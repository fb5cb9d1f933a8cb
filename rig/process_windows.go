package rig

import (
	"os/exec"
	"unsafe"

	"golang.org/x/sys/windows"
)

var getProcessIoCounters = windows.NewLazySystemDLL("kernel32.dll").NewProc("GetProcessIoCounters")

func writesBy(id processID) uint64 {
	handle, err := windows.OpenProcess(windows.PROCESS_QUERY_LIMITED_INFORMATION, false, uint32(id))
	if err != nil {
		return 0
	}
	defer windows.CloseHandle(handle) //nolint:errcheck // it was only read
	var counters windows.IO_COUNTERS
	// On failure the count stays zero.
	_, _, _ = getProcessIoCounters.Call(uintptr(handle), uintptr(unsafe.Pointer(&counters)))
	return counters.WriteOperationCount
}

// endWithUs is not done here.
func endWithUs(*exec.Cmd) {}
