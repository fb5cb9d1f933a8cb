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

// launchIfAsked has nothing to do, since here the guardian is started directly.
func launchIfAsked() error { return nil }

// childLink is the parent's end of a pair of sockets.
type childLink struct {
	*net.UnixConn
	process *exec.Cmd
	rights  []byte // a descriptor as SCM_RIGHTS, to go with the next write
}

func ownProgram() (string, error) {
	if runtime.GOOS == "linux" {
		return "/proc/self/exe", nil // which outlasts an upgrade
	}
	return os.Executable()
}

func spawn() (Child, error) {
	program, err := ownProgram()
	if err != nil {
		return nil, err
	}
	near, far, err := socketPair()
	if err != nil {
		return nil, err
	}
	defer far.Close()
	conn, err := unixConn(near)
	if err != nil {
		return nil, err
	}
	process := &exec.Cmd{
		Path:  program,
		Args:  []string{name, strconv.Itoa(os.Getpid())},
		Stdin: far,
		// It gets our standard error late, or the notices that libraries print as they start would come twice.
		ExtraFiles: []*os.File{os.Stderr},
		// In a session of its own, the terminal's Ctrl-Z does not stop it with us.
		SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	err = process.Start()
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return &childLink{UnixConn: conn, process: process}, nil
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

func (l *childLink) Lend(h Handle) []byte {
	l.rights = unix.UnixRights(int(h))
	return []byte("attached")
}

func (l *childLink) Write(p []byte) (int, error) {
	n, _, err := l.WriteMsgUnix(p, l.rights, nil)
	l.rights = nil
	if err == nil && n < len(p) {
		err = io.ErrShortWrite
	}
	return n, err
}

func (l *childLink) Kill() { _ = l.process.Process.Kill() } // it may have ended already

func (l *childLink) Wait() {
	_ = l.process.Wait() // it has said why itself
	_ = l.Close()
}

// parentLink is the guardian's end.
type parentLink struct {
	*net.UnixConn
	arrived []int // descriptors, in the order of their orders
	parent  int
}

func joinParent() (Parent, error) {
	const firstExtraFile = 3
	unix.CloseOnExec(firstExtraFile)
	os.Stderr = os.NewFile(firstExtraFile, "stderr")
	if runtime.GOOS == "linux" {
		_ = os.WriteFile("/proc/self/comm", []byte(name), 0) // only for lists of processes
	}
	conn, err := unixConn(os.Stdin)
	parent, _ := strconv.Atoi(os.Args[len(os.Args)-1]) // it may have ended already, so the system is not asked
	return &parentLink{UnixConn: conn, parent: parent}, err
}

func (l *parentLink) Read(p []byte) (int, error) {
	const descriptorSize = 4 // bytes
	control := make([]byte, unix.CmsgSpace(descriptorSize))
	n, controlSize, _, _, err := l.ReadMsgUnix(p, control)
	messages, _ := unix.ParseSocketControlMessage(control[:controlSize]) // most reads have none
	for _, message := range messages {
		fds, _ := unix.ParseUnixRights(&message)
		l.arrived = append(l.arrived, fds...)
	}
	return max(n, 0), err
}

func (l *parentLink) Borrow([]byte) Handle {
	if len(l.arrived) == 0 {
		return NoHandle
	}
	first := l.arrived[0]
	l.arrived = l.arrived[1:]
	return Handle(first)
}

func (l *parentLink) GiveBack(h Handle) { _ = unix.Close(int(h)) } // it was only borrowed

// Kill does nothing once the parent has ended and we have been given another.
func (l *parentLink) Kill() {
	if l.parent == os.Getppid() {
		_ = unix.Kill(l.parent, unix.SIGKILL) // if it has ended, so much the better
	}
}

func (l *parentLink) Gone() { time.AfterFunc(terminalTime, func() { os.Stderr.Close() }) }
