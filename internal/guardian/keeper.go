package guardian

import (
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

const (
	retryEvery = 250 * time.Millisecond
	// lastTries is how long a duty that keeps failing is tried after the parent has gone.
	lastTries = 10 * time.Second
	// parentsTurn is how long a parent that has asked after a duty is left to do it.
	parentsTurn = 3 * time.Second
)

type dutyID uint64

type verb int

const (
	post verb = iota
	ask
	release
)

// order goes from the parent to the guardian.
type order struct {
	Verb     verb
	Duty     dutyID
	Action   string
	Detail   []byte
	Deadline time.Time
	Loan     *loan // nil for none
}

// answer is the guardian's reply to ask.
type answer struct {
	Duty dutyID
	Done bool
}

// duty is an order in the guardian's keeping.
type duty struct {
	order
	lent Handle
	due  time.Time // by the monotonic clock, which gob does not carry
	done bool
}

// serve is the guardian's whole life.
func serve() error {
	// Whatever is meant to end the parent may reach us too, and we must outlast it.
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGPIPE)
	l, err := joinParent()
	if err != nil {
		return err
	}
	orders := make(chan *duty)
	go receive(l, orders)
	duties, answers := map[dutyID]*duty{}, gob.NewEncoder(l)
	for {
		var wake <-chan time.Time
		if d := soonest(duties); d != nil {
			wake = time.After(time.Until(d.due))
		}
		select {
		case <-wake:
			if errors.Is(soonest(duties).attempt(), ErrHeld) {
				l.endParent()
			}
		case d, alive := <-orders:
			if !alive {
				return finish(duties)
			}
			switch held := duties[d.Duty]; {
			case d.Verb == post:
				duties[d.Duty] = d
			case held == nil:
			case d.Verb == ask:
				held.due = time.Now().Add(parentsTurn)
				_ = answers.Encode(answer{d.Duty, held.done}) // a parent that has gone needs none
			default:
				held.giveBack()
				delete(duties, d.Duty)
			}
		}
	}
}

func receive(l *parentLink, orders chan<- *duty) {
	defer close(orders)
	for decoder := gob.NewDecoder(l); ; {
		d := &duty{lent: NoHandle}
		if decoder.Decode(&d.order) != nil {
			return
		}
		if d.due = time.Now().Add(time.Until(d.Deadline)); d.Loan != nil {
			d.lent = l.borrow(d.Loan)
		}
		orders <- d
	}
}

func soonest(duties map[dutyID]*duty) (first *duty) {
	for _, d := range duties {
		if !d.done && (first == nil || d.due.Before(first.due)) {
			first = d
		}
	}
	return first
}

func (d *duty) attempt() error {
	perform := actions[d.Action]
	if perform == nil {
		return fmt.Errorf("this version cannot %s", d.Action)
	}
	err := perform(d.Detail, d.lent)
	if d.done, d.due = err == nil, time.Now().Add(retryEvery); d.done {
		d.giveBack()
	}
	return err
}

func (d *duty) giveBack() {
	if d.lent != NoHandle {
		d.lent.close()
		d.lent = NoHandle
	}
}

// finish does every duty that the parent has left.
func finish(duties map[dutyID]*duty) error {
	for end := time.Now().Add(lastTries); ; time.Sleep(retryEvery) {
		var failures error
		for _, d := range duties {
			if d.done {
				continue
			}
			if err := d.attempt(); err != nil {
				failures = errors.Join(failures, fmt.Errorf("cannot %s: %w", d.Action, err))
			}
		}
		if failures == nil || time.Now().After(end) {
			return failures
		}
	}
}
