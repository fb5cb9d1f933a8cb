package rig

import (
	"context"
	"errors"
	"time"

	"heaviside/internal/guardian"
)

// guardianDelay lets our own watchdog go first, if it can.
const guardianDelay = 150 * time.Millisecond

// unkeying is what the guardian does if we die or hang with the radio keyed.
var unkeying = guardian.NewAction("unkey the radio", unkeyAsGuardian)

// guard has the guardian unkey the radio soon after until, in place of any earlier order.
func (w *worker) guard(until time.Time) {
	lent, config := guardian.NoHandle, w.config
	if r, isSerial := w.driver.(*serialRadio); isSerial {
		lent, config.Baud, config.RTS = handleOf(r.port), r.setting.baud, r.setting.rts
	}
	before := w.duty
	w.duty = unkeying.Post(config, lent, until.Add(guardianDelay))
	before.Release()
}

// guardAgain follows a change of connection, since the guardian must not keep a port that has been unplugged.
func (w *worker) guardAgain() {
	switch {
	case !w.mayBeOn:
	case w.current.until.IsZero():
		w.guard(time.Now().Add(2 * replyTime)) // we are trying ourselves
	default:
		w.guard(w.current.until)
	}
}

func (w *worker) standDown() {
	w.duty.Release()
	w.duty = nil
}

// unkeyAsGuardian runs in the guardian. It prefers the parent's open port, which nobody else can open while the parent lives.
func unkeyAsGuardian(c Config, lent guardian.Handle) (err error) {
	if c.Model != nil { // only its name has come
		if c.Model, err = FindModel(c.Model.Name); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithTimeoutCause(context.Background(), replyTime, errSilent)
	defer cancel()
	unkey := func(d driver) error {
		defer d.close()
		return d.key(ctx, false)
	}
	if port := borrowPort(lent); port != nil {
		r := newSerialRadio(c, c.keyer().where)
		r.port, r.wire = port, newWire(port)
		if err = unkey(r); err == nil || errors.Is(err, errSilent) || errors.As(err, &refusal{}) {
			return err
		}
	}
	d, err := open(ctx, c, c.keyer())
	if err != nil {
		return heldByParent(err)
	}
	return unkey(d)
}
