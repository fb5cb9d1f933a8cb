package guardian

import (
	"io"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/windows"
)

// loan is a socket, as Windows describes one for another process. Only sockets can be lent here.
type loan struct{ Socket windows.WSAProtocolInfo }

// link is the parent's end of the guardian's standard input.
type link struct {
	io.WriteCloser
	process *exec.Cmd
}

func spawn() (*link, io.ReadCloser, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, nil, err
	}
	// With no console, closing ours does not end it with us.
	process := &exec.Cmd{Path: program, Args: []string{name}, SysProcAttr: &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS}}
	orders, err := process.StdinPipe()
	if err != nil {
		return nil, nil, err
	}
	answers, err := process.StdoutPipe()
	if err != nil {
		return nil, nil, err
	}
	return &link{orders, process}, answers, process.Start()
}

func (l *link) lend(h Handle) *loan {
	var socket loan
	if windows.WSADuplicateSocket(windows.Handle(h), uint32(l.process.Process.Pid), &socket.Socket) != nil {
		return nil
	}
	return &socket
}

func (l *link) close() { _ = l.Close() } // it is being given up

// parentLink is the guardian's end.
type parentLink struct {
	io.Reader
	io.Writer
	parent *os.Process // found now, since its number may be given to another once it has ended
}

func joinParent() (*parentLink, error) {
	const lastToShutDown, winsock2 = 0x100, 0x202
	_ = windows.SetProcessShutdownParameters(lastToShutDown, 0) // it is only a preference
	parent, _ := os.FindProcess(os.Getppid())                   // it may have ended already
	return &parentLink{os.Stdin, os.Stdout, parent}, windows.WSAStartup(winsock2, &windows.WSAData{})
}

func (l *parentLink) borrow(lent *loan) Handle {
	const fromProtocolInfo = -1
	socket, err := windows.WSASocket(fromProtocolInfo, fromProtocolInfo, fromProtocolInfo, &lent.Socket, 0, windows.WSA_FLAG_OVERLAPPED)
	if err != nil {
		return NoHandle
	}
	return Handle(socket)
}

func (l *parentLink) endParent() {
	if l.parent != nil {
		_ = l.parent.Kill() // if it has ended, so much the better
	}
}

func (h Handle) write(words []byte) {
	var sent uint32
	_ = windows.WSASend(windows.Handle(h), &windows.WSABuf{Len: uint32(len(words)), Buf: &words[0]}, 1, &sent, 0, nil, nil) // nothing more can be done
}

func (h Handle) close() { _ = windows.Closesocket(windows.Handle(h)) } // it was only borrowed
