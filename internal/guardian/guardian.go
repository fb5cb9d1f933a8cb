// Package guardian leaves a second process what must be done if this one dies or falls silent: unkeying the radio.
// There are more ways to die than handlers can be written for, and this covers them all at once.
//
// The guardian is the same program under another name. It acts when its link to us closes, or a duty's time has
// come. It does nothing else, and ends when we have. There is one for the whole process, since that is what dies.
package guardian

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"
)

// name is what the guardian runs as, so that "killall heaviside" spares it.
const name = "ptt-guardian"

// answerTime outlasts one attempt at a duty.
const answerTime = 2 * time.Second

// Enable must come first in main. In the guardian it never returns. Without it, no duty is ever posted.
func Enable() {
	if os.Args[0] == name {
		if err := serve(); err != nil {
			fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
			os.Exit(1)
		}
		os.Exit(0)
	}
	parent.enabled = true
}

// parent is our end of the link.
var parent struct {
	sync.Mutex
	enabled bool
	child   *child // nil until it is needed
	lastID  dutyID
	trouble func(error)
}

// child is a running guardian.
type child struct {
	*link
	orders  *gob.Encoder
	answers chan answer
	gone    chan struct{}
}

// Prepare starts the guardian now, so that the first transmission does not wait for it.
// trouble is told, on any goroutine, whenever there can be none.
func Prepare(trouble func(error)) {
	parent.Lock()
	defer parent.Unlock()
	parent.trouble = trouble
	running()
}

// Dismiss lets the guardian go. It still does any duty that has not been released.
func Dismiss() {
	parent.Lock()
	defer parent.Unlock()
	if c := parent.child; c != nil {
		c.close()
		select {
		case <-c.gone:
		case <-time.After(answerTime):
		}
	}
	parent.enabled, parent.child = false, nil
}

// running returns the guardian, and starts another if it has gone. It needs the lock.
func running() *child {
	if c := parent.child; c != nil {
		select {
		case <-c.gone:
		default:
			return c
		}
	}
	if parent.child = nil; !parent.enabled {
		return nil
	}
	l, answers, err := spawn()
	if err != nil {
		if parent.trouble != nil {
			parent.trouble(fmt.Errorf("cannot start the process that unkeys the radio after a crash: %w", err))
		}
		return nil
	}
	parent.child = &child{l, gob.NewEncoder(l), make(chan answer, 1), make(chan struct{})}
	go parent.child.listen(answers)
	return parent.child
}

func (c *child) listen(from io.ReadCloser) {
	defer close(c.gone)
	defer from.Close() //nolint:errcheck // it was only read
	for answers := gob.NewDecoder(from); ; {
		var a answer
		if answers.Decode(&a) != nil {
			_ = c.process.Wait() // it has said why itself
			return
		}
		select {
		case <-c.answers: // nobody waited for it
		default:
		}
		c.answers <- a
	}
}

// send needs the lock. A guardian that cannot be told to stand down is ended, lest it act later.
func (c *child) send(o order) bool {
	err := c.orders.Encode(o)
	if err != nil {
		_ = c.process.Process.Kill() // it may have gone already
		<-c.gone
	}
	return err == nil
}

// Action is something that the guardian can do, given a detail that gob can carry.
type Action[Detail any] struct{ name string }

var actions = map[string]func(detail []byte, lent Handle) error{}

// NewAction must be called as a package is initialised, so that both processes know of it.
// perform runs in the guardian, and is tried again for as long as it fails.
func NewAction[Detail any](name string, perform func(detail Detail, lent Handle) error) Action[Detail] {
	actions[name] = func(encoded []byte, lent Handle) error {
		var detail Detail
		if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&detail); err != nil {
			return err
		}
		return perform(detail, lent)
	}
	return Action[Detail]{name}
}

// Handle is an open file or socket that is lent to the guardian for as long as a duty lasts.
type Handle uintptr

// NoHandle is none.
const NoHandle = ^Handle(0)

// ErrHeld is how an action says that it cannot work while the parent lives. The guardian then ends the parent.
var ErrHeld = errors.New("it is held by the program that has hung")

// Post has the action done at the deadline, or when this process ends, unless it is released first.
// By the time that Post returns, no death can keep the guardian from learning of it.
func (a Action[Detail]) Post(detail Detail, lent Handle, deadline time.Time) *Duty {
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(detail); err != nil {
		panic(err) // the type cannot be carried, which any test shows
	}
	parent.Lock()
	defer parent.Unlock()
	for range 2 { // the first guardian may prove to be dead
		c := running()
		if c == nil {
			break
		}
		parent.lastID++
		o := order{Verb: post, Duty: parent.lastID, Action: a.name, Detail: encoded.Bytes(), Deadline: deadline}
		if lent != NoHandle {
			o.Loan = c.lend(lent)
		}
		if c.send(o) {
			return &Duty{c, o.Duty, deadline}
		}
	}
	return nil
}

// Duty is a posted action. A nil one stands for none.
type Duty struct {
	child    *child
	id       dutyID
	deadline time.Time
}

// Done reports whether the guardian has done it, as when we have been stopped for a while. Doing it
// again might unkey someone else's transmission. If it has not, it leaves us some seconds to do it ourselves.
func (d *Duty) Done() bool {
	if d == nil || time.Now().Before(d.deadline) {
		return false
	}
	parent.Lock()
	defer parent.Unlock()
	if d.child != parent.child || !d.child.send(order{Verb: ask, Duty: d.id}) {
		return false
	}
	for timeout := time.After(answerTime); ; {
		select {
		case a := <-d.child.answers:
			if a.Duty == d.id {
				return a.Done
			}
		case <-d.child.gone:
			return false
		case <-timeout:
			return false
		}
	}
}

// Release says that there is no more need for it.
func (d *Duty) Release() {
	if d != nil {
		parent.Lock()
		defer parent.Unlock()
		if d.child == parent.child {
			d.child.send(order{Verb: release, Duty: d.id})
		}
	}
}
