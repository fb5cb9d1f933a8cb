//go:build !nogui

package ui

import (
	"errors"
	"slices"
	"sync/atomic"

	"heaviside/hostapi"
	"heaviside/tnc"
	"heaviside/ui/cli"
	"heaviside/ui/internal/equipment"
)

// client is how the window and its dialogs deal with the station: they read copies, and give it jobs.
// It belongs to Fyne's goroutine.
type client struct {
	// As last drawn.
	status   tnc.Status
	settings tnc.Settings
	company  hostapi.Company

	station  cli.View // only ever handed to a job
	queued   jobRunner
	unqueued jobRunner

	aborts    atomic.Int64 // counts them, for the jobs that are waiting
	onAbort   func()       // stops whatever would transmit again
	onFailure func(error)  // shows a failure that has no better place; nil is none
}

// later runs a job after those before it.
func (c *client) later(work job, done func(error)) {
	station := c.station
	c.queued(func() error { return work(station) }, done)
}

// now runs a job without waiting for any other.
func (c *client) now(work job, done func(error)) {
	station := c.station
	c.unqueued(func() error { return work(station) }, done)
}

// abort goes ahead of whatever is waiting, such as a question to a silent radio.
func (c *client) abort() {
	c.aborts.Add(1)
	c.onAbort()
	c.now(hostCommand("ABORT"), c.onFailure)
}

var errAborted = errors.New("it was aborted")

// transmit is later for a job that keys the radio, which is dropped if an abort has overtaken it.
func (c *client) transmit(work job, done func(error)) {
	abortsBefore := c.aborts.Load()
	c.later(func(station cli.View) error {
		if c.aborts.Load() != abortsBefore {
			return errAborted
		}
		return work(station)
	}, done)
}

// command gives a host command for the operator.
func (c *client) command(line string) { c.later(hostCommand(line), c.onFailure) }

// choose applies and saves a setting.
func (c *client) choose(name, value string, done func(error)) {
	setting, _ := tnc.FindSetting(name)
	c.later(func(station cli.View) error { return station.Choose(setting, value) }, done)
}

// chooseAll applies and saves some settings together.
func (c *client) chooseAll(choices []equipment.Choice, done func(error)) {
	var settings tnc.Settings
	copySettings := func(s *tnc.Station) { settings = s.Settings() }
	c.later(func(station cli.View) error {
		station.Loop.Do(copySettings)
		err := station.ChooseAll(changesTo(&settings, choices)...)
		station.Loop.Do(copySettings)
		return err
	}, func(err error) {
		c.settings = settings // the next page is built before the next snapshot
		done(err)
	})
}

// changesTo leaves out the choices that hold already. Of two values for one setting, the later counts.
func changesTo(settings *tnc.Settings, choices []equipment.Choice) (changes []tnc.Assignment) {
	for i, choice := range choices {
		setting, _ := tnc.FindSetting(choice.Setting) // the equipment names no others
		overruled := slices.ContainsFunc(choices[i+1:], func(later equipment.Choice) bool {
			return later.Setting == choice.Setting
		})
		if !overruled && setting.Get(settings) != choice.Value {
			changes = append(changes, tnc.Assignment{Setting: setting, Value: choice.Value})
		}
	}
	return changes
}
