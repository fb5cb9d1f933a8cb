package guardian

import (
	"sync"
	"time"
)

const (
	// reclaimTime is the wait for a guardian to stop what it is doing. One that has hung must not delay the unkeying.
	reclaimTime = 300 * time.Millisecond
	// lease is how far ahead a duty is put off while its parent is at work on it, and renewEvery how often.
	lease      = 800 * time.Millisecond
	renewEvery = lease / 4
)

// Duty is a posted action or clean-up. A nil one stands for none.
type Duty struct {
	supervisor *Supervisor
	order      order // as a new guardian would be given it; it needs the supervisor's lock
	lender     Lender
}

// Outcome is what has become of a duty.
type Outcome int

// The outcomes.
const (
	NotDue Outcome = iota
	Begun          // or may have been, so whatever was lent is in an unknown state
	Done
)

// Reclaim takes the work back for a moment, as after we have been stopped for a while.
// Doing again what is Done might unkey someone else's transmission.
func (d *Duty) Reclaim() Outcome {
	if d == nil {
		return NotDue
	}
	s := d.supervisor
	s.lock()
	defer s.unlock()
	if time.Now().Before(d.order.Deadline) {
		return NotDue
	}
	d.order.Deadline = time.Now().Add(lease)
	request := order{Verb: reclaim, Duty: d.order.Duty, Deadline: d.order.Deadline}
	reply, answered := s.ask(request, reclaimTime)
	if answered && reply.Done {
		return Done
	}
	return Begun
}

// HoldOff keeps the guardian from acting for as long as this process runs, and a moment after stop is called.
// Meanwhile it acts within a second of our hanging, whatever the deadline was.
func (d *Duty) HoldOff() (stop func()) {
	if d == nil {
		return func() {}
	}
	stopped := make(chan struct{})
	d.renew()
	go func() {
		renewals := time.NewTicker(renewEvery)
		defer renewals.Stop()
		for {
			select {
			case <-renewals.C:
				d.renew()
			case <-stopped:
				return
			}
		}
	}()
	return sync.OnceFunc(func() { close(stopped) })
}

func (d *Duty) renew() {
	s := d.supervisor
	s.lock()
	defer s.unlock()
	d.order.Deadline = time.Now().Add(lease)
	s.send(order{Verb: postpone, Duty: d.order.Duty, Deadline: d.order.Deadline})
}

// Release says that there is no more need for it.
func (d *Duty) Release() {
	if d == nil {
		return
	}
	s := d.supervisor
	s.lock()
	defer s.unlock()
	delete(s.duties, d.order.Duty)
	s.send(order{Verb: release, Duty: d.order.Duty})
}
