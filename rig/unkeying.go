package rig

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"
)

const (
	// unkeyRounds of command and question are made within one attempt, turnaroundTime apart.
	unkeyRounds    = 3
	turnaroundTime = 100 * time.Millisecond
	// mostEvasions shows that a radio cannot be asked, if it has never answered.
	mostEvasions = 3
	// lateKeyTime is how long a server that neither answers nor hangs up is thought able to act on a command.
	lateKeyTime = time.Minute
)

// askable is a driver that can ask the radio whether it is transmitting.
type askable interface {
	// transmitting returns errCannotAsk if there is no such question, and errEvaded if it got no answer.
	transmitting(context.Context) (bool, error)
	// staleFor is how long after a command the answer may come from a cache, and not from the radio.
	staleFor() time.Duration
}

var (
	errCannotAsk         = refusef("the radio cannot be asked whether it is transmitting")
	errEvaded            = refusef("the radio does not say whether it is transmitting")
	errStillTransmitting = refusef("the radio says that it is still transmitting")
	errLateKey           = refusef("the server has yet to act on a command to key")
)

// waiter is rest, or something that may be cut short sooner.
type waiter func(context.Context, time.Duration) error

// unkeyOnce is one attempt.
// It returns nil only on the radio's word, if it can be asked, and if nothing can key it later.
func (c *connection) unkeyOnce(ctx context.Context, wait waiter) error {
	c.unkeying = true
	defer func() { c.unkeying = false }()
	answered := c.server.await(urgent)
	err := c.connect(ctx)
	if err == nil {
		err = c.unkeyConnected(ctx, wait)
	}
	answered(err)
	connectionFailed := err != nil && !isRefusal(err) && !errors.Is(err, errPreempted)
	if connectionFailed {
		c.giveUpAfter(err)
	}
	return err
}

func (c *connection) unkeyConnected(ctx context.Context, wait waiter) error {
	mayKeyLater := c.lateKeys.mayTakeEffect() // judged first, since it could still come after this unkeying
	err := c.unkeyAndAsk(ctx, wait)
	for range unkeyRounds - 1 {
		if !isRefusal(err) || rest(ctx, turnaroundTime) != nil {
			break
		}
		err = c.unkeyAndAsk(ctx, wait)
	}
	rateUnknown := c.searchTime() > 0 && c.known.Baud == 0 && c.config.keysByModel()
	if isSilence(err) && rateUnknown {
		if found := c.find(ctx, true) == nil; found {
			err = c.unkeyAndAsk(ctx, wait)
		}
	}
	if err == nil && mayKeyLater {
		return errLateKey
	}
	if err == nil {
		c.lateKeys = nil
	}
	return err
}

// unkeyAndAsk believes the answer to the question over that to the command: a radio
// may miss a command that seems to succeed, or refuse it because it has unkeyed itself.
func (c *connection) unkeyAndAsk(ctx context.Context, wait waiter) error {
	unkey := func(ctx context.Context) error { return c.driver.key(ctx, false) }
	commandErr := withTimeLimit(ctx, replyTime, unkey)
	radio, canAsk := c.driver.(askable)
	_, isSerial := c.driver.(*serialRadio)
	answered := commandErr == nil || isRefusal(commandErr)
	missedOnSerial := isSerial && isSilence(commandErr) // no late answer is owed there, as it is by a server
	stillInStep := answered || missedOnSerial
	if !canAsk || !stillInStep {
		return commandErr
	}
	err := wait(ctx, radio.staleFor())
	if err != nil {
		return err
	}
	var transmitting bool
	err = withTimeLimit(ctx, replyTime, func(ctx context.Context) (err error) {
		transmitting, err = radio.transmitting(ctx)
		return err
	})
	switch {
	case err == nil:
		c.known.ReportsPTT = true
		c.known.Evasions = 0
		if transmitting {
			return errStillTransmitting
		}
		return nil
	case errors.Is(err, errCannotAsk):
		return commandErr
	case errors.Is(err, errEvaded):
		return c.noteEvasion(commandErr)
	default:
		return cmp.Or(commandErr, err)
	}
}

// noteEvasion makes do with the command's own success, for a radio that is found never to answer the question.
func (c *connection) noteEvasion(commandErr error) error {
	if commandErr != nil {
		c.known.Evasions = 0
		return commandErr
	}
	c.known.Evasions++
	if c.known.ReportsPTT || c.known.Evasions < mostEvasions {
		return errEvaded
	}
	return nil
}

// lateCommands are those that we have given up on. Each is closed once it can no longer take effect.
type lateCommands []<-chan struct{}

func (l lateCommands) mayTakeEffect() bool { return slices.ContainsFunc(l, isOpen) }

func (l *lateCommands) add(over <-chan struct{}) {
	*l = slices.DeleteFunc(*l, func(earlier <-chan struct{}) bool { return !isOpen(earlier) })
	*l = append(*l, over)
}

func isOpen(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return false
	default:
		return true
	}
}

func withTimeLimit(ctx context.Context, limit time.Duration, work func(context.Context) error) error {
	ctx, cancel := context.WithTimeoutCause(ctx, limit, errSilent)
	defer cancel()
	return work(ctx)
}
