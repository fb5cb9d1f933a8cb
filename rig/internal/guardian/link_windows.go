package guardian

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"strconv"

	"golang.org/x/sys/windows"
)

// childLink is the parent's end of the guardian's standard input and output.
type childLink struct {
	orders, answers *os.File
	process         *os.Process
}

func spawn() (Child, error) {
	theirOrders, orders, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirOrders.Close()
	answers, theirAnswers, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, orders.Close())
	}
	defer theirAnswers.Close()
	process, err := launchApart(theirOrders, theirAnswers)
	if err != nil {
		return nil, errors.Join(err, orders.Close(), answers.Close())
	}
	return &childLink{orders, answers, process}, nil
}

func (l *childLink) Read(p []byte) (int, error)  { return l.answers.Read(p) }
func (l *childLink) Write(p []byte) (int, error) { return l.orders.Write(p) }
func (l *childLink) CloseWrite() error           { return l.orders.Close() }

// Lend describes a socket as Windows does for another process. Nothing else can be lent here.
func (l *childLink) Lend(h Handle) []byte {
	var socket windows.WSAProtocolInfo
	if windows.WSADuplicateSocket(windows.Handle(h), uint32(l.process.Pid), &socket) != nil {
		return nil
	}
	description, _ := binary.Append(nil, binary.LittleEndian, &socket) // its size is fixed
	return description
}

func (l *childLink) Kill() { _ = l.process.Kill() } // it may have ended already

func (l *childLink) Wait() {
	_, _ = l.process.Wait() // it has said why itself
	l.orders.Close()
	l.answers.Close()
}

// parentLink is the guardian's end.
type parentLink struct {
	io.Reader
	io.Writer
	parent *os.Process // found now, since its number may be given to another once it has ended
}

func joinParent() (Parent, error) {
	const lastToShutDown = 0x100
	const winsock2 = 0x202
	_ = windows.SetProcessShutdownParameters(lastToShutDown, 0) // it is only a preference
	id, _ := strconv.Atoi(os.Args[len(os.Args)-1])              // we wrote it
	parent, _ := os.FindProcess(id)                             // it may have ended already
	err := windows.WSAStartup(winsock2, &windows.WSAData{})
	return &parentLink{Reader: os.Stdin, Writer: os.Stdout, parent: parent}, err
}

func (l *parentLink) Borrow(description []byte) Handle {
	const fromProtocolInfo = -1
	const flags = windows.WSA_FLAG_OVERLAPPED | windows.WSA_FLAG_NO_HANDLE_INHERIT
	var info windows.WSAProtocolInfo
	if binary.Read(bytes.NewReader(description), binary.LittleEndian, &info) != nil {
		return NoHandle
	}
	socket, err := windows.WSASocket(fromProtocolInfo, fromProtocolInfo, fromProtocolInfo, &info, 0, flags)
	if err != nil {
		return NoHandle
	}
	return Handle(socket)
}

func (l *parentLink) GiveBack(h Handle) { _ = windows.Closesocket(windows.Handle(h)) } // it was only borrowed

func (l *parentLink) Kill() {
	if l.parent != nil {
		_ = l.parent.Kill() // if it has ended, so much the better
	}
}

// Gone has nothing to let go of, since here the guardian has no terminal.
func (l *parentLink) Gone() {}
