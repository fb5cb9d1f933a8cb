package rig

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"heaviside/internal/guardian"
)

const (
	// replyTime is how long anything may take. flrig can spend a second on keying.
	replyTime = 1500 * time.Millisecond
	pollEvery = time.Second
)

type job struct {
	work   func(context.Context, *worker) error
	result chan error
}

var (
	errPreempted = errors.New("the radio is being keyed")
	errClosed    = errors.New("the radio is closed")
)

// worker owns one connection. Keying goes ahead of all else, and cuts short any wait for an answer.
type worker struct {
	radio   *Radio
	config  Config
	at      endpoint
	keys    bool
	polls   bool
	presets atomic.Pointer[[]Change]

	orders chan order // holds the latest
	jobs   chan job
	life   context.Context
	stop   context.CancelCauseFunc
	done   chan struct{}

	mu      sync.Mutex
	preempt context.CancelCauseFunc // of whatever is under way

	// These belong to the goroutine.
	driver   driver // nil while closed
	current  order
	mayBeOn  bool
	duty     *guardian.Duty // while mayBeOn
	warned   bool           // that it cannot be unkeyed
	reached  bool           // and given its presets
	failing  bool
	relaying bool
	dial     Hertz
	nextLook time.Time
}

func newWorker(r *Radio, c Config, at endpoint, keys, polls bool, presets []Change, after <-chan struct{}) *worker {
	w := &worker{radio: r, config: c, at: at, keys: keys, polls: polls, orders: make(chan order, 1), jobs: make(chan job), done: make(chan struct{})}
	w.presets.Store(&presets)
	w.life, w.stop = context.WithCancelCause(context.Background())
	go func() {
		defer close(w.done)
		<-after
		w.run()
	}()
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
	case <-w.orders:
	default:
	}
	w.orders <- o
}

func (w *worker) do(work func(context.Context, *worker) error) error {
	j := job{work, make(chan error, 1)}
	select {
	case w.jobs <- j:
		return <-j.result
	case <-w.done:
		return ErrNoControl
	case <-time.After(2 * replyTime):
		return errSilent
	}
}

func (w *worker) run() {
	w.mayBeOn = w.keys && w.radio.stuck()
	for w.life.Err() == nil {
		if w.obeyWaiting() {
			continue
		}
		due := w.nextLook
		if !w.current.until.IsZero() {
			due = w.current.until
		}
		var chatter <-chan []byte
		if port, isSerial := w.driver.(*serialRadio); isSerial {
			chatter = port.incoming
		}
		select {
		case <-w.life.Done():
		case o := <-w.orders:
			w.obey(o)
		case j := <-w.jobs:
			j.result <- w.serve(j)
		case bytes, open := <-chatter:
			w.overhear(bytes, open)
		case <-time.After(time.Until(due)):
			w.look()
		}
	}
	for try := 0; w.mayBeOn && try < 2; try++ {
		w.obey(order{})
	}
	// If it is still keyed, the next keyer goes on trying, or at the program's end the guardian.
	if w.disconnect(); !errors.Is(context.Cause(w.life), errClosed) {
		w.standDown()
	}
}

func (w *worker) obeyWaiting() bool {
	select {
	case o := <-w.orders:
		w.obey(o)
		return true
	default:
		return false
	}
}

func (w *worker) overhear(bytes []byte, open bool) {
	if !open {
		w.settle(errGone)
	} else if w.relaying {
		w.radio.tell(Chatter{Bytes(bytes)})
	}
}

// look is what happens when nothing else has for a while: the watchdog, another try at unkeying, or a poll.
func (w *worker) look() {
	if !w.current.until.IsZero() && !w.current.test {
		w.radio.tell(Overrun{})
	}
	if w.mayBeOn {
		w.obey(order{})
		return
	}
	err := w.attempt(true, w.poll)
	if w.nextLook = time.Now().Add(pollEvery); errors.As(err, &refusal{}) && !w.failing {
		w.failing = true
		w.radio.tell(Health{err})
	}
}

func (w *worker) poll(ctx context.Context) error {
	if !w.polls && (!w.keys || !w.config.keysByModel()) {
		return nil
	}
	if err := w.find(ctx, false); err != nil || !w.polls {
		return err
	}
	f, err := w.driver.(tunable).frequency(ctx)
	if err != nil {
		return err
	}
	if f != w.dial {
		w.dial = f
		w.radio.tell(Dial{f})
	}
	if w.reached {
		return nil
	}
	for _, c := range *w.presets.Load() {
		if err := w.apply(ctx, c); errors.As(err, &refusal{}) {
			w.radio.tell(Warning{err})
		} else if err != nil {
			return err
		}
	}
	w.reached = true
	return nil
}

func (w *worker) apply(ctx context.Context, c Change) error {
	if err := w.driver.(tunable).apply(ctx, c, w.radio.currentState()); err != nil {
		return err
	}
	w.radio.mu.Lock()
	defer w.radio.mu.Unlock()
	if w.radio.state.note(c); c.Feature == Frequency {
		w.dial = Hertz(c.Value)
	}
	return nil
}

// serve starts a job again if keying has cut it short.
func (w *worker) serve(j job) error {
	for {
		err := w.attempt(true, func(ctx context.Context) error { return j.work(ctx, w) })
		if !errors.Is(err, errPreempted) {
			return err
		}
		w.obeyWaiting()
	}
}
