package hub

import (
	"errors"
	"fmt"
	"strings"

	"heaviside/tnc"
)

func (r *Request) getOrSet(setting tnc.Setting) (string, error) {
	settings := r.Station.Settings()
	// "GRIDSQUARE " clears the locator, but "CAPTURE " must not close the card.
	if clears := r.spaced && setting.Clearable; r.Argument == "" && !clears {
		if value := setting.Get(&settings); value != "" || setting.Name != "MYAUX" {
			return r.Name + " " + value, nil
		}
		return r.Name, nil
	}
	if err := r.hub.permit(r.Station, r.From); err != nil {
		return "", err
	}
	if setting.Local {
		return "", fmt.Errorf("%s can be changed only in the panel or the settings file", r.Name)
	}
	r.hub.remember(setting, &settings)
	if err := setting.Set(&settings, r.Argument); err != nil {
		if setting.Name == "MYAUX" { // the specification's way to clear the list
			settings.AuxCalls = nil
			err = errors.Join(err, r.Station.Apply(settings))
		}
		return "", r.SyntaxError(err)
	}
	impliedKeying(setting, &settings.Radio)
	if err := r.Station.Apply(settings); err != nil {
		return "", r.cannotSet(err)
	}
	switch {
	case setting.Name == "PROTOCOLMODE":
		r.Station.Flush()
		delete(r.hub.ledger.ended, r.From) // what it writes next is for a broadcast, or a new link
	case setting.Name == "LISTEN" && settings.Listen:
		_ = r.hub.claim(r.Station, r.From) // in a link it stays with its owner
	case (setting.Name == "SETUPMENU" || setting.Name == "RADIOMENU") && r.hub.hooks.ShowPanel != nil:
		asked := r.hub.menusAsked
		asked[setting.Name] = strings.EqualFold(r.Argument, "TRUE")
		r.hub.hooks.ShowPanel(asked["SETUPMENU"] || asked["RADIOMENU"])
	}
	return r.Now(setting.Get(&settings)), nil
}

// SettingCommand reads or sets a setting.
func SettingCommand(setting tnc.Setting) Command {
	return Command{
		Argument: setting.Range,
		Prepare:  func(r *Request) (string, error) { return "", r.setOnDevices(setting) },
		Run:      func(r *Request) (string, error) { return r.getOrSet(setting) },
	}
}

// Set changes a setting for a command that stands for it.
func (r *Request) Set(name, value string) error {
	setting, _ := tnc.FindSetting(name)
	asSet := *r
	asSet.Argument = value
	_, err := asSet.getOrSet(setting)
	return err
}
