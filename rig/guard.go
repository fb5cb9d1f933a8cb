package rig

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"heaviside/rig/internal/guardian"
)

// guardianDelay lets our own watchdog go first, if it can.
const guardianDelay = 150 * time.Millisecond

// unkeyingOrder is all that the guardian needs to unkey the radio. Its fields are exported so that gob carries them.
type unkeyingOrder struct {
	Config Config // of its model, only the name is carried
	Known  experience
	// InStep is false if a command, perhaps to key, may still be waiting in the connection that is lent.
	InStep bool
	// Hamlib is how to start another rigctld of our own. Its address is empty if we run none.
	Hamlib hamlibLaunch
}

// unkeyingOrder lends the connection that matters most:
// one in which a command to key may be waiting, or else the present one.
func (w *worker) unkeyingOrder() (unkeyingOrder, guardian.Lender) {
	o := unkeyingOrder{Config: w.config, Known: w.known, Hamlib: w.server.launch()}
	open, canLend := w.driver.(lendable)
	switch {
	case w.lateKeys.mayTakeEffect() && w.lateKeySocket != nil:
		return o, w.machine.lend(w.lateKeySocket)
	case w.greeting != nil:
		return o, w.machine.lend(w.greeting)
	case canLend:
		o.InStep = w.keyedInTime
		return o, w.machine.lend(open.carrier())
	default:
		return o, nil
	}
}

// postDuty has the guardian unkey the radio if we have not by the deadline.
func (w *worker) postDuty(deadline time.Time) *guardian.Duty {
	o, lender := w.unkeyingOrder()
	return unkeying.Post(w.machine.guardian(), o, lender, deadline)
}

// amendDuty follows a change of connection, since the guardian must not keep a port that has been unplugged.
func (w *worker) amendDuty() {
	if w.duty != nil {
		o, lender := w.unkeyingOrder()
		unkeying.Amend(w.duty, o, lender)
	}
}

// deputy is this package's part of the guardian.
type deputy struct {
	machine machine
	rigctld atomic.Pointer[process] // the parent's latest
}

var (
	realDeputy = &deputy{machine: computer{isGuardian: true}}
	// unkeying is what the guardian does if we die or hang with the radio keyed.
	unkeying = guardian.NewAction("unkey the radio", realDeputy.unkey)
	// stopping is what it does last if we die, so that the port is free for the next start.
	stopping = guardian.NewCleanUp("stop rigctld", realDeputy.adopt)
)

func (d *deputy) adopt(id processID) (stop func()) {
	p := d.machine.adopt(id)
	d.rigctld.Store(&p)
	return p.kill
}

// unkey starts with the parent's own connection. Nobody else can open its port, a server may take
// only one client, and only there does the command go behind any to key.
func (d *deputy) unkey(ctx context.Context, o unkeyingOrder, means guardian.Means) (err error) {
	if o.Config.Model != nil {
		o.Config.Model, err = FindModel(o.Config.Model.Name)
		if err != nil {
			return err
		}
	}
	c := &connection{machine: d.machine, config: o.Config, at: o.Config.keyer(), known: o.Known, changed: func() {}}
	if o.Hamlib.Address != "" {
		c.server = resumeHamlib(d.machine, o.Hamlib, d.rigctld.Load())
		defer c.server.stopAndWait()
	}
	if means.Lent != guardian.NoHandle {
		c.borrow(means.Lent, o.InStep)
	}
	defer c.letGo()
	return c.unkeyUntilDone(ctx, means.EndParent)
}

// goneTime is how long the guardian waits for another program's server to come back.
// One that starts there later may have another radio, or another program's transmission.
const goneTime = 10 * time.Second

func (c *connection) unkeyUntilDone(ctx context.Context, endParent func()) error {
	var lastFailure error
	reached := time.Now()
	for {
		err := c.unkeyOnce(ctx, rest)
		if isHeld(err) {
			endParent()
		}
		if c.server != nil || !errors.Is(err, errUnreachable) {
			reached = time.Now()
		}
		if err == nil || time.Since(reached) > goneTime {
			return err
		}
		if rest(ctx, retryEvery) != nil {
			return cmp.Or(lastFailure, err)
		}
		lastFailure = err
	}
}

func (c *connection) borrow(lent guardian.Handle, inStep bool) {
	_, remote := networkAddress(c.at.where)
	switch {
	case c.at.via == ByRigctld:
		server := c.newRigctld(c.machine.borrowSocket(lent))
		server.keyUnanswered = !inStep
		server.outOfStep = !inStep
		c.driver = server
	case remote:
		c.driver = c.newSerialRadio().on(networkPort{c.machine.borrowSocket(lent)})
	case c.onlyForLines():
		c.driver = c.newLineKeyer(c.machine.borrowPort(lent))
	default:
		c.driver = c.newSerialRadio().on(c.machine.borrowPort(lent))
	}
}

// letGo leaves nothing that still reads what was lent.
func (c *connection) letGo() {
	c.disconnect()
	if c.lateKeySocket != nil {
		_ = c.lateKeySocket.Close() // it has been given up already
	}
}
