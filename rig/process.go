package rig

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"time"
)

type processID int

// process is a rigctld that we or our parent have started.
type process interface {
	id() processID
	// writes grows as it works, whether it answers or only repeats a command to the radio.
	// It stays zero where the system does not say.
	writes() uint64
	// kill returns once its port is free.
	kill()
	// ended is closed when it has. For one that was adopted, only kill closes it.
	ended() <-chan struct{}
	// lastWords say why, once it has ended.
	lastWords() error
}

// releaseTime is how long the system is given to close the files of a process that has been killed.
const releaseTime = 50 * time.Millisecond

// systemProcess is a process of the real machine.
type systemProcess struct {
	number  processID
	handle  *os.Process // nil if it had ended before it was adopted
	over    chan struct{}
	why     error
	adopted bool
	killing sync.Once
}

func (c computer) startRigctld(arguments []string) (process, error) {
	program, err := findRigctld()
	if err != nil {
		return nil, err
	}
	var said lastLine
	command := exec.Command(program, arguments...)
	command.Stderr = &said
	command.WaitDelay = releaseTime
	keepApart(command)
	if c.isGuardian { // which has no guardian of its own
		endWithUs(command)
	}
	err = command.Start()
	if err != nil {
		return nil, fmt.Errorf("cannot start rigctld: %w", err)
	}
	p := &systemProcess{number: processID(command.Process.Pid), handle: command.Process, over: make(chan struct{})}
	go func() {
		defer close(p.over)
		status := command.Wait()
		p.why = errors.New(cmp.Or(string(said), fmt.Sprint(status)))
	}()
	return p, nil
}

// adopt takes hold of the process now, since its number may be given to another once it has ended.
func (computer) adopt(id processID) process {
	handle, _ := os.FindProcess(int(id)) // it may have ended already
	return &systemProcess{
		number:  id,
		handle:  handle,
		over:    make(chan struct{}),
		why:     errors.New("it was ended"),
		adopted: true,
	}
}

func (p *systemProcess) id() processID          { return p.number }
func (p *systemProcess) writes() uint64         { return writesBy(p.number) }
func (p *systemProcess) ended() <-chan struct{} { return p.over }
func (p *systemProcess) lastWords() error       { return p.why }

func (p *systemProcess) kill() {
	p.killing.Do(func() {
		if p.handle != nil {
			_ = p.handle.Kill() // it may have ended by itself
		}
		if p.adopted {
			time.Sleep(releaseTime)
			close(p.over)
		}
	})
	select {
	case <-p.over:
	case <-time.After(replyTime): // it is stuck in a driver
	}
}

// lastLine keeps the end of what is written to it.
type lastLine []byte

func (l *lastLine) Write(text []byte) (int, error) {
	const most = 200 // bytes
	trimmed := bytes.TrimSpace(text)
	if len(trimmed) > 0 {
		line := trimmed[bytes.LastIndexByte(trimmed, '\n')+1:]
		*l = bytes.Clone(line[:min(len(line), most)])
	}
	return len(text), nil
}
