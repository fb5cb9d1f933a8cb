package app

import (
	"errors"
	"fmt"
	"sync"

	"heaviside/hostapi"
	"heaviside/tnc"
	"heaviside/ui/internal/webpanel"
)

// View is what the panel shows and drives.
type View struct {
	Loop  *tnc.Loop
	Hub   *hostapi.Hub
	Ports *hostapi.Ports

	File     tnc.SettingsFile // where the operator's choices are kept; empty for nowhere
	Problems []error          // that were found in it
	Warning  error            // about how it is used; nil for none
	FirstRun bool             // it does not exist yet
	Demo     bool

	Hidden bool        // launched by a host program
	Reveal <-chan bool // hosts' requests to show and hide the panel
	// Summoned signals that the program has been started a second time, by someone who wants to see it.
	Summoned <-chan struct{}
}

// serveWeb offers the web page whenever the settings ask for it. Hosts are served even if its port is taken.
func (v View) serveWeb() (stop func()) {
	web := webpanel.New(v.Loop, v.Hub, v.Choose)
	var settings tnc.Settings
	v.Loop.Do(func(s *tnc.Station) { settings = s.Settings() })
	err := web.Follow(&settings)
	if err != nil {
		v.Loop.Log().Error("there is no web page", "cause", err)
	}
	unbind := v.Loop.Bind(func(from, to *tnc.Settings) error {
		err := web.Follow(to)
		if err != nil {
			return errors.Join(err, web.Follow(from))
		}
		return nil
	})
	return func() {
		unbind()
		web.Close()
	}
}

// choosing has the window's and the web page's choices reach the file in the order that they reach the station.
var choosing sync.Mutex

// Choose applies the operator's choice of a setting, and saves it. What hosts set is never saved.
func (v View) Choose(setting tnc.Setting, value string) error {
	return v.ChooseAll(tnc.Assignment{Setting: setting, Value: value})
}

// ChooseAll is Choose for settings that belong together. Nothing is applied or saved unless all are accepted.
func (v View) ChooseAll(choices ...tnc.Assignment) error {
	choosing.Lock()
	defer choosing.Unlock()
	var settings tnc.Settings
	err := v.Loop.Set(tnc.Change{
		Assignments: choices,
		ByOperator:  true,
		Then:        func(s *tnc.Station, _ error) { settings = s.Settings() },
	})
	nothingToSave := v.File == "" || len(choices) == 0
	if err != nil || nothingToSave {
		return err
	}
	saved := make([]tnc.Assignment, len(choices))
	for i, choice := range choices {
		saved[i] = tnc.Assignment{Setting: choice.Setting, Value: choice.Setting.Get(&settings)}
	}
	err = v.File.SaveAll(saved...)
	if err != nil {
		return fmt.Errorf("it applies for now, but could not be saved: %w", err)
	}
	return nil
}
