package guardian

import (
	"io"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

var wsaPoll = windows.NewLazySystemDLL("ws2_32.dll").NewProc("WSAPoll")

// pollEntry is WSAPOLLFD.
type pollEntry struct {
	socket        windows.Handle
	asked, actual int16
}

// readWithin returns nothing, and no error, if nothing has come.
func (h Handle) readWithin(limit time.Duration, into []byte) (int, error) {
	const readable = 0x0100 // POLLRDNORM
	entry := pollEntry{socket: windows.Handle(h), asked: readable}
	ready, _, err := wsaPoll.Call(uintptr(unsafe.Pointer(&entry)), 1, uintptr(limit.Milliseconds()))
	switch {
	case int32(ready) < 0:
		return 0, err
	case ready == 0:
		return 0, nil
	}
	var n, flags uint32
	buffer := windows.WSABuf{Len: uint32(len(into)), Buf: &into[0]}
	err = windows.WSARecv(entry.socket, &buffer, 1, &n, &flags, nil, nil)
	if err != nil || n == 0 {
		return 0, io.EOF
	}
	return int(n), nil
}

func (h Handle) write(p []byte) (int, error) {
	var sent uint32
	buffer := windows.WSABuf{Len: uint32(len(p)), Buf: &p[0]}
	err := windows.WSASend(windows.Handle(h), &buffer, 1, &sent, 0, nil, nil)
	return int(sent), err
}

func (h Handle) closeWrite() error { return windows.Shutdown(windows.Handle(h), windows.SHUT_WR) }
