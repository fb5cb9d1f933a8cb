package cli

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
	FirstRun bool             // it does not exist yet
	Demo     bool

	Hidden bool        // launched by a host program
	Reveal <-chan bool // hosts' requests to show and hide the panel
	// Summoned signals that the program has been started a second time, by someone who wants to see it.
	Summoned <-chan struct{}

	web *webpanel.Server // may be nil
}

// serveWeb offers the web page whenever the settings ask for it. Hosts are served even if its port is taken.
func (v *View) serveWeb() (stop func()) {
	v.web = webpanel.New(v.Loop, v.Hub, View{Loop: v.Loop, Ports: v.Ports, File: v.File}.Choose)
	v.followWeb()
	return v.web.Close
}

func (v View) followWeb() {
	if err := v.web.Follow(v.settings()); err != nil {
		v.Loop.Log().Error("there is no web page", "cause", err)
	}
}

func (v View) settings() *tnc.Settings {
	var settings tnc.Settings
	v.Loop.Do(func(s *tnc.Station) { settings = s.Settings() })
	return &settings
}

// saving keeps the window and the web page from each undoing the other's change to the file.
var saving sync.Mutex

// Choose applies the operator's choice of a setting, and saves it. What hosts set is never saved.
func (v View) Choose(setting tnc.Setting, value string) error {
	if err := errors.Join(v.Loop.SetOnRadio(setting, value), v.Loop.SetOnSound(setting, value)); err != nil {
		return err
	}
	if v.web != nil {
		defer v.followWeb()
		if wanted := v.settings(); setting.Set(wanted, value) == nil && setting.Name == "WEBPORT" {
			if err := v.web.Follow(wanted); err != nil {
				return err
			}
		}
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
	saving.Lock()
	defer saving.Unlock()
	if err := v.File.Save(setting.Name, setting.Get(&settings)); err != nil {
		return fmt.Errorf("it applies for now, but could not be saved: %w", err)
	}
	return nil
}
