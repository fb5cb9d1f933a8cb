package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// family is a protocol that several models share.
type family interface {
	set(ctx context.Context, r *serialRadio, command string) error
	frequency(ctx context.Context, r *serialRadio) (Hertz, error)
}

const (
	// commandTries is Hamlib's usual count. A radio that is busy refuses a good command, or misses it.
	commandTries = 3
	// answerTime is the wait before a repeat. The last try has what remains of replyTime.
	answerTime = 450 * time.Millisecond
	// busyTime lets a busy radio finish, and the answers to the refused try arrive.
	busyTime = 50 * time.Millisecond

	// statusTime is how long a radio may take to say whether it is transmitting.
	statusTime = 300 * time.Millisecond
	// unkeyTries are made within one attempt, turnaroundTime apart.
	unkeyTries     = 5
	turnaroundTime = 100 * time.Millisecond
)

func (r *serialRadio) address() byte { return cmp.Or(r.config.IcomAddress, r.model.address) }

func (r *serialRadio) write(command []byte) error {
	size := len(command)
	if r.model.bytewise {
		size = 1
	}
	for piece := range slices.Chunk(command, size) {
		if err := r.send(piece); err != nil {
			return err
		}
		time.Sleep(r.model.pause)
	}
	return nil
}

// exchange repeats a command that is refused or gets no answer. Every command that we send can be repeated without harm.
func (r *serialRadio) exchange(ctx context.Context, try func(context.Context) error) error {
	for range commandTries - 1 {
		r.discard()
		soon, cancel := context.WithTimeoutCause(ctx, answerTime, errSilent)
		err := try(soon)
		if cancel(); ctx.Err() != nil || !errors.Is(err, errSilent) && !errors.Is(err, errRefused) || rest(ctx, busyTime) != nil {
			return r.explain(err)
		}
	}
	r.discard()
	return r.explain(try(ctx))
}

func (r *serialRadio) setAll(ctx context.Context, commands ...string) error {
	for _, command := range commands {
		if err := r.exchange(ctx, func(ctx context.Context) error { return r.model.family.set(ctx, r, command) }); err != nil {
			return err
		}
	}
	return nil
}

func (r *serialRadio) explain(err error) error {
	switch {
	case !errors.Is(err, errSilent):
		return err
	case r.model.handshake && r.keyRTS:
		return fmt.Errorf("%w; check that it is on, and since RTS keys it, that its menu has the RTS handshake off", err)
	case r.config.Baud == 0 && r.model.rates != nil:
		return fmt.Errorf("%w at any of its rates; check that it is on, and the port", err)
	default:
		return fmt.Errorf("%w; check that it is on, and RADIOCTRLBAUD", err)
	}
}

func (r *serialRadio) isTransmitting(ctx context.Context) (bool, error) {
	r.discard()
	soon, cancel := context.WithTimeoutCause(ctx, statusTime, errSilent)
	defer cancel()
	return r.model.transmitting(soon, r)
}

func (r *serialRadio) keyByCommand(ctx context.Context) error {
	command := r.model.keyOn
	if !r.config.Microphone {
		command = cmp.Or(r.model.keyOnData, command)
	}
	_, unconfirmed := r.model.family.(fiveBytes)
	for range commandTries {
		if err := r.setAll(ctx, command); err != nil || !unconfirmed {
			return err
		}
		if transmitting, err := r.isTransmitting(ctx); transmitting || err != nil {
			break
		}
	}
	return context.Cause(ctx) // the status is only a reason to repeat: a cable may have no way back
}

// unkeyByCommand reads the transmitter's state back where the command itself gets no answer, since it may have been missed.
func (r *serialRadio) unkeyByCommand(ctx context.Context) error {
	for range unkeyTries {
		if err := r.setAll(ctx, r.model.keyOff); err != nil || r.model.transmitting == nil {
			return err
		}
		if transmitting, err := r.isTransmitting(ctx); !transmitting {
			return r.explain(err)
		}
		if rest(ctx, turnaroundTime) != nil {
			break
		}
	}
	return refusef("the radio says that it is still transmitting")
}

func (r *serialRadio) apply(ctx context.Context, c Change, s state) error {
	commands, err := r.model.commandsFor(c, s)
	if err != nil {
		return err
	}
	return r.setAll(ctx, commands...)
}

func (r *serialRadio) frequency(ctx context.Context) (f Hertz, err error) {
	err = r.exchange(ctx, func(ctx context.Context) (err error) {
		f, err = r.model.family.frequency(ctx, r)
		return err
	})
	if errors.Is(err, errSilent) {
		r.search.found = false // its menu may have been changed
	}
	return f, err
}
