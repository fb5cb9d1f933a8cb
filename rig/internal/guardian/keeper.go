package guardian

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

const (
	// LastTries is how long an action is tried after the parent has gone. A radio's own
	// time-out timer has usually acted by then, and its port cannot be held for ever.
	LastTries = 3 * time.Minute
	// catchUpTime lets a guardian that has been stopped read the orders that waited, before it acts on the old ones.
	catchUpTime = 100 * time.Millisecond
	// lastChance is how long a parent has to show a sign of life before it is ended.
	lastChance = 400 * time.Millisecond
)

// keeper is the guardian itself. It belongs to the goroutine of Serve.
type keeper struct {
	parent     Parent
	performers []Performer
	answers    *gob.Encoder
	duties     map[dutyID]*keptDuty
}

// keptDuty is an order in the guardian's keeping.
type keptDuty struct {
	action  string
	perform func(context.Context, Means) error
	lent    Handle
	due     time.Time // by the monotonic clock, which gob does not carry; zero for a clean-up
	attempt *attempt  // nil until it is due
}

// attempt is an action under way, or over. Each has a goroutine, so that none delays another or the answer to a ping.
type attempt struct {
	cancel context.CancelFunc
	over   chan struct{}
	err    error // once it is over
}

// receivedOrder is an order, with whatever was lent with it.
type receivedOrder struct {
	order
	lent Handle
}

// Serve is a guardian's whole life. Any performers that are given stand in for the usual ones.
func Serve(parent Parent, own ...Performer) error {
	k := &keeper{
		parent:     parent,
		performers: slices.Concat(own, performers),
		answers:    gob.NewEncoder(parent),
		duties:     map[dutyID]*keptDuty{},
	}
	orders := make(chan receivedOrder)
	go receive(parent, orders)
	for {
		var wake <-chan time.Time
		next := k.soonest()
		if next != nil {
			wake = time.After(time.Until(next.due))
		}
		select {
		case <-wake:
			k.onDue(next)
		case o, alive := <-orders:
			if !alive {
				return k.finish()
			}
			k.obey(o)
		}
	}
}

func receive(parent Parent, orders chan<- receivedOrder) {
	defer close(orders)
	decoder := gob.NewDecoder(parent)
	for {
		o := receivedOrder{lent: NoHandle}
		if decoder.Decode(&o.order) != nil {
			return
		}
		if o.Loan != nil {
			o.lent = parent.Borrow(o.Loan)
		}
		orders <- o
	}
}

func (k *keeper) soonest() (first *keptDuty) {
	for _, d := range k.duties {
		waiting := d.attempt == nil && !d.due.IsZero()
		if waiting && (first == nil || d.due.Before(first.due)) {
			first = d
		}
	}
	return first
}

func (k *keeper) onDue(d *keptDuty) {
	if time.Since(d.due) > catchUpTime {
		d.due = time.Now().Add(catchUpTime)
		return
	}
	k.begin(d)
}

func (k *keeper) obey(o receivedOrder) {
	d := k.duties[o.Duty]
	switch {
	case o.Verb == ping:
		k.answer(answer{})
	case o.Verb == post:
		k.drop(o.Duty) // it may be an amendment
		k.duties[o.Duty] = &keptDuty{
			action:  o.Action,
			perform: k.prepare(o.order),
			lent:    o.lent,
			due:     localTime(o.Deadline),
		}
	case o.Verb == release:
		k.drop(o.Duty)
	case d != nil: // the parent is at work on it, and may key again even if we have succeeded
		done := d.interrupt()
		d.due = localTime(o.Deadline)
		if o.Verb == reclaim {
			k.answer(answer{Duty: o.Duty, Done: done})
		}
	}
}

func (k *keeper) drop(id dutyID) {
	d := k.duties[id]
	if d != nil {
		d.interrupt()
		k.giveBack(d)
		delete(k.duties, id)
	}
}

func (k *keeper) answer(a answer) { _ = k.answers.Encode(a) } // a parent that has gone needs none

func localTime(deadline time.Time) time.Time {
	if deadline.IsZero() {
		return deadline
	}
	return time.Now().Add(time.Until(deadline))
}

func (k *keeper) prepare(o order) func(context.Context, Means) error {
	at := slices.IndexFunc(k.performers, func(p Performer) bool { return p.name == o.Action })
	if at < 0 {
		return func(context.Context, Means) error { return errors.New("this version does not know how") }
	}
	return k.performers[at].prepare(o.Detail)
}

func (k *keeper) begin(d *keptDuty) {
	ctx, cancel := context.WithCancel(context.Background())
	a := &attempt{cancel: cancel, over: make(chan struct{})}
	endParent := func() {
		select {
		case <-ctx.Done():
		case <-time.After(lastChance):
			k.parent.Kill()
		}
	}
	means := Means{Lent: d.lent, EndParent: endParent}
	d.attempt = a
	go func() {
		defer close(a.over)
		defer cancel()
		a.err = d.perform(ctx, means)
	}()
}

// interrupt stops any attempt, and reports whether it had succeeded.
func (d *keptDuty) interrupt() (done bool) {
	a := d.attempt
	if a == nil {
		return false
	}
	a.cancel()
	<-a.over
	d.attempt = nil
	return a.err == nil
}

func (k *keeper) giveBack(d *keptDuty) {
	if d.lent != NoHandle {
		k.parent.GiveBack(d.lent)
	}
}

// finish does every action that the parent has left, and then the clean-ups, which the actions may depend on.
func (k *keeper) finish() error {
	k.parent.Gone()
	var actions, cleanUps []*keptDuty
	for _, d := range k.duties {
		if d.due.IsZero() {
			cleanUps = append(cleanUps, d)
		} else {
			actions = append(actions, d)
		}
	}
	return errors.Join(k.seeThrough(actions), k.seeThrough(cleanUps))
}

func (k *keeper) seeThrough(duties []*keptDuty) (failures error) {
	var running sync.WaitGroup
	for _, d := range duties {
		if d.attempt == nil {
			k.begin(d)
		}
		running.Go(func() {
			giveUp := time.AfterFunc(LastTries, d.attempt.cancel)
			defer giveUp.Stop()
			<-d.attempt.over
			k.giveBack(d) // at once, or a host would not see its socket close
		})
	}
	running.Wait()
	for _, d := range duties {
		if d.attempt.err != nil {
			failures = errors.Join(failures, fmt.Errorf("cannot %s: %w", d.action, d.attempt.err))
		}
	}
	return failures
}
