package hostapi

import (
	"errors"
	"fmt"
	"strings"

	"heaviside/tnc"
)

func (r *request) getOrSet(setting tnc.Setting) (string, error) {
	settings := r.station.Settings()
	// "GRIDSQUARE " clears the locator, but "CAPTURE " must not close the card.
	if clears := r.spaced && setting.Clearable; r.argument == "" && !clears {
		if value := setting.Get(&settings); value != "" || setting.Name != "MYAUX" {
			return r.name + " " + value, nil
		}
		return r.name, nil
	}
	if err := r.hub.permit(r.station, r.from); err != nil {
		return "", err
	}
	if setting.Local {
		return "", fmt.Errorf("%s can be changed only in the panel or the settings file", r.name)
	}
	r.hub.remember(setting, &settings)
	if err := setting.Set(&settings, r.argument); err != nil {
		if setting.Name == "MYAUX" { // the specification's way to clear the list
			settings.AuxCalls = nil
			err = errors.Join(err, r.station.Apply(settings))
		}
		return "", r.syntaxError(err)
	}
	impliedKeying(setting, &settings.Radio)
	if err := r.station.Apply(settings); err != nil {
		return "", r.cannotSet(err)
	}
	switch {
	case setting.Name == "PROTOCOLMODE":
		r.station.Flush()
		delete(r.hub.ledger.ended, r.from) // what it writes next is for a broadcast, or a new link
	case setting.Name == "LISTEN" && settings.Listen:
		_ = r.hub.claim(r.station, r.from) // in a link it stays with its owner
	case (setting.Name == "SETUPMENU" || setting.Name == "RADIOMENU") && r.hub.hooks.ShowPanel != nil:
		asked := r.hub.menusAsked
		asked[setting.Name] = strings.EqualFold(r.argument, "TRUE")
		r.hub.hooks.ShowPanel(asked["SETUPMENU"] || asked["RADIOMENU"])
	}
	return r.now(setting.Get(&settings)), nil
}

func settingCommand(setting tnc.Setting) command {
	return command{
		argument: setting.Range,
		prepare:  func(r *request) (string, error) { return "", r.setOnDevices(setting) },
		run:      func(r *request) (string, error) { return r.getOrSet(setting) },
	}
}

// set changes a setting for a command that stands for it.
func (r *request) set(name, value string) error {
	setting, _ := tnc.FindSetting(name)
	asSet := *r
	asSet.argument = value
	_, err := asSet.getOrSet(setting)
	return err
}
