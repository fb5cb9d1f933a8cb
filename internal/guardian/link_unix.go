//go:build unix

package guardian

import (
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// sendTime bounds the wait for a guardian that has stopped reading.
const sendTime = 200 * time.Millisecond

// loan says that a descriptor has come with the order, as SCM_RIGHTS.
type loan struct{ Attached bool }

// link is the parent's end of a pair of sockets.
type link struct {
	process *exec.Cmd
	conn    *net.UnixConn
	rights  []byte // go with the next write
}

func spawn() (*link, io.ReadCloser, error) {
	program, err := os.Executable()
	if runtime.GOOS == "linux" {
		program, err = "/proc/self/exe", nil // which outlasts an upgrade
	}
	if err != nil {
		return nil, nil, err
	}
	near, far, err := socketPair()
	if err != nil {
		return nil, nil, err
	}
	defer far.Close()
	conn, err := unixConn(near)
	if err != nil {
		return nil, nil, err
	}
	// In a session of its own, the terminal's Ctrl-Z does not stop it with us.
	// It gets our standard error late, or the notices that libraries print as they start would come twice.
	process := &exec.Cmd{Path: program, Args: []string{name, strconv.Itoa(os.Getpid())}, Stdin: far, ExtraFiles: []*os.File{os.Stderr}, SysProcAttr: &syscall.SysProcAttr{Setsid: true}}
	if err := process.Start(); err != nil {
		return nil, nil, errors.Join(err, conn.Close())
	}
	return &link{process: process, conn: conn}, conn, nil
}

// socketPair lets no other child inherit our end, which would hide our death.
func socketPair() (near, far *os.File, err error) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, err
	}
	unix.CloseOnExec(fds[0])
	unix.CloseOnExec(fds[1])
	return os.NewFile(uintptr(fds[0]), name), os.NewFile(uintptr(fds[1]), name), nil
}

func unixConn(file *os.File) (*net.UnixConn, error) {
	defer file.Close()
	conn, err := net.FileConn(file)
	if err != nil {
		return nil, err
	}
	local, ok := conn.(*net.UnixConn)
	if !ok {
		return nil, errors.Join(errors.New("it is not on a local socket"), conn.Close())
	}
	return local, nil
}

func (l *link) lend(h Handle) *loan {
	l.rights = unix.UnixRights(int(h))
	return &loan{true}
}

// Write starts its clock afresh once, since the time may have gone on our own stall.
func (l *link) Write(p []byte) (n int, err error) {
	for range 2 {
		_ = l.conn.SetWriteDeadline(time.Now().Add(sendTime)) // if it is closed, the write says so
		if n, _, err = l.conn.WriteMsgUnix(p, l.rights, nil); !errors.Is(err, os.ErrDeadlineExceeded) {
			break
		}
	}
	if l.rights = nil; err == nil && n < len(p) {
		err = io.ErrShortWrite
	}
	return n, err
}

// close keeps the reading side, by which we learn that the guardian has gone.
func (l *link) close() { _ = l.conn.CloseWrite() } // it is being given up

// parentLink is the guardian's end.
type parentLink struct {
	*net.UnixConn
	arrived []int // descriptors, in the order of their orders
	parent  int
}

func joinParent() (*parentLink, error) {
	const firstExtraFile = 3
	os.Stderr = os.NewFile(firstExtraFile, "stderr")
	if runtime.GOOS == "linux" {
		_ = os.WriteFile("/proc/self/comm", []byte(name), 0) // only for lists of processes
	}
	conn, err := unixConn(os.Stdin)
	parent, _ := strconv.Atoi(os.Args[len(os.Args)-1]) // it may have ended already, so the system is not asked
	return &parentLink{UnixConn: conn, parent: parent}, err
}

func (l *parentLink) Read(p []byte) (int, error) {
	control := make([]byte, unix.CmsgSpace(4))
	n, controlSize, _, _, err := l.ReadMsgUnix(p, control)
	messages, _ := unix.ParseSocketControlMessage(control[:controlSize]) // most reads have none
	for _, message := range messages {
		fds, _ := unix.ParseUnixRights(&message)
		l.arrived = append(l.arrived, fds...)
	}
	return max(n, 0), err
}

func (l *parentLink) borrow(*loan) (h Handle) {
	if len(l.arrived) == 0 {
		return NoHandle
	}
	h, l.arrived = Handle(l.arrived[0]), l.arrived[1:]
	return h
}

// endParent does nothing once the parent has ended and we have been given another.
func (l *parentLink) endParent() {
	if l.parent == os.Getppid() {
		_ = unix.Kill(l.parent, unix.SIGKILL) // if it has ended, so much the better
	}
}

func (h Handle) write(words []byte) { _, _ = unix.Write(int(h), words) } // nothing more can be done

func (h Handle) close() { _ = unix.Close(int(h)) } // it was only borrowed
