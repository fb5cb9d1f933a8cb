package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

// rigctld is Hamlib's server, or a program that plays one. It answers each line with one line, in order.
type rigctld struct {
	*wire
	socket socket
	owner  *connection

	owed             int  // answers to commands that have been sent
	keyUnanswered    bool // the first of them is to a command to key
	changeUnanswered bool // or to one that retunes or switches the radio
	outOfStep        bool // so answers cannot be matched to commands
}

func (c *connection) newRigctld(s socket) *rigctld {
	return &rigctld{wire: newWire(s), socket: s, owner: c}
}

func (r *rigctld) carrier() io.Closer { return r.socket }

func (r *rigctld) traits() *rigctldTraits { return &r.owner.known.Rigctld }

// close never leaves a command to key as the last on a connection, since the server may yet act on it. One to unkey
// goes behind it. The key, or likewise a change, counts as late until the server has dealt with all, or hung up.
func (r *rigctld) close() {
	over := make(chan struct{})
	switch {
	case r.keyUnanswered:
		_ = r.post(r.line("T", hamlibPTTOff)) // if that fails, the server has hung up
		r.owner.lateKeys.add(over)
		r.owner.lateKeySocket = r.socket
	case r.changeUnanswered:
		r.owner.lateChanges.add(over)
	default:
		_ = r.socket.CloseWrite() // the other process may still have it open, and a server may take only one client
		r.wire.close()
		return
	}
	_ = r.socket.CloseWrite()
	go func() {
		defer close(over)
		defer r.wire.close()
		_ = withTimeLimit(context.Background(), lateKeyTime, r.drain) // either way there is no more to wait for
	}()
}

func (r *rigctld) drain(ctx context.Context) (err error) {
	for err == nil && (r.owed > 0 || r.outOfStep) {
		_, err = r.nextAnswer(ctx)
	}
	return err
}

// line is a command for the present VFO.
func (r *rigctld) line(command, arguments string) string {
	vfo := ""
	if r.traits().NamesVFO {
		vfo = "currVFO"
	}
	return strings.Join(strings.Fields(command+" "+vfo+" "+arguments), " ")
}

func (r *rigctld) post(lines ...string) error {
	if r.owed == 0 {
		r.discard()
	}
	r.owed += len(lines)
	return r.send([]byte(strings.Join(lines, "\n") + "\n"))
}

func (r *rigctld) nextLine(ctx context.Context) (text string, err error) {
	for text == "" && err == nil {
		var line []byte
		line, err = r.readTo(ctx, '\n')
		text = strings.TrimSpace(string(line))
	}
	if err == nil {
		r.owner.server.noteAnswer()
	}
	return text, err
}

func (r *rigctld) nextAnswer(ctx context.Context) (string, error) {
	answer, err := r.nextLine(ctx)
	if err != nil {
		return answer, err
	}
	r.owed--
	if !r.outOfStep {
		r.keyUnanswered = false
		r.changeUnanswered = false
	}
	return answer, nil
}

// catchUp reads answers until only so many are owed. They are to commands that were cut short.
func (r *rigctld) catchUp(ctx context.Context, owed int) (err error) {
	for err == nil && r.owed > owed {
		_, err = r.nextAnswer(ctx)
	}
	return err
}

// askAtOnce does not wait for the answers that are owed before it sends its command.
func (r *rigctld) askAtOnce(ctx context.Context, line string) (string, error) {
	err := r.post(line)
	if err == nil {
		err = r.catchUp(ctx, 1)
	}
	if err != nil {
		return "", err
	}
	return asReport(r.nextAnswer(ctx))
}

func (r *rigctld) ask(ctx context.Context, line string) (string, error) {
	err := r.catchUp(ctx, 0)
	if err != nil {
		return "", err
	}
	return r.askAtOnce(ctx, line)
}

