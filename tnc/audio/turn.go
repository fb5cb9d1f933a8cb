package audio

import (
	"errors"
	"time"
)

// patience is how long the sound system may take over a call.
const patience = 5 * time.Second

var errHung = errors.New("the sound system does not answer")

// turn is held during each call that lists, opens or closes. So a sound server that hangs
// costs one thread, however often it is tried.
var turn = make(chan struct{}, 1)

// inTurn gives up on work that takes too long. If that work succeeds after all, undo is given its result.
func inTurn[T any](work func() (T, error), undo func(T)) (result T, err error) {
	timeout := time.After(patience)
	select {
	case turn <- struct{}{}:
	case <-timeout:
		return result, errHung
	}
	type outcome struct {
		result T
		err    error
	}
	done := make(chan outcome)
	abandoned := make(chan struct{})
	go func() {
		defer func() { <-turn }()
		result, err := work()
		select {
		case done <- outcome{result, err}:
		case <-abandoned:
			if err == nil {
				undo(result)
			}
		}
	}()
	select {
	case o := <-done:
		return o.result, o.err
	case <-timeout:
		close(abandoned)
		return result, errHung
	}
}
