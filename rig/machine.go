package rig

import (
	"context"
	"io"
	"net"
	"syscall"

	"go.bug.st/serial"

	"heaviside/rig/internal/guardian"
)

// machine is the ports, sockets and processes of the computer.
// A test simulates one, whose processes it can kill and freeze.
type machine interface {
	dial(ctx context.Context, address string) (socket, error)
	openPort(name string, mode *serial.Mode) (serialPort, error)
	// openLines neither reads, locks nor sets up the port, which may carry another program's commands.
	openLines(name string) (portLines, error)
	// examinePort says why another program could not open a port, if it could not.
	examinePort(name string) error

	freeAddress() string
	startRigctld(arguments []string) (process, error)
	// adopt finds a process that another has started.
	adopt(id processID) process

	guardian() *guardian.Supervisor
	// lend takes a socket or a port. It returns nil if that cannot be lent.
	lend(io.Closer) guardian.Lender
	borrowSocket(guardian.Handle) socket
	borrowPort(guardian.Handle) serialPort
}

// socket is a TCP connection.
type socket interface {
	io.ReadWriteCloser
	CloseWrite() error
}

// computer is the real machine.
type computer struct{ isGuardian bool }

func (computer) dial(ctx context.Context, address string) (socket, error) {
	conn, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	return conn.(*net.TCPConn), nil
}

func (computer) openPort(name string, mode *serial.Mode) (serialPort, error) {
	return OpenSerial(name, mode)
}

func (computer) freeAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "127.0.0.1:14532" // rigctld will say if that is no better
	}
	defer listener.Close() //nolint:errcheck // it was never used
	return listener.Addr().String()
}

func (computer) guardian() *guardian.Supervisor { return guardian.OfProcess() }

func (computer) lend(open io.Closer) guardian.Lender {
	if conn, isSocket := open.(syscall.Conn); isSocket {
		return guardian.LenderOf(conn)
	}
	handle := handleOf(open)
	if handle == guardian.NoHandle {
		return nil
	}
	return func(use func(guardian.Handle)) { use(handle) }
}

func (computer) borrowSocket(lent guardian.Handle) socket { return lent.Socket() }