const (
	// ignoredAfter is the silence after which a server is suspected of not knowing a command.
	ignoredAfter = 400 * time.Millisecond
	// mostUnanswered is how often a server may hang up on a command, or fall silent, before it is spared it.
	mostUnanswered = 2
)

var errUnknownCommand = refusal{hamlibNotImplemented}

// askIfKnown is for a command that a program which only plays rigctld may ignore. Silence is followed by a
// question that they all know. If the first answer is to that, the command was ignored and not just slow.
func (r *rigctld) askIfKnown(ctx context.Context, line string) (string, error) {
	command, _, _ := strings.Cut(line, " ")
	if r.traits().IsHamlib || slices.Contains(r.owner.known.Answered, command) {
		return r.ask(ctx, line)
	}
	if r.owner.known.Unanswered[command] >= mostUnanswered {
		return "", errUnknownCommand
	}
	err := r.catchUp(ctx, 0)
	if err != nil {
		return "", err
	}
	var answer string
	err = withTimeLimit(ctx, ignoredAfter, func(ctx context.Context) (err error) {
		answer, err = r.askAtOnce(ctx, line)
		return err
	})
	if wentUnanswered(ctx, err) {
		answer, err = r.prompt(ctx)
	}
	wasIgnored := err == nil && isFrequency(answer) && r.owed > 0
	switch {
	case errors.Is(err, errGone):
		r.owner.noteUnanswered(command, 1)
	case wasIgnored:
		r.owed = 0
		r.owner.noteUnanswered(command, mostUnanswered)
		return "", errUnknownCommand
	case err == nil || isRefusal(err):
		r.owner.known.Answered = append(r.owner.known.Answered, command)
	}
	return answer, err
}

// prompt asks for the frequency, and returns the first answer to come.
func (r *rigctld) prompt(ctx context.Context) (string, error) {
	err := r.post(r.line("f", ""))
	if err != nil {
		return "", err
	}
	return asReport(r.nextAnswer(ctx))
}

func (c *connection) noteUnanswered(command string, times int) {
	if c.known.Unanswered == nil {
		c.known.Unanswered = map[string]int{}
	}
	c.known.Unanswered[command] += times
}

// isFrequency tells a dial's reading from the small numbers that answer anything else.
func isFrequency(answer string) bool {
	const lowest = 10_000 // hertz
	f, err := parseHertz(answer)
	return err == nil && f >= lowest
}

const hamlibDone = "RPRT 0"

// asReport turns a report of failure into an error.
func asReport(answer string, err error) (string, error) {
	code, isReport := strings.CutPrefix(answer, "RPRT ")
	if isReport && answer != hamlibDone {
		return "", refusal{hamlibError(code)}
	}
	return answer, err
}

// hamlibError is the code in a report.
type hamlibError string

// The codes that we know.
const (
	hamlibBadArgument    hamlibError = "-1"
	hamlibNotImplemented hamlibError = "-4"
	hamlibTimedOut       hamlibError = "-5"
	hamlibIOError        hamlibError = "-6"
	hamlibProtocolError  hamlibError = "-8"
	hamlibRejected       hamlibError = "-9"
	hamlibNotAvailable   hamlibError = "-11"
)

var hamlibErrors = map[hamlibError]string{
	hamlibBadArgument:    "bad argument, or no PTT is set up",
	hamlibNotImplemented: "not implemented for this radio",
	hamlibTimedOut:       "the radio does not answer",
	hamlibIOError:        "I/O error",
	hamlibProtocolError:  "protocol error",
	hamlibRejected:       "the radio refused",
	hamlibNotAvailable:   "not available on this radio",
}

func (e hamlibError) Error() string {
	return "rigctld reports: " + cmp.Or(hamlibErrors[e], fmt.Sprintf("error %.20q", string(e)))
}

// isUnsupported tells a command that can never work from one that met a busy radio.
func isUnsupported(err error) bool {
	code, _ := errors.AsType[hamlibError](err)
	return code == hamlibBadArgument || code == hamlibNotImplemented || code == hamlibNotAvailable
}
