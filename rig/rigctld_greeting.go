package rig

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// greetingTime allows a server to leave dump_state unanswered twice, and still be reached.
const greetingTime = 4 * replyTime

// rigctldTraits are what a server says of itself. The fields are exported so that gob carries them.
type rigctldTraits struct {
	IsHamlib bool // and not a program that plays it, so it answers every command
	NamesVFO bool // it was started with --vfo
	Model    hamlibNumber
	PTTType  string // as dump_state gives it; empty if it does not
	// CacheTime is how long Hamlib answers from its cache, in milliseconds. It is empty if the server does not say.
	CacheTime string
}

// Some of Hamlib's types of PTT.
const (
	pttByNothing     = "0x0"
	pttByDataCommand = "0x5" // there is a command for the microphone, and another for the data input
)

const dumpState = `\dump_state`

// openRigctld starts afresh if the server hangs up, or if the late answer to one question would be taken for the next.
func (c *connection) openRigctld(ctx context.Context) (driver, error) {
	for {
		s, err := c.dial(ctx, c.at.where)
		if err != nil {
			if !c.unkeying { // it may be another program that comes back
				c.known = experience{}
			}
			return nil, fmt.Errorf("%w rigctld: %w", errUnreachable, err)
		}
		r := c.newRigctld(s)
		before := c.unansweredInAll()
		c.greeting = s
		c.changed()
		err = r.greet(ctx)
		c.greeting = nil
		if err == nil {
			return r, nil
		}
		r.close()
		c.changed()
		if ctx.Err() != nil || c.unansweredInAll() == before {
			return nil, err
		}
	}
}

func (c *connection) dial(ctx context.Context, address string) (s socket, err error) {
	err = withTimeLimit(ctx, replyTime, func(ctx context.Context) error {
		s, err = c.machine.dial(ctx, address)
		return err
	})
	return s, err
}

func (c *connection) unansweredInAll() (times int) {
	for _, more := range c.known.Unanswered {
		times += more
	}
	return times
}

// greet learns what the server is. Ahead of an unkeying, it asks nothing that reaches the radio.
func (r *rigctld) greet(ctx context.Context) error {
	var answer string
	err := withTimeLimit(ctx, replyTime, func(ctx context.Context) (err error) {
		answer, err = r.askIfKnown(ctx, `\chk_vfo`)
		if err == nil {
			err = r.catchUp(ctx, 0)
		}
		return err
	})
	if err != nil && !isRefusal(err) {
		return err
	}
	traits := rigctldTraits{NamesVFO: err == nil && strings.HasSuffix(answer, "1")}
	mayKnowState := !errors.Is(err, errUnknownCommand) && r.owner.known.Unanswered[dumpState] < mostUnanswered
	if mayKnowState {
		err = r.readState(ctx, &traits)
		if err != nil {
			r.owner.noteUnanswered(dumpState, 1)
			return err
		}
		delete(r.owner.known.Unanswered, dumpState)
	}
	*r.traits() = traits
	if traits.IsHamlib {
		err = withTimeLimit(ctx, replyTime, r.askCacheTime)
		if err != nil || r.traits().IsHamlib {
			return err
		}
	}
	return withTimeLimit(ctx, replyTime, r.tryPTTQuestion)
}

// tryPTTQuestion finds out once, while the radio receives, whether the server knows the question.
func (r *rigctld) tryPTTQuestion(ctx context.Context) error {
	if r.owner.unkeying || slices.Contains(r.owner.known.Answered, "t") {
		return nil
	}
	_, err := r.askIfKnown(ctx, r.line("t", ""))
	if isRefusal(err) {
		return nil
	}
	return err
}

// readState gives the first line as long as any answer, since it may wait behind another client's command.
func (r *rigctld) readState(ctx context.Context, traits *rigctldTraits) error {
	const quiet = 100 * time.Millisecond // the list of an old server has no end mark
	err := r.catchUp(ctx, 0)
	if err == nil {
		r.discard()
		err = r.send([]byte(dumpState + "\n"))
	}
	patience := replyTime
	for number := 0; err == nil; number++ {
		var line string
		err = withTimeLimit(ctx, patience, func(ctx context.Context) (err error) {
			line, err = r.nextLine(ctx)
			return err
		})
		endsByQuiet := number > 0 && wentUnanswered(ctx, err)
		if endsByQuiet || line == "done" || strings.HasPrefix(line, "RPRT") {
			return nil
		}
		traits.note(number, line)
		patience = quiet
	}
	return err
}

// note takes a line of dump_state, counted from zero.
func (t *rigctldTraits) note(number int, line string) {
	key, value, _ := strings.Cut(line, "=")
	switch {
	case number == 1:
		model, _ := strconv.Atoi(line) // anything else names no radio
		t.Model = hamlibNumber(model)
	case key == "ptt_type":
		t.PTTType = value
	case key == "rigctld_version":
		t.IsHamlib = strings.HasPrefix(value, "Hamlib")
	}
}

// askCacheTime also finds out a program that only borrows Hamlib's name.
func (r *rigctld) askCacheTime(ctx context.Context) error {
	traits := r.traits()
	traits.IsHamlib = false
	answer, err := r.askIfKnown(ctx, `\get_cache`)
	if err != nil && !isRefusal(err) {
		return err
	}
	_, notNumber := strconv.Atoi(answer)
	if notNumber == nil {
		traits.IsHamlib = true
		traits.CacheTime = answer
	}
	return nil
}
