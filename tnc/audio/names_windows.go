package audio

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/windows"
)

// numberedCard counts as the old waveIn and waveOut interface does, which is ardopcf's order and not WASAPI's.
func numberedCard(direction Direction, n int, _ Selector) Selector {
	const queryEndpointID = 0x0811 // DRV_QUERYFUNCTIONINSTANCEID
	library := windows.NewLazySystemDLL("winmm.dll")
	wave := [...]string{Capture: "waveIn", Playback: "waveOut"}[direction]
	message := library.NewProc(wave + "Message")
	count, _, _ := library.NewProc(wave + "GetNumDevs").Call() // this also has it look for them
	if n < int(count) {
		var id [256]uint16
		failure, _, _ := message.Call(uintptr(n), queryEndpointID, uintptr(unsafe.Pointer(&id)), unsafe.Sizeof(id))
		if failure == 0 {
			return Selector(windows.UTF16ToString(id[:]))
		}
	}
	return Selector(fmt.Sprint("device number ", n)) // which no device is called
}
