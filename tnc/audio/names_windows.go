package audio

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/windows"
)

// numberedCard counts as the old waveIn and waveOut interface does, which is ardopcf's order and not WASAPI's.
func numberedCard(direction Direction, n int, _ Selector) Selector {
	const queryEndpointID = 0x0811 // DRV_QUERYFUNCTIONINSTANCEID
	message := windows.NewLazySystemDLL("winmm.dll").NewProc([...]string{Capture: "waveInMessage", Playback: "waveOutMessage"}[direction])
	var id [256]uint16
	if message.Find() == nil {
		if failure, _, _ := message.Call(uintptr(n), queryEndpointID, uintptr(unsafe.Pointer(&id)), unsafe.Sizeof(id)); failure == 0 {
			return Selector(windows.UTF16ToString(id[:]))
		}
	}
	return Selector(fmt.Sprint("device number ", n)) // which no device is called
}
