package messagebox

import (
	"context"

	"golang.org/x/sys/windows"
)

func show(ctx context.Context, text string, question bool) bool {
	const yes = 6 // IDYES
	style := uint32(windows.MB_ICONWARNING | windows.MB_SETFOREGROUND)
	if question {
		style |= windows.MB_YESNO | windows.MB_DEFBUTTON2
	}
	answer := make(chan int32, 1)
	go func() {
		wide, _ := windows.UTF16PtrFromString(text) // it fails only for a NUL, and the box is then empty
		button, _ := windows.MessageBox(0, wide, windows.StringToUTF16Ptr(title), style)
		answer <- button
	}()
	select {
	case button := <-answer:
		return button == yes
	case <-ctx.Done():
		return false
	}
}
