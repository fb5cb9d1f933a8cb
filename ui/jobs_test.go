//go:build !nogui

package ui

import (
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2/test"
)

// The other tests run each job at once. This one is for the race detector too: nothing guards the slice but the order.
func TestJobsRunInOrderWithoutHoldingUpTheWindow(t *testing.T) {
	test.NewTempApp(t)
	synctest.Test(t, func(t *testing.T) {
		const jobs = 20
		failure := errors.New("no radio")
		var ran []int
		outcomes := make(chan error, jobs)
		later := inOrder()
		began := time.Now()
		for i := range jobs {
			later(func() error {
				time.Sleep(time.Duration(jobs-i) * time.Second) // so a later job would overtake
				ran = append(ran, i)
				return failure
			}, func(err error) { outcomes <- err })
		}
		if waited := time.Since(began); waited > 0 {
			t.Errorf("the window waited for %v", waited)
		}
		for range jobs {
			if err := <-outcomes; !errors.Is(err, failure) {
				t.Errorf("a job's outcome is %v", err)
			}
		}
		if len(ran) != jobs || !slices.IsSorted(ran) {
			t.Errorf("they ran in the order %v", ran)
		}
	})
}
