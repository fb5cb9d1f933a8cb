package guardian

import (
	"bytes"
	"context"
	"encoding/gob"
	"time"
)

// Means are what an action has to work with, in the guardian.
type Means struct {
	Lent Handle
	// EndParent is for an action that cannot work while the parent lives. It first gives the parent
	// a moment to show a sign of life, which cancels the action's context.
	EndParent func()
}

// Performer is the guardian's half of an action or a clean-up.
type Performer struct {
	name string
	// prepare runs as the order arrives, and what it returns when the duty is due.
	prepare func(detail []byte) (perform func(context.Context, Means) error)
}

// performers are known to both processes, since they are made as packages are initialised.
var performers []Performer

func newPerformer[Detail any](name string, prepare func(Detail) func(context.Context, Means) error) Performer {
	return Performer{name, func(encoded []byte) func(context.Context, Means) error {
		var detail Detail
		err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&detail)
		if err != nil {
			return func(context.Context, Means) error { return err }
		}
		return prepare(detail)
	}}
}

func encode[Detail any](detail Detail) []byte {
	var encoded bytes.Buffer
	err := gob.NewEncoder(&encoded).Encode(detail)
	if err != nil {
		panic(err) // the type cannot be carried, which any test shows
	}
	return encoded.Bytes()
}

// Action is something that the guardian can do, given a detail that gob can carry.
type Action[Detail any] struct{ name string }

// NewAction must be called as a package is initialised.
// perform runs in the guardian. It keeps trying until it succeeds or its context ends.
func NewAction[Detail any](name string, perform func(context.Context, Detail, Means) error) Action[Detail] {
	a := Action[Detail]{name}
	performers = append(performers, a.PerformedBy(perform))
	return a
}

// PerformedBy lets a simulated guardian do the action in its own way.
func (a Action[Detail]) PerformedBy(perform func(context.Context, Detail, Means) error) Performer {
	return newPerformer(a.name, func(detail Detail) func(context.Context, Means) error {
		return func(ctx context.Context, means Means) error { return perform(ctx, detail, means) }
	})
}

// Post has the action done at the deadline, or when this process ends, unless it is released first.
// By the time that Post returns, no death can keep the guardian from learning of it.
func (a Action[Detail]) Post(s *Supervisor, detail Detail, lender Lender, deadline time.Time) *Duty {
	return s.post(order{Verb: post, Action: a.name, Detail: encode(detail), Deadline: deadline}, lender)
}

// Amend gives a duty another detail and another loan. Its deadline stays.
func (Action[Detail]) Amend(d *Duty, detail Detail, lender Lender) {
	if d == nil {
		return
	}
	s := d.supervisor
	s.lock()
	defer s.unlock()
	d.order.Detail = encode(detail)
	d.lender = lender
	s.give(d)
}

// CleanUp is something that the guardian does last: once this process has ended, and every action is over.
type CleanUp[Detail any] struct{ name string }

// NewCleanUp must be called as a package is initialised. prepare runs in the guardian as the order
// arrives, and returns the clean-up itself.
func NewCleanUp[Detail any](name string, prepare func(Detail) func()) CleanUp[Detail] {
	c := CleanUp[Detail]{name}
	performers = append(performers, c.PerformedBy(prepare))
	return c
}

// PerformedBy lets a simulated guardian do the clean-up in its own way.
func (c CleanUp[Detail]) PerformedBy(prepare func(Detail) func()) Performer {
	return newPerformer(c.name, func(detail Detail) func(context.Context, Means) error {
		cleanUp := prepare(detail)
		return func(context.Context, Means) error {
			cleanUp()
			return nil
		}
	})
}

// Post has the clean-up done unless it is released first.
func (c CleanUp[Detail]) Post(s *Supervisor, detail Detail) *Duty {
	return s.post(order{Verb: post, Action: c.name, Detail: encode(detail)}, nil)
}
