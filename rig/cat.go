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
	// ping asks something harmless, to see that the radio answers.
	ping(ctx context.Context, r *serialRadio) error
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

// exchange repeats a command that is refused or gets no answer.
// Every command that we send can be repeated without harm.
func (r *serialRadio) exchange(ctx context.Context, try func(context.Context) error) error {
	for range commandTries - 1 {
		err := r.tryWithin(ctx, answerTime, try)
		worthRepeating := isSilence(err) || errors.Is(err, errRefused)
		if !worthRepeating || rest(ctx, busyTime) != nil {
			return err
		}
	}
	return r.tryWithin(ctx, replyTime, try)
}

func (r *serialRadio) tryWithin(ctx context.Context, limit time.Duration, try func(context.Context) error) error {
	if ctx.Err() != nil {
		return r.explain(context.Cause(ctx))
	}
	r.discard()
	err := withTimeLimit(ctx, limit, try)
	if !errors.Is(err, errPreempted) {
		r.answering = err == nil || isRefusal(err)
	}
	return r.explain(err)
}

func (r *serialRadio) setAll(ctx context.Context, commands ...string) error {
	for _, command := range commands {
		set := func(ctx context.Context) error { return r.model.family.set(ctx, r, command) }
		if err := r.exchange(ctx, set); err != nil {
			return err
		}
	}
	return nil
}

func (r *serialRadio) explain(err error) error {
	switch {
	case !errors.Is(err, errSilent):
		return err
	case r.model.handshake && r.lines.rts:
		const advice = "check that it is on, and since RTS keys it, that its menu has the RTS handshake off"
		return fmt.Errorf("%w; %s", err, advice)
	case r.config.Baud == 0 && r.model.rates != nil:
		return fmt.Errorf("%w at any of its rates; check that it is on, and the port", err)
	default:
		return fmt.Errorf("%w; check that it is on, and RADIOCTRLBAUD", err)
	}
}

func (r *serialRadio) staleFor() time.Duration { return 0 }

func (r *serialRadio) transmitting(ctx context.Context) (transmitting bool, err error) {
	if !r.keysByModel() {
		return false, errCannotAsk
	}
	r.discard()
	err = withTimeLimit(ctx, statusTime, func(ctx context.Context) error {
		transmitting, err = r.model.transmitting(ctx, r)
		return err
	})
	if errors.Is(err, errRefused) || wentUnanswered(ctx, err) {
		return false, errEvaded
	}
	return transmitting, err
}

// readyToKey sees that the radio answers.
// Otherwise a wrong port or model would be keyed, and could never be known to be unkeyed.
func (r *serialRadio) readyToKey(ctx context.Context) error {
	if !r.keysByModel() {
		return nil
	}
	err := r.find(ctx, true)
	if err == nil && !r.answering {
		err = r.exchange(ctx, func(ctx context.Context) error { return r.model.family.ping(ctx, r) })
	}
	if isRefusal(err) {
		return nil
	}
	return err
}

func (r *serialRadio) keyByCommand(ctx context.Context) error {
	command := r.model.keyOn
	if !r.config.Microphone {
		command = cmp.Or(r.model.keyOnData, command)
	}
	_, unconfirmed := r.model.family.(fiveBytes) // it gives no answer to a command, so the status is asked
	for range commandTries {
		err := r.setAll(ctx, command)
		if err != nil || !unconfirmed {
			return err
		}
		transmitting, err := r.transmitting(ctx)
		if transmitting {
			r.known.ReportsPTT = true
		}
		if transmitting || err != nil {
			break
		}
	}
	return context.Cause(ctx) // the status is only a reason to repeat: a cable may have no way back
}

// unkeyByCommand tries once, since the radio is asked next whatever comes of it.
func (r *serialRadio) unkeyByCommand(ctx context.Context) error {
	return r.tryWithin(ctx, answerTime, func(ctx context.Context) error {
		return r.model.family.set(ctx, r, r.model.keyOff)
	})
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
