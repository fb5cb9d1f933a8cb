package suspend

import (
	"context"
	"runtime"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

const (
	wmClose          = 0x0010
	wmEndSession     = 0x0016
	wmPowerBroadcast = 0x0218

	pbtSuspend         = 0x04
	pbtResumeAutomatic = 0x12
)

var user32 = windows.NewLazySystemDLL("user32.dll")

// windowClass is WNDCLASSW.
type windowClass struct {
	style                              uint32
	procedure                          uintptr
	classExtra, windowExtra            int32
	instance, icon, cursor, background windows.Handle
	menu, name                         *uint16
}

// Watch calls the hooks until ctx ends. Windows tells only top-level windows of sleep and of the
// session's end, so it has one that is never shown.
func Watch(ctx context.Context, hooks Hooks) {
	refuseThrottling()
	runtime.LockOSThread() // a window's messages go to the thread that made it, which ends with this goroutine
	class := windowClass{
		procedure: windows.NewCallback(procedure(hooks)),
		name:      windows.StringToUTF16Ptr("HeavisidePower"),
	}
	_ = windows.GetModuleHandleEx(0, nil, &class.instance) // zero stands for this program too
	_, _, _ = user32.NewProc("RegisterClassW").Call(uintptr(unsafe.Pointer(&class)))
	create := user32.NewProc("CreateWindowExW")
	window, _, _ := create.Call(
		0, // extended style
		uintptr(unsafe.Pointer(class.name)),
		0, 0, // title and style
		0, 0, 0, 0, // position and size
		0, 0, // parent and menu
		uintptr(class.instance),
		0, // parameter
	)
	if window == 0 {
		return
	}
	if register := user32.NewProc("RegisterSuspendResumeNotification"); register.Find() == nil {
		_, _, _ = register.Call(window, 0) // with Modern Standby, only those who ask are told
	}
	wake := func() { _, _, _ = user32.NewProc("PostMessageW").Call(window, 0, 0, 0) }
	stopWaking := context.AfterFunc(ctx, wake)
	defer stopWaking()
	get := user32.NewProc("GetMessageW")
	dispatch := user32.NewProc("DispatchMessageW")
	message := new([8]uint64) // room for a MSG
	for ctx.Err() == nil {
		got, _, _ := get.Call(uintptr(unsafe.Pointer(message)), 0, 0, 0)
		if int32(got) <= 0 {
			return
		}
		_, _, _ = dispatch.Call(uintptr(unsafe.Pointer(message)))
	}
}

func procedure(hooks Hooks) func(window, message, w, l uintptr) uintptr {
	var resume func()
	usual := user32.NewProc("DefWindowProcW")
	return func(window, message, w, l uintptr) uintptr {
		sessionEnds := message == wmEndSession && w != 0
		sleeps := message == wmPowerBroadcast && w == pbtSuspend
		wakes := message == wmPowerBroadcast && w == pbtResumeAutomatic
		switch {
		case sessionEnds:
			hooks.Hold()
			hooks.Quit()
			time.Sleep(time.Minute) // Windows may end the program when this returns, so main must get there first
		case message == wmClose: // as from taskkill
			hooks.Quit()
			return 0
		case sleeps && resume == nil:
			resume = hooks.Hold()
		case wakes && resume != nil:
			resume()
			resume = nil
		}
		result, _, _ := usual.Call(window, message, w, l)
		return result
	}
}
