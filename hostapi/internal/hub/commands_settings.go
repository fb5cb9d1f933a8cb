package hub

import (
	"errors"
	"fmt"
	"strings"

	"heaviside/tnc"
)

// SettingCommand reads or sets a setting.
func SettingCommand(setting tnc.Setting) Command {
	return Command{
		Argument: setting.Range,
		Prepare:  func(r *Request) (string, error) { return "", r.resolveRestore(setting) },
		change:   func(r *Request) *tnc.Change { return r.changeOf(setting) },
		Run:      func(r *Request) (string, error) { return r.answerSetting(setting) },
	}
}

// Set changes a setting for a command that stands for it. It is for settings that reach no device.
func (r *Request) Set(name, value string) error {
	setting, found := tnc.FindSetting(name)
	if !found {
		return fmt.Errorf("there is no setting %s", name)
	}
	asSet := *r
	asSet.Argument = value
	asSet.outcome = r.Station.Set(*asSet.changeOf(setting))
	_, err := asSet.answerSetting(setting)
	return err
}

// sets tells a change from a question. "GRIDSQUARE " clears the locator, but "CAPTURE " must not close the card.
func (r *Request) sets(setting tnc.Setting) bool {
	clears := r.spaced && setting.Clearable
	return r.Argument != "" || clears
}

// objection is a refusal that is worded for the host already.
type objection struct {
	error
	badValue bool
}

func (o objection) Unwrap() error { return o.error }

// changeOf is nil for a question.
func (r *Request) changeOf(setting tnc.Setting) *tnc.Change {
	if !r.sets(setting) {
		return nil
	}
	return &tnc.Change{
		Assignments: []tnc.Assignment{{Setting: setting, Value: r.Argument}},
		ByOperator:  r.From == r.hub.operator,
		Permit:      func(s *tnc.Station) error { return r.permitSetting(s, setting) },
		Imply:       func(settings *tnc.Settings) { impliedKeying(setting, &settings.Radio) },
	}
}

func (r *Request) permitSetting(s *tnc.Station, setting tnc.Setting) error {
	err := r.hub.permit(s, r.From)
	if err != nil {
		return objection{error: err}
	}
	if setting.Local {
		return objection{error: fmt.Errorf("%s can be changed only in the panel or the settings file", r.Name)}
	}
	settings := s.Settings()
	r.hub.remember(setting, &settings)
	err = setting.Set(&settings, r.Argument)
	if err != nil {
		return objection{error: r.SyntaxError(err), badValue: true}
	}
	return nil
}

// answerSetting gives the value, or the outcome of the change that has just been tried.
func (r *Request) answerSetting(setting tnc.Setting) (string, error) {
	settings := r.Station.Settings()
	value := setting.Get(&settings)
	refused, worded := errors.AsType[objection](r.outcome)
	switch {
	case !r.sets(setting) && value == "" && setting.Name == "MYAUX":
		return r.Name, nil
	case !r.sets(setting):
		return r.Name + " " + value, nil
	case refused.badValue && setting.Name == "MYAUX": // the specification's way to clear the list
		clearing := tnc.Change{Assignments: []tnc.Assignment{{Setting: setting}}}
		return "", errors.Join(refused, r.Station.Set(clearing))
	case worded:
		return "", refused
	case r.outcome != nil:
		return "", r.cannotSet(r.outcome)
	}
	r.followSetting(setting, &settings)
	return r.Now(value), nil
}

// followSetting does what else a host means by setting it.
func (r *Request) followSetting(setting tnc.Setting, settings *tnc.Settings) {
	isMenu := setting.Name == "SETUPMENU" || setting.Name == "RADIOMENU"
	switch {
	case setting.Name == "PROTOCOLMODE":
		r.Station.Flush()
		delete(r.hub.ledger.ended, r.From) // what it writes next is for a broadcast, or a new link
	case setting.Name == "LISTEN" && settings.Listen:
		_ = r.hub.claim(r.Station, r.From) // in a link it stays with its owner
	case isMenu && r.hub.hooks.ShowPanel != nil:
		asked := r.hub.menusAsked
		asked[setting.Name] = strings.EqualFold(r.Argument, "TRUE")
		r.hub.hooks.ShowPanel(asked["SETUPMENU"] || asked["RADIOMENU"])
	}
}
