package tnc

import (
	"io"
	"slices"
	"time"
)

const (
	// spoolRoom is a minute and more of recorded audio.
	spoolRoom = 4096
	// spoolPatience is how long closing waits for a stuck disk or terminal.
	spoolPatience = 2 * time.Second
)

// spool does file work on a goroutine of its own, so that a slow disk never delays the station.
type spool struct{ jobs chan func() (more bool) }

func newSpool() *spool {
	s := &spool{make(chan func() bool, spoolRoom)}
	go func() {
		for (<-s.jobs)() { // each job says whether to go on
		}
	}()
	return s
}

// do queues a job. If the disk has been stuck for so long that there is no room, the job is dropped.
func (s *spool) do(job func()) {
	select {
	case s.jobs <- func() bool { job(); return true }:
	default:
	}
}

func (s *spool) close() {
	drained, patience := make(chan struct{}), time.After(spoolPatience)
	select {
	case s.jobs <- func() bool { close(drained); return false }:
	case <-patience:
		return
	}
	select {
	case <-drained:
	case <-patience:
	}
}

func (s *spool) writer(to io.Writer) io.Writer { return spooledWriter{s, to} }

type spooledWriter struct {
	spool *spool
	to    io.Writer
}

func (w spooledWriter) Write(p []byte) (int, error) {
	line := slices.Clone(p)
	w.spool.do(func() { _, _ = w.to.Write(line) }) // a log that cannot be written cannot say so
	return len(p), nil
}
