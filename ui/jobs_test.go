//go:build !nogui

package ui

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"heaviside/tnc/sim"
)

// Most tests run each job at once. This one is for the race detector too: nothing guards the slice but the order.
func TestJobsRunInOrderWithoutHoldingUpTheWindow(t *testing.T) {
	test.NewTempApp(t)
	synctest.Test(t, func(t *testing.T) {
		const jobs = 20
		failure := errors.New("no radio")
		var ran []int
		outcomes := make(chan error, jobs)
		later := inOrder()
		began := time.Now()
		for i := range jobs {
			later(func() error {
				time.Sleep(time.Duration(jobs-i) * time.Second) // so a later job would overtake
				ran = append(ran, i)
				return failure
			}, func(err error) { outcomes <- err })
		}
		if waited := time.Since(began); waited > 0 {
			t.Errorf("the window waited for %v", waited)
		}
		for range jobs {
			if err := <-outcomes; !errors.Is(err, failure) {
				t.Errorf("a job's outcome is %v", err)
			}
		}
		if len(ran) != jobs || !slices.IsSorted(ran) {
			t.Errorf("they ran in the order %v", ran)
		}
	})
}

// queueingDriver hands what fyne.Do is given to one goroutine, as the real driver does.
// Fyne's test driver runs it on the caller's.
type queueingDriver struct {
	fyne.Driver
	calls chan func()
}

func (d queueingDriver) DoFromGoroutine(call func(), wait bool) {
	finished := make(chan struct{})
	d.calls <- func() {
		call()
		close(finished)
	}
	if wait {
		<-finished
	}
}

type queueingApp struct {
	fyne.App
	driver queueingDriver
}

func (a queueingApp) Driver() fyne.Driver { return a.driver }

// threadedDesk has all of the program's goroutines. The test's own stands for Fyne's.
type threadedDesk struct {
	*desk
	calls   chan func()
	moveAir chan struct{}
	pending int // jobs whose outcome has not come back
}

func newThreadedDesk(t *testing.T) *threadedDesk {
	t.Helper()
	const room = 1000 // so that fyne.Do never waits, as it does not in Fyne
	d := &threadedDesk{calls: make(chan func(), room), moveAir: make(chan struct{}, 1)}
	d.desk = newDeskWithJobs(t, nil, d.counting(inOrder()), d.counting(unqueued))
	fyne.SetCurrentApp(queueingApp{d.app, queueingDriver{d.app.Driver(), d.calls}})

	var air sync.WaitGroup
	air.Go(func() {
		for range d.moveAir {
			for range time.Second / sim.Tick {
				d.live.Step()
			}
		}
	})
	following, closed := context.WithCancel(context.Background())
	go func() {
		d.follow(t.Context())
		fyne.Do(closed)
	}()
	t.Cleanup(func() {
		for following.Err() == nil || d.pending > 0 {
			call := <-d.calls
			call()
		}
		close(d.moveAir)
		air.Wait()
	})
	return d
}

func (d *threadedDesk) counting(run jobRunner) jobRunner {
	return func(work func() error, done func(error)) {
		d.pending++
		run(work, func(err error) {
			d.pending--
			done(err)
		})
	}
}

// serveUntil is Fyne's event loop. During each call a second of air goes by, so a slow computer misses no more.
func (d *threadedDesk) serveUntil(what string, done func() bool) {
	d.t.Helper()
	const mostCalls = 2000
	for range mostCalls {
		call := <-d.calls
		select {
		case d.moveAir <- struct{}{}:
		default: // it is still moving
		}
		call()
		if done() {
			return
		}
	}
	d.t.Fatalf("it never came to %s; the console says\n%s", what, d.console.transcript.String())
}

func (d *threadedDesk) serveUntilSaid(text string) {
	d.t.Helper()
	d.serveUntil(text, func() bool { return strings.Contains(d.console.transcript.String(), text) })
}

// This is for the race detector above all: the station, panel.follow, the jobs and the window all run at once.
func TestThePanelFollowsALinkWhileItsJobsRun(t *testing.T) {
	d := newThreadedDesk(t)
	d.console.target.SetText("K0TEST")
	d.tap("Call")
	d.serveUntilSaid("Connected to K0TEST")
	d.console.message.SetText("Hello")
	d.tap("Send")
	d.serveUntilSaid("K0TEST: Hello")

	d.menuItem("Settings").Action()
	d.field("SQUELCH").entry.SetText("7")
	d.field("SQUELCH").commit()
	d.serveUntil("the new setting", func() bool { return d.settings.Squelch == 7 && d.pending == 0 })
	if !strings.Contains(d.saved(), "SQUELCH = 7") || !d.status.State.Linked() {
		t.Errorf("the state is %v, and the file holds %q", d.status.State, d.saved())
	}

	d.tap("Abort transmission")
	d.tap("Done")
	d.serveUntilSaid("The link with K0TEST was aborted.")
	d.serveUntil("the state Ready", func() bool { return d.header.state.Lit() == "Ready" })
}
