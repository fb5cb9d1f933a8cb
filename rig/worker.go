package rig

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"heaviside/rig/internal/guardian"
)

const (
	// replyTime is how long anything may take. flrig can spend a second on keying.
	replyTime = 1500 * time.Millisecond
	pollEvery = time.Second
	// closingTime is how long a worker that has been stopped goes on trying to unkey.
	closingTime = 3 * time.Second
)

// job is anything but keying.
type job struct {
	work       func(context.Context, *worker) error
	needsModel bool // the port must be set as the radio needs it
	whileKeyed bool // it may run during a transmission
	result     chan error
}

var (
	errPreempted = errors.New("the radio is being keyed")
	errClosed    = errors.New("the radio is closed")
)

// worker owns one connection. Keying goes ahead of all else, and cuts short any wait for an answer.
type worker struct {
	radio       *Radio
	keys, tunes bool
	presets     atomic.Pointer[[]Change]

	orders chan order // holds the latest
	jobs   chan job
	nudges chan struct{} // have it look again at what is due
	life   context.Context
	stop   context.CancelCauseFunc
	done   chan struct{}

	mu      sync.Mutex
	preempt context.CancelCauseFunc // of whatever is under way

	// These belong to the goroutine.
	connection
	afterlife   context.Context // outlasts life by closingTime
	current     order           // that has keyed the radio; zero for none
	keyedInTime bool            // the radio confirmed the last key before the guardian was due
	owedSince   time.Time       // when the unkeying was first tried; zero if none is owed
	duty        *guardian.Duty  // while the radio may be keyed
	reached     bool            // and given its presets
	failing     bool
	relaying    bool
	dial        Hertz
	nextLook    time.Time
	lastSWR     time.Time
}

// newWorker needs the Radio's lock.
func (r *Radio) newWorker(at endpoint) *worker {
	w := &worker{
		radio:      r,
		orders:     make(chan order, 1),
		jobs:       make(chan job),
		nudges:     make(chan struct{}, 1),
		done:       make(chan struct{}),
		connection: connection{machine: r.machine, config: r.config, at: at},
	}
	if r.server != nil && at.where == r.server.address {
		w.server = r.server
	}
	w.changed = w.amendDuty
	w.life, w.stop = context.WithCancelCause(context.Background())
	return w
}

func (w *worker) order(o order) {
	w.mu.Lock()
	defer w.mu.Unlock()
	// In this order, so that it is never the attempt at o itself that is cut short.
	if w.preempt != nil {
		w.preempt(errPreempted)
	}
	select {
	case overtaken := <-w.orders:
		go overtaken.report(errWithdrawn) // our caller holds the Radio's lock
	default:
	}
	w.orders <- o
}

func (w *worker) nudge() {
	select {
	case w.nudges <- struct{}{}:
	default:
	}
}

func (w *worker) do(j job) error {
	j.result = make(chan error, 1)
	select {
	case w.jobs <- j:
		return <-j.result
	case <-w.done:
		return ErrNoControl
	case <-time.After(2 * replyTime):
		return errSilent
	}
}

func (w *worker) runAfter(after <-chan struct{}) {
	defer close(w.done)
	<-after
	var expire context.CancelCauseFunc
	w.afterlife, expire = context.WithCancelCause(context.Background())
	defer expire(nil)
	go func() {
		<-w.life.Done()
		_ = rest(w.afterlife, closingTime) // it is cut short if we finish sooner
		expire(errSilent)
	}()
	for w.life.Err() == nil {
		if obeyed := w.obeyWaiting(); !obeyed {
			w.step()
		}
	}
	w.finish()
}

func (w *worker) obeyWaiting() (obeyed bool) {
	select {
	case o := <-w.orders:
		w.obey(o)
		return true
	default:
		return false
	}
}

func (w *worker) step() {
	select {
	case <-w.life.Done():
	case <-w.nudges:
	case o := <-w.orders:
		w.obey(o)
	case j := <-w.jobs:
		j.result <- w.serve(j)
	case bytes, open := <-w.unasked():
		w.overhear(bytes, open)
	case <-time.After(time.Until(w.due())):
		w.look()
	}
}

