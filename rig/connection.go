package rig

import (
	"context"
	"errors"
)

// driver is an open connection that can key.
type driver interface {
	key(ctx context.Context, on bool) error
	close()
}

// tunable is a driver that can do the rest.
type tunable interface {
	apply(ctx context.Context, c Change, s state) error
	frequency(ctx context.Context) (Hertz, error)
}

// attempt connects if need be, and does some work within replyTime, and whatever it takes to find the radio's rate.
func (w *worker) attempt(yields bool, work func(context.Context) error) error {
	limit := replyTime
	if port, isSerial := w.driver.(*serialRadio); isSerial && port.search.pending() || w.driver == nil && w.at.via == ByCAT {
		limit += searchTime
	}
	ctx, cancel := context.WithTimeoutCause(context.Background(), limit, errSilent)
	defer cancel()
	if yields {
		var preempt context.CancelCauseFunc
		ctx, preempt = context.WithCancelCause(ctx)
		defer context.AfterFunc(w.life, func() { preempt(ErrNoControl) })()
		w.mu.Lock()
		if w.preempt = preempt; len(w.orders) > 0 {
			preempt(errPreempted)
		}
		w.mu.Unlock()
	}
	err := context.Cause(ctx)
	if err == nil && w.driver == nil {
		err = w.connect(ctx)
	}
	if err == nil {
		err = work(ctx)
	}
	if cause := context.Cause(ctx); err != nil && cause != nil && !errors.Is(err, cause) {
		err = cause
	}
	w.settle(err)
	return err
}

// find readies a serial port for the model's commands. asked is false for a poll.
func (w *worker) find(ctx context.Context, asked bool) error {
	if port, isSerial := w.driver.(*serialRadio); isSerial {
		return port.find(ctx, asked)
	}
	return nil
}

// settle keeps the connection's health.
func (w *worker) settle(err error) {
	_, isSerial := w.driver.(*serialRadio)
	switch {
	case errors.Is(err, errPreempted), w.life.Err() != nil:
		if !isSerial && err != nil {
			w.disconnect() // the answer that we gave up on would be taken for the next
		}
	case err == nil && w.failing:
		w.failing = false
		w.radio.tell(Health{})
	case err == nil, errors.As(err, &refusal{}):
	default:
		// Opening a serial port pulses its lines, which can key a radio, so silence alone does not close one.
		if w.reached = false; !isSerial || !errors.Is(err, errSilent) {
			w.disconnect()
		}
		if !w.failing {
			w.failing = true
			w.radio.tell(Health{err})
		}
	}
}

func open(ctx context.Context, c Config, at endpoint) (driver, error) {
	switch at.via {
	case ByRigctld:
		return openRigctld(ctx, at.where, c.Microphone)
	case ByFlrig:
		return openFlrig(at.where), nil
	case ByCM108:
		return openCM108(at.where)
	case ByGPIO:
		return openGPIO(at.where)
	default:
		return openSerial(ctx, c, at.where)
	}
}

func (w *worker) connect(ctx context.Context) error {
	opened, err := open(ctx, w.config, w.at)
	if err == nil {
		w.driver = opened
		w.guardAgain()
	}
	return err
}

func (w *worker) disconnect() {
	if w.driver != nil {
		w.driver.close()
		w.driver = nil
		w.guardAgain()
	}
}
