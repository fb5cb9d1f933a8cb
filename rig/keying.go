package rig

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// retryEvery is how often a failed unkeying is tried again.
const retryEvery = 250 * time.Millisecond

// order is what the PTT should do. With a zero until, it should be off.
type order struct {
	until   time.Time
	test    bool        // it is meant to run out
	outcome func(error) // may be nil for unkeying
}

var errMayBeKeyed = errors.New("the radio may still be keyed")

// obey keys or unkeys. Once a command to key may have gone out, only a confirmed unkeying clears mayBeOn.
func (w *worker) obey(o order) {
	var err error
	if w.current = o; o.until.IsZero() {
		err = w.unkey()
	} else {
		err = w.key(o.until)
	}
	if !w.mayBeOn {
		w.standDown()
	}
	if o.outcome != nil && !errors.Is(err, errPreempted) {
		o.outcome(err)
	}
}

func (w *worker) key(until time.Time) error {
	// Only an attempt to key can be cut short, by the order to unkey.
	return w.switchPTT(true, func() { w.guard(until) })
}

func (w *worker) unkey() error {
	if !w.mayBeOn {
		return nil
	}
	var err error
	if w.duty.Done() {
		w.mayBeOn = false
	} else {
		err = w.switchPTT(false, func() {})
	}
	if w.radio.noteUnkeying(w.config.Keying, w.mayBeOn); w.mayBeOn && !w.warned {
		w.failing = true
		w.radio.tell(Health{fmt.Errorf("%w, since we cannot unkey it: %w", errMayBeKeyed, err)})
	}
	w.warned = w.mayBeOn
	return err
}

// switchPTT calls connected just before the command goes out.
func (w *worker) switchPTT(on bool, connected func()) error {
	err := w.attempt(on, func(ctx context.Context) error {
		// A radio that cannot answer may still hear, so unkeying goes out whatever comes of the search.
		if w.config.keysByModel() {
			if err := w.find(ctx, true); err != nil && on {
				return err
			}
		}
		connected()
		wasOn := w.mayBeOn
		w.mayBeOn = true
		err := w.driver.key(ctx, on)
		if errors.As(err, new(misconfigured)) {
			w.mayBeOn = wasOn
			return refusal{err}
		}
		w.mayBeOn = on || err != nil
		return err
	})
	if w.nextLook = time.Now().Add(pollEvery); err != nil {
		w.current, w.nextLook = order{}, time.Now().Add(retryEvery)
	}
	return err
}

// noteUnkeying keeps a failure through changes of the connection, until the next keyer has made it good.
func (r *Radio) noteUnkeying(by Keying, failed bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch stuck := r.stuckBy; {
	case failed && stuck == nil:
		r.stuckBy = &by
	case !failed && stuck != nil:
		if r.stuckBy, r.news = nil, append(r.news, Health{}); stuck.byCommand() && !by.byCommand() {
			r.news = append(r.news, Warning{fmt.Errorf("%w: %v cannot undo a command from %v", errMayBeKeyed, by, *stuck)})
		}
	}
}

func (r *Radio) stuck() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stuckBy != nil
}

// byCommand tells keying that lasts until it is undone from keying that is the level of a line.
func (k Keying) byCommand() bool {
	return k.Method == ByCAT || k.Method == ByRigctld || k.Method == ByFlrig
}
