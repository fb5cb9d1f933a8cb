package rig

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// PTT is what is known of the transmitter.
type PTT int

// The states.
const (
	// Receiving is on the radio's own word, wherever it can be asked.
	Receiving PTT = iota
	// Transmitting lasts from the order to key until the order to unkey, whoever does the keying.
	Transmitting
	// MayBeKeyed follows, until the radio confirms. That usually takes a moment.
	MayBeKeyed
)

// Transmitter is the state of the PTT.
type Transmitter struct {
	PTT PTT
	// Trouble is nil unless the radio should have been unkeyed by now, and has not said that it is.
	Trouble error
}

var (
	errMayBeKeyed   = errors.New("the radio may still be keyed")
	errTransmitting = refusef("not while transmitting")
)

// orderID tells one order to key from the next. Zero is none.
type orderID uint64

// transmitter is the one record of the PTT. It needs the Radio's lock.
type transmitter struct {
	lastOrder orderID
	wanted    orderID // the order that stands
	// unconfirmed is set before a command to key can go out, and cleared only by the radio's word.
	unconfirmed bool
	keyedBy     Keying // while it is unconfirmed
	trouble     error
	changes     int // of frequency, mode and the like, that are under way
	// orphan is a keying that was never undone, and that the present way of keying cannot undo.
	// It is nil if there is none.
	orphan *Keying
}

func (t *transmitter) state() Transmitter {
	switch {
	case t.wanted != 0:
		return Transmitter{Transmitting, t.trouble}
	case t.unconfirmed:
		return Transmitter{MayBeKeyed, t.trouble}
	default:
		return Transmitter{}
	}
}

// objection is why the radio must be left alone, if it must.
func (t *transmitter) objection() error {
	switch t.state().PTT {
	case Transmitting:
		return errTransmitting
	case MayBeKeyed:
		return refusal{errMayBeKeyed}
	default:
		return nil
	}
}

// Transmitter says whether the radio is on the air.
func (r *Radio) Transmitter() Transmitter {
	r.mu.Lock()
	defer r.mu.Unlock()
	state := r.transmitter.state()
	orphan := r.transmitter.orphan
	if orphan != nil && state.Trouble == nil {
		state.Trouble = orphanError(*orphan)
	}
	if orphan != nil && state.PTT == Receiving {
		state.PTT = MayBeKeyed
	}
	return state
}

func orphanError(by Keying) error {
	return fmt.Errorf("%w by %v, which the present keying cannot undo; look at the radio", errMayBeKeyed, by)
}

// ownTransmitter leaves out an orphan. The operator has chosen to go on in spite of that, so it holds nothing up.
func (r *Radio) ownTransmitter() Transmitter {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.transmitter.state()
}

// commitToKey must come just before a command to key. It reports false if the order no longer stands.
func (r *Radio) commitToKey(id orderID, by Keying) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := &r.transmitter
	if t.wanted != id {
		return false
	}
	t.unconfirmed = true
	t.keyedBy = by
	return true
}

// withdraw ends an order, unless another has taken its place.
func (r *Radio) withdraw(id orderID) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.transmitter.wanted == id {
		r.transmitter.wanted = 0
	}
}

func (r *Radio) isUnconfirmed() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.transmitter.unconfirmed
}

// noteReceiving takes the radio's word.
func (r *Radio) noteReceiving() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.transmitter.trouble != nil {
		r.news = append(r.news, Health{})
	}
	r.transmitter.unconfirmed = false
	r.transmitter.trouble = nil
}

// noteStuck keeps the first cause of a failure to unkey, which outlasts changes of the connection.
func (r *Radio) noteStuck(cause error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := &r.transmitter
	if t.unconfirmed && t.trouble == nil {
		t.trouble = fmt.Errorf("%w, since we cannot unkey it: %w", errMayBeKeyed, cause)
		r.news = append(r.news, Health{t.trouble})
	}
}

// handOver passes an unkeying that is owed to the next way of keying, or keeps it for one that can undo it.
func (r *Radio) handOver(next Keying) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := &r.transmitter
	switch {
	case t.unconfirmed && t.keyedBy.byLine() && !next.Ours(): // a line drops when its port is closed
		t.unconfirmed = false
		t.trouble = nil
		r.news = append(r.news, Health{})
	case t.unconfirmed && !next.canUndo(t.keyedBy):
		t.orphan = cmp.Or(t.orphan, new(t.keyedBy))
		t.unconfirmed = false
		t.trouble = nil
		r.news = append(r.news, Health{orphanError(*t.orphan)})
	case t.orphan != nil && next.canUndo(*t.orphan):
		t.unconfirmed = true
		t.keyedBy = *t.orphan
		t.trouble = errMayBeKeyed
		t.orphan = nil
	}
}

// canUndo knows that keying by command lasts until a command undoes it.
func (k Keying) canUndo(earlier Keying) bool {
	return k.Ours() && (k.byCommand() || !earlier.byCommand())
}

func (k Keying) byCommand() bool {
	return k.Method == ByCAT || k.Method == ByRigctld || k.Method == ByFlrig
}

// whileReceiving makes a change that must not meet a transmission. TryKey refuses meanwhile.
func (r *Radio) whileReceiving(change func() error) error {
	r.mu.Lock()
	objection := r.transmitter.objection()
	if objection == nil {
		r.transmitter.changes++
	}
	r.mu.Unlock()
	if objection != nil {
		return objection
	}
	defer func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.transmitter.changes--
	}()
	return change()
}

// awaitReceiving waits out an ordinary unkeying, and says why the radio must still be left alone, if it must.
func (r *Radio) awaitReceiving() error {
	const lookEvery = 10 * time.Millisecond
	giveUp := time.Now().Add(replyTime)
	for r.ownTransmitter() == (Transmitter{PTT: MayBeKeyed}) && time.Now().Before(giveUp) {
		time.Sleep(lookEvery)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.transmitter.objection()
}
