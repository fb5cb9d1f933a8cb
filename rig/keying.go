package rig

import (
	"context"
	"errors"
	"time"

	"heaviside/rig/internal/guardian"
)

const (
	// retryEvery is how often a failed unkeying is tried again.
	retryEvery = 250 * time.Millisecond
	// stuckAfter is how long an unkeying may fail before it is reported.
	stuckAfter = time.Second
)

// order is what the PTT should do. The zero order unkeys.
type order struct {
	id         orderID
	until      time.Time     // after which it must not be keyed
	testLength time.Duration // if it is meant to run out, this long after the radio is reached
	outcome    func(error)
}

func (o order) keys() bool { return o.id != 0 }

func (o order) report(err error) {
	if o.outcome != nil {
		o.outcome(err)
	}
}

var (
	errWithdrawn = errors.New("the keying was called off")
	errTooLate   = refusef("the radio was not reached in time")
)

func (w *worker) obey(o order) {
	w.current = order{}
	if !o.keys() {
		w.unkey()
		return
	}
	err := w.key(o)
	if errors.Is(err, errPreempted) {
		err = errWithdrawn
	}
	if err != nil {
		w.radio.withdraw(o.id)
		w.current = order{}
		w.nextLook = time.Now() // whatever may have gone out is undone next
	}
	o.report(err)
}

// expire is the watchdog, or the end of a test.
func (w *worker) expire() {
	if w.current.testLength == 0 {
		w.radio.tell(Overrun{})
	}
	w.radio.withdraw(w.current.id)
	w.obey(order{})
}

func (w *worker) owesUnkeying() bool { return w.keys && w.radio.isUnconfirmed() }

// key first makes good an unkeying that has failed. A connection that proves to have died gets a second try.
func (w *worker) key(o order) error {
	if w.radio.ownTransmitter().Trouble != nil {
		w.unkey()
	}
	trouble := w.radio.ownTransmitter().Trouble
	if trouble != nil {
		return trouble
	}
	resume := w.duty.HoldOff() // one that stands from the last transmission
	defer resume()
	wasOpen := w.driver != nil
	send := func(ctx context.Context) error { return w.sendKey(ctx, o) }
	err := w.attempt(send)
	hadDied := err != nil && wasOpen && w.driver == nil && !isSilence(err)
	if hadDied {
		return w.attempt(send)
	}
	return err
}

// sendKey keys only a radio that answers, since an order that waits in a queue could take effect at any time.
func (w *worker) sendKey(ctx context.Context, o order) error {
	if careful, checks := w.driver.(interface{ readyToKey(context.Context) error }); checks {
		err := careful.readyToKey(ctx)
		if err != nil {
			return err
		}
	}
	if o.testLength > 0 && time.Now().Before(o.until) {
		o.until = time.Now().Add(o.testLength)
	}
	owed := w.radio.isUnconfirmed()
	lastDuty := w.duty
	w.keyedInTime = false
	w.owedSince = time.Time{}
	w.duty = w.postDuty(o.until.Add(guardianDelay))
	lastDuty.Release()

	// Only now, since telling the guardian may have taken any time.
	err := w.commit(o)
	if err == nil {
		w.current = o
		keyCtx, cancel := context.WithDeadlineCause(ctx, o.until, errSilent)
		defer cancel()
		err = w.driver.key(keyCtx, true)
	}
	nothingWentOut := !w.current.keys() || errors.As(err, new(misconfigured))
	switch {
	case nothingWentOut && !owed:
		w.standDown()
	case err == nil && time.Now().Before(o.until):
		w.keyedInTime = true
		w.amendDuty()
	}
	return err
}

func (w *worker) commit(o order) error {
	if !time.Now().Before(o.until) {
		return errTooLate
	}
	if stands := w.radio.commitToKey(o.id, w.config.Keying); !stands {
		return errWithdrawn
	}
	return nil
}

// unkey makes one attempt, if one is owed.
func (w *worker) unkey() {
	if !w.owesUnkeying() {
		return
	}
	if w.owedSince.IsZero() {
		w.owedSince = time.Now()
	}
	err := w.attemptUnkeying()
	switch {
	case err == nil:
		w.standDown()
		w.nextLook = time.Now().Add(pollEvery)
	case errors.Is(err, errPreempted):
		w.nextLook = time.Now()
	default:
		w.amendDuty()
		if !isRefusal(err) {
			w.reached = false
		}
		w.nextLook = time.Now().Add(retryEvery)
		if time.Since(w.owedSince) >= stuckAfter {
			w.radio.noteStuck(err)
		}
	}
}

func (w *worker) attemptUnkeying() error {
	if w.duty == nil { // the last connection has left it to us
		w.duty = w.postDuty(time.Now().Add(replyTime))
	}
	outcome := w.duty.Reclaim()
	resume := w.duty.HoldOff()
	defer resume()
	if outcome != guardian.NotDue && w.at.via == ByRigctld {
		w.disconnect() // the guardian may have taken our replies, or left us its own
	}
	nothingCanRekey := w.keyedInTime && !w.lateKeys.mayTakeEffect()
	if outcome == guardian.Done && nothingCanRekey {
		return nil
	}
	return w.unkeyOnce(w.afterlife, w.restUnlessKeyed)
}

// restUnlessKeyed lets the next transmission go ahead of the question whether the last has ended.
func (w *worker) restUnlessKeyed(ctx context.Context, d time.Duration) error {
	const lookEvery = 10 * time.Millisecond
	end := time.Now().Add(d)
	for !w.mustGiveWay() {
		if !time.Now().Before(end) {
			return nil
		}
		err := rest(ctx, lookEvery)
		if err != nil {
			return err
		}
	}
	return errPreempted
}

// mustGiveWay reports whether a transmission waits for this worker. Once it is stopped, any is for its successor.
func (w *worker) mustGiveWay() bool {
	return w.life.Err() == nil && w.radio.ownTransmitter() == Transmitter{PTT: Transmitting}
}

// standDown is for a radio that is known to be receiving.
func (w *worker) standDown() {
	w.duty.Release()
	w.duty = nil
	w.owedSince = time.Time{}
	w.radio.noteReceiving()
}

// finish leaves a radio that is still keyed to the next keyer, or at the program's end to the guardian.
func (w *worker) finish() {
	select {
	case o := <-w.orders:
		o.report(errWithdrawn)
	default:
	}
	w.current = order{}
	w.unkey()
	for w.owesUnkeying() && rest(w.afterlife, retryEvery) == nil {
		w.unkey()
	}
	w.disconnect()
	if !errors.Is(context.Cause(w.life), errClosed) {
		w.duty.Release()
	}
}
