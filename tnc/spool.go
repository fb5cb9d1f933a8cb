package tnc

import (
	"errors"
	"io"
	"slices"
	"sync/atomic"
	"time"
)

const (
	// spoolRoom, in jobs, is a minute and more of recorded audio.
	spoolRoom = 4096
	// spoolPatience is how long closing waits for a stuck disk or terminal.
	spoolPatience = 2 * time.Second
)

// spool does file work on a goroutine of its own, so that a slow disk never delays the station.
type spool struct{ jobs chan func() (more bool) }

func newSpool() *spool {
	s := &spool{make(chan func() bool, spoolRoom)}
	go func() {
		for job := range s.jobs {
			if more := job(); !more {
				return
			}
		}
	}()
	return s
}

// do queues a job. If the disk has been stuck for so long that there is no room, the job is dropped.
func (s *spool) do(job func()) (queued bool) {
	goingOn := func() (more bool) {
		job()
		return true
	}
	select {
	case s.jobs <- goingOn:
		return true
	default:
		return false
	}
}

// close reports whether all the jobs have been done.
func (s *spool) close() bool {
	drained := make(chan struct{})
	patience := time.After(spoolPatience)
	last := func() (more bool) {
		close(drained)
		return false
	}
	select {
	case s.jobs <- last:
	case <-patience:
		return false
	}
	select {
	case <-drained:
		return true
	case <-patience:
		return false
	}
}

// destination is somewhere that the log's lines go.
type destination struct {
	spool    *spool
	to       io.Writer
	complain func(error) // once
	warned   atomic.Bool
	failure  atomic.Pointer[error] // of the last line
}

var errStuck = errors.New("it has stopped taking lines")

func (d *destination) Write(p []byte) (int, error) {
	line := slices.Clone(p)
	queued := d.spool.do(func() {
		_, err := d.to.Write(line)
		d.note(err)
	})
	if !queued {
		d.note(errStuck)
	}
	return len(p), nil
}

func (d *destination) note(err error) {
	d.failure.Store(&err)
	if err == nil {
		return
	}
	if warnedBefore := d.warned.Swap(true); !warnedBefore {
		go d.complain(err) // our caller may hold the log's lock
	}
}

func (d *destination) trouble() error {
	if err := d.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (d *destination) close() {
	if drained := d.spool.close(); !drained {
		d.note(errStuck)
	}
}
