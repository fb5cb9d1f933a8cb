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
	window, _, _ := user32.NewProc("CreateWindowExW").
		Call(0, uintptr(unsafe.Pointer(class.name)), 0, 0, 0, 0, 0, 0, 0, 0, uintptr(class.instance), 0)
	if window == 0 {
		return
	}
	if register := user32.NewProc("RegisterSuspendResumeNotification"); register.Find() == nil {
		_, _, _ = register.Call(window, 0) // with Modern Standby, only those who ask are told
	}
	defer context.AfterFunc(ctx, func() { _, _, _ = user32.NewProc("PostMessageW").Call(window, 0, 0, 0) })()
	get, dispatch := user32.NewProc("GetMessageW"), user32.NewProc("DispatchMessageW")
	for message := new([8]uint64); ctx.Err() == nil; { // room for a MSG
		if got, _, _ := get.Call(uintptr(unsafe.Pointer(message)), 0, 0, 0); int32(got) <= 0 {
			return
		}
		_, _, _ = dispatch.Call(uintptr(unsafe.Pointer(message)))
	}
}

func procedure(hooks Hooks) func(window, message, w, l uintptr) uintptr {
	var resume func()
	usual := user32.NewProc("DefWindowProcW")
	return func(window, message, w, l uintptr) uintptr {
		switch {
		case message == wmEndSession && w != 0:
			hooks.Hold()
			hooks.Quit()
			time.Sleep(time.Minute) // Windows may end the program when this returns, so main must get there first
		case message == wmClose: // as from taskkill
			hooks.Quit()
			return 0
		case message == wmPowerBroadcast && w == pbtSuspend && resume == nil:
			resume = hooks.Hold()
		case message == wmPowerBroadcast && w == pbtResumeAutomatic && resume != nil:
			resume()
			resume = nil
		}
		result, _, _ := usual.Call(window, message, w, l)
		return result
	}
}
