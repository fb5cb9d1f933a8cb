package hub

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"heaviside/rig"
	"heaviside/tnc"
)

// These are the commands and values that only ardopcf has.

// inert is a setting of ardopcf's that means nothing here. It keeps its value, so that scripts and hosts go on.
func inert(initial, why string, parse func(string) (string, error)) func(*Request) (string, error) {
	return func(r *Request) (string, error) {
		value, given := r.hub.inert[r.Name]
		if !given {
			value = initial
		}
		if r.Argument == "" {
			return r.Name + " " + value, nil
		}
		value, err := parse(r.Argument)
		if err != nil {
			return "", r.SyntaxError(err)
		}
		r.hub.inert[r.Name] = value
		if !given {
			r.hub.Loop.Log().Warn(r.Name + " is ignored: " + why)
		}
		return r.Now(value), nil
	}
}

func inertFlag(text string) (string, error) {
	on, err := tnc.ParseBool(text)
	return tnc.FormatBool(on), err
}

func inertLevel(text string) (string, error) {
	n, err := tnc.ParseInt(text, 0, math.MaxInt32)
	return fmt.Sprint(n), err
}

// restorable are the settings that take RESTORE, with the value of each that closes its device.
var restorable = map[string]string{
	"CAPTURE":       "NONE",
	"PLAYBACK":      "NONE",
	"RADIOCTRLPORT": "NONE",
	"RADIOPTT":      string(rig.ByHost),
}

// remember keeps a setting's device for RESTORE, as the setting is about to change.
func (h *Hub) remember(setting tnc.Setting, settings *tnc.Settings) {
	closed, isRestorable := restorable[setting.Name]
	if isRestorable && setting.Get(settings) != closed {
		h.lastDevice[setting.Name] = setting.Get(settings)
	}
}

// resolveRestore runs on the host's goroutine.
func (r *Request) resolveRestore(setting tnc.Setting) (err error) {
	_, isRestorable := restorable[setting.Name]
	if !isRestorable || !strings.EqualFold(r.Argument, "RESTORE") {
		return nil
	}
	var device string
	r.hub.Loop.Do(func(s *tnc.Station) {
		r.hub.remember(setting, new(s.Settings()))
		device = r.hub.lastDevice[setting.Name]
	})
	if device == "" {
		return r.cannotSet(errors.New("there has been none before"))
	}
	r.Argument = device
	return nil
}

func pttEnabled(r *Request) (string, error) {
	ours := r.Station.Settings().Radio.Keying.Ours()
	if r.Argument == "" {
		return "PTTENABLED " + tnc.FormatBool(ours), nil
	}
	on, err := r.OnOrOff()
	before, _ := rig.ParseKeying(r.hub.lastDevice["RADIOPTT"]) // there may have been none
	switch {
	case err != nil, on == ours:
	case !on:
		err = r.Set("RADIOPTT", string(rig.ByHost))
	case before.Ours():
		err = r.Set("RADIOPTT", before.String())
	default:
		err = r.cannotSet(errors.New("set RADIOPTT, or RADIOCTRLPORT, RADIOPTTON and RADIOPTTOFF"))
	}
	return r.Now(tnc.FormatBool(on)), err
}

// impliedKeying is where setting both custom strings, or RIGCTLD for the port, is all that it takes to key by them.
func impliedKeying(setting tnc.Setting, radio *rig.Config) {
	setsString := setting.Name == "RADIOPTTON" || setting.Name == "RADIOPTTOFF"
	byStrings := setsString && radio.KeyOn != "" && radio.KeyOff != ""
	byRigctld := setting.Name == "RADIOCTRLPORT" && strings.EqualFold(radio.Port, string(rig.ByRigctld))
	if (byStrings || byRigctld) && radio.Keying.Method == rig.ByHost {
		radio.Keying = rig.Keying{Method: rig.ByCAT}
	}
}