func (w *worker) due() time.Time {
	due := w.nextLook
	if w.current.keys() {
		due = w.current.until
	}
	nextSWR := w.lastSWR.Add(swrEvery)
	if w.mayReadSWR() && nextSWR.Before(due) {
		return nextSWR
	}
	return due
}

// look is what happens when nothing else has for a while: the watchdog, another try at unkeying, or a poll.
func (w *worker) look() {
	switch {
	case w.current.keys() && !time.Now().Before(w.current.until):
		w.expire()
	case !w.current.keys() && w.owesUnkeying():
		w.unkey()
	case w.mayReadSWR():
		w.readSWR()
	case w.radio.ownTransmitter().PTT == Receiving:
		w.poll()
	default: // a radio may ignore a question while it transmits, and a server would make the unkeying wait behind that
		w.nextLook = time.Now().Add(retryEvery)
	}
}

func (w *worker) overhear(bytes []byte, open bool) {
	switch {
	case !open && w.at.via == ByRigctld: // some hang up on a quiet client, so it is trouble only if it stays away
		w.reached = false
		w.disconnect()
	case !open:
		w.settle(errGone)
	case w.relaying:
		w.radio.tell(Chatter{Bytes(bytes)})
	}
}

// serve starts a job again if an order has cut it short.
func (w *worker) serve(j job) error {
	for {
		err := w.objection(j)
		if err != nil {
			return err
		}
		err = w.attempt(func(ctx context.Context) error {
			if j.needsModel {
				err := w.find(ctx, true)
				if err != nil {
					return err
				}
			}
			return j.work(ctx, w)
		})
		if !errors.Is(err, errPreempted) {
			return err
		}
		w.obeyWaiting()
	}
}

// objection keeps everything from getting ahead of an unkeying.
func (w *worker) objection(j job) error {
	switch w.radio.ownTransmitter().PTT {
	case MayBeKeyed:
		return refusal{errMayBeKeyed}
	case Transmitting:
		mustReopenKeyer := w.keys && w.driver == nil
		if j.whileKeyed && !mustReopenKeyer {
			return nil
		}
		return errTransmitting
	default:
		return nil
	}
}

// attempt connects if need be, and does some work that an order or the watchdog cuts short.
func (w *worker) attempt(work func(context.Context) error) error {
	answered := w.server.await(routine)
	err := w.connect(w.life)
	if err == nil {
		err = w.withinReplyTime(work)
	}
	answered(err)
	w.settle(err)
	return err
}

// withinReplyTime also allows whatever it takes to find the radio's rate.
func (w *worker) withinReplyTime(work func(context.Context) error) error {
	deadline := time.Now().Add(replyTime + w.searchTime())
	if w.current.keys() && w.current.until.Before(deadline) {
		deadline = w.current.until
	}
	ctx, cancel := context.WithDeadlineCause(context.Background(), deadline, errSilent)
	defer cancel()
	ctx, release := w.untilOrder(ctx)
	defer release()
	err := context.Cause(ctx)
	if err == nil {
		err = work(ctx)
	}
	cause := context.Cause(ctx)
	if err != nil && cause != nil && !errors.Is(err, cause) {
		return cause
	}
	return err
}

// untilOrder returns a context that the next order ends, as does the end of the worker.
func (w *worker) untilOrder(parent context.Context) (ctx context.Context, release func()) {
	ctx, preempt := context.WithCancelCause(parent)
	detach := context.AfterFunc(w.life, func() { preempt(ErrNoControl) })
	w.mu.Lock()
	defer w.mu.Unlock()
	w.preempt = preempt
	if len(w.orders) > 0 {
		preempt(errPreempted)
	}
	return ctx, func() {
		detach()
		preempt(nil)
	}
}

// settle keeps the connection's health.
func (w *worker) settle(err error) {
	switch {
	case errors.Is(err, errPreempted), errors.Is(err, errWithdrawn), w.life.Err() != nil:
	case err == nil && w.failing:
		w.failing = false
		w.radio.tell(Health{w.radio.ownTransmitter().Trouble})
	case err == nil, isRefusal(err):
	default:
		w.reached = false
		w.giveUpAfter(err)
		w.fail(err)
	}
}

// fail reports the first of a run of failures.
func (w *worker) fail(err error) {
	if !w.failing {
		w.failing = true
		w.radio.tell(Health{err})
	}
}
