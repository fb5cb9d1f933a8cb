package audio

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/windows"
)

// numberedCard counts as the old waveIn and waveOut interface does, which is ardopcf's order and not WASAPI's.
func numberedCard(direction Direction, n int, _ Selector) Selector {
	const queryEndpointID = 0x0811 // DRV_QUERYFUNCTIONINSTANCEID
	library, wave := windows.NewLazySystemDLL(
		"winmm.dll",
	), [...]string{Capture: "waveIn", Playback: "waveOut"}[direction]
	message := library.NewProc(wave + "Message")
	var id [256]uint16
	if count, _, _ := library.NewProc(wave + "GetNumDevs").Call(); n < int(count) { // this also has it look for them
		if failure, _, _ := message.Call(uintptr(n), queryEndpointID, uintptr(unsafe.Pointer(&id)),
			unsafe.Sizeof(id)); failure == 0 {
			return Selector(windows.UTF16ToString(id[:]))
		}
	}
	return Selector(fmt.Sprint("device number ", n)) // which no device is called
}
