package cli

import (
	"errors"
	"fmt"

	"heaviside/hostapi"
	"heaviside/tnc"
)

// View is what the panel shows and drives.
type View struct {
	Loop  *tnc.Loop
	Hub   *hostapi.Hub
	Ports *hostapi.Ports

	File     tnc.SettingsFile // where the operator's choices are kept; empty for nowhere
	Problems []error          // that were found in it
	FirstRun bool             // it does not exist yet
	Demo     bool

	Hidden bool        // launched by a host program
	Reveal <-chan bool // hosts' requests to show and hide the panel
	// Summoned signals that the program has been started a second time, by someone who wants to see it.
	Summoned <-chan struct{}
}

// Choose applies the operator's choice of a setting, and saves it. What hosts set is never saved.
func (v View) Choose(setting tnc.Setting, value string) error {
	if err := errors.Join(v.Loop.SetOnRadio(setting, value), v.Loop.SetOnSound(setting, value)); err != nil {
		return err
	}
	var settings tnc.Settings
	err := errors.New("the station has stopped")
	v.Loop.Do(func(s *tnc.Station) {
		settings = s.Settings()
		if err = setting.Set(&settings, value); err == nil {
			err = v.Ports.Move(settings.Host())
		}
		if err == nil {
			if err = s.Apply(settings); err != nil {
				err = errors.Join(err, v.Ports.Move(new(s.Settings()).Host()))
			}
		}
	})
	if err != nil || v.File == "" {
		return err
	}
	if err := v.File.Save(setting.Name, setting.Get(&settings)); err != nil {
		return fmt.Errorf("it applies for now, but could not be saved: %w", err)
	}
	return nil
}
