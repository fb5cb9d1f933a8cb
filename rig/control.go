package rig

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// swrEvery is how often a watched SWR is read.
const swrEvery = 200 * time.Millisecond

// tunable is a driver that can do more than key.
type tunable interface {
	apply(ctx context.Context, c Change, s state) error
	frequency(ctx context.Context) (Hertz, error)
}

// poll keeps the connection open, and follows the dial.
func (w *worker) poll() {
	err := w.attempt(w.followRadio)
	w.nextLook = time.Now().Add(pollEvery)
	if isRefusal(err) && w.radio.ownTransmitter().PTT == Receiving {
		w.fail(err)
	}
}

func (w *worker) followRadio(ctx context.Context) error {
	keysByModel := w.keys && w.config.keysByModel()
	needsModel := w.tunes || keysByModel
	if !needsModel {
		return nil
	}
	err := w.find(ctx, false)
	if err != nil || !w.tunes {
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
	return w.setUp(ctx)
}

// setUp makes the presets, and finds out whether the SWR can be watched.
func (w *worker) setUp(ctx context.Context) error {
	for _, c := range *w.presets.Load() {
		err := w.apply(ctx, c)
		switch {
		case w.radio.ownTransmitter().PTT != Receiving:
			return nil // the next poll starts afresh
		case isRefusal(err):
			w.radio.tell(Warning{err})
		case err != nil:
			return err
		}
	}
	if meters, has := w.driver.(metered); has && !w.known.TriedSWR {
		reports, err := meters.reportsSWR(ctx)
		if errors.Is(err, errPreempted) {
			return err
		}
		w.known.TriedSWR = true
		w.known.ReportsSWR = reports
	}
	w.reached = true
	return nil
}

func (w *worker) apply(ctx context.Context, c Change) error {
	change := func() error { return w.driver.(tunable).apply(ctx, c, w.radio.currentState()) }
	err := w.radio.whileReceiving(change)
	if err != nil {
		return err
	}
	if c.Feature == Frequency {
		w.dial = Hertz(c.Value)
	}
	w.radio.mu.Lock()
	defer w.radio.mu.Unlock()
	w.radio.state.note(c)
	return nil
}

func (w *worker) relay(command Bytes) error {
	port, isSerial := w.driver.(*serialRadio)
	if !isSerial {
		return refusal{fmt.Errorf("bytes can be sent only to a serial port, not to %s", w.at.via)}
	}
	w.relaying = true
	w.nextLook = time.Now().Add(pollEvery) // a poll would swallow the answer
	return port.send([]byte(command))
}

func (w *worker) mayReadSWR() bool {
	return w.tunes && w.driver != nil && w.known.ReportsSWR && w.radio.watchesSWR()
}

// readSWR never asks again once a server has left the question unanswered, since an unkeying would wait behind it.
func (w *worker) readSWR() {
	err := w.withinReplyTime(func(ctx context.Context) error {
		ratio, err := w.driver.(metered).meter(ctx, swrMeter)
		if err == nil {
			w.radio.tell(SWR{ratio})
		}
		return err
	})
	w.lastSWR = time.Now()
	if isSilence(err) && w.at.via == ByRigctld {
		w.known.ReportsSWR = false
		w.radio.tell(Warning{fmt.Errorf("the SWR is no longer watched, since while it transmits %w", errSilent)})
	}
}
