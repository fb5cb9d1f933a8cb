package rig

import (
	"context"
	"errors"
	"io"
	"time"
)

// driver is an open connection that can key.
type driver interface {
	key(ctx context.Context, on bool) error
	close()
}

// lendable is a driver whose socket or port the guardian can use.
type lendable interface{ carrier() io.Closer }

// connection is the way to one endpoint, whether or not it is open just now. A worker has one, and so has the guardian.
type connection struct {
	machine machine
	config  Config
	at      endpoint
	server  *hamlibServer // nil unless the endpoint is a rigctld of our own
	changed func()        // is called whenever it opens or closes

	driver                driver // nil while it is closed
	known                 experience
	unkeying              bool // so nothing else may go to the radio
	lateKeys, lateChanges lateCommands
	lateKeySocket         socket // that has the last of them, if it is a rigctld's
	greeting              socket // while a rigctld is being greeted on it
}

// experience is what earlier connections to an endpoint have shown. Its fields are exported so that gob carries them.
type experience struct {
	// ReportsPTT is set once the radio has said whether it transmits. From then on nothing less will do.
	ReportsPTT bool
	// Evasions counts the times in a row that it has taken the command to unkey, but not answered that question.
	Evasions             int
	TriedSWR, ReportsSWR bool

	// KeyedAt is when a server last acted on a command to key, at the latest.
	KeyedAt time.Time

	// Baud and RTS are the setting at which a serial port has answered. Baud is zero until it has.
	Baud int
	RTS  bool

	// Unanswered counts, for each command, the times that a server has ignored it or hung up on it.
	Unanswered map[string]int
	Answered   []string // commands that it is known to answer
	Rigctld    rigctldTraits
}

// connect does nothing if it is open.
func (c *connection) connect(ctx context.Context) error {
	if c.driver != nil {
		return nil
	}
	err := c.server.trouble()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, greetingTime, errSilent)
	defer cancel()
	opened, err := c.open(ctx)
	if err != nil {
		return err
	}
	c.driver = opened
	c.changed()
	return nil
}

func (c *connection) open(ctx context.Context) (driver, error) {
	switch {
	case c.at.via == ByRigctld:
		return c.openRigctld(ctx)
	case c.at.via == ByFlrig:
		return c.openFlrig(), nil
	case c.at.via == ByCM108:
		return openCM108(c.at.where)
	case c.at.via == ByGPIO:
		return openGPIO(c.at.where)
	case c.onlyForLines():
		return c.openLines()
	default:
		return c.openSerial(ctx)
	}
}

func (c *connection) disconnect() {
	open := c.driver
	c.driver = nil
	switch open.(type) {
	case nil:
	case *rigctld: // which may leave its socket open, for the guardian to have instead
		open.close()
		c.changed()
	default: // a port's number must not be lent once it is free for another file
		c.changed()
		open.close()
	}
}

// giveUpAfter closes a connection that has failed. Opening a serial port
// pulses its lines, which can key a radio, so silence alone does not close one.
func (c *connection) giveUpAfter(failure error) {
	_, isSerial := c.driver.(*serialRadio)
	if !isSerial || !isSilence(failure) {
		c.disconnect()
	}
}

// unasked has what arrives between commands, and is closed when the connection is lost. It may be nil.
func (c *connection) unasked() <-chan []byte {
	switch d := c.driver.(type) {
	case *serialRadio:
		return d.incoming
	case *rigctld:
		if d.owed == 0 {
			return d.incoming
		}
	}
	return nil
}

// find readies a serial port for the model's commands. asked is false for a poll.
func (c *connection) find(ctx context.Context, asked bool) error {
	if port, isSerial := c.driver.(*serialRadio); isSerial {
		return port.find(ctx, asked)
	}
	return nil
}

// searchTime is how long find may take.
func (c *connection) searchTime() time.Duration {
	if port, isSerial := c.driver.(*serialRadio); isSerial && port.search.pending() {
		return searchTime
	}
	return 0
}

func isRefusal(err error) bool {
	return errors.As(err, &refusal{}) || errors.As(err, new(misconfigured))
}

func isSilence(err error) bool { return errors.Is(err, errSilent) }

// wentUnanswered reports whether one question has timed out, while ctx still leaves time for more.
func wentUnanswered(ctx context.Context, err error) bool { return isSilence(err) && ctx.Err() == nil }
