//go:build !nogui

package ui

import (
	"fyne.io/fyne/v2"

	"heaviside/ui/cli"
)

// job is work that may wait for the station, the radio or the disk, so it never runs on Fyne's goroutine.
// It must touch no widget, and nothing else that the window owns.
type job func(station cli.View) error

// jobRunner runs work away from the window, and then done on Fyne's goroutine. Only that goroutine may call it.
type jobRunner func(work func() error, done func(error))

// inOrder returns a jobRunner whose jobs each wait for the one before.
func inOrder() jobRunner {
	last := make(chan struct{})
	close(last)
	return func(work func() error, done func(error)) {
		before := last
		finished := make(chan struct{})
		last = finished
		go func() {
			<-before
			err := work()
			close(finished)
			fyne.Do(func() { done(err) })
		}()
	}
}

// unqueued is a jobRunner whose jobs wait for no other.
func unqueued(work func() error, done func(error)) {
	go func() {
		err := work()
		fyne.Do(func() { done(err) })
	}()
}

// hostCommand is the job of giving a command as a host would.
func hostCommand(line string) job {
	return func(station cli.View) error {
		_, err := station.Hub.Command(line)
		return err
	}
}
