package hostapi

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"heaviside/rig"
	"heaviside/tnc"
)

// mayTouchRadio keeps a bystander from retuning the radio under someone's link.
func (r *request) mayTouchRadio() error {
	err := errStopped
	r.hub.loop.Do(func(s *tnc.Station) { err = r.hub.permit(s, r.from) })
	return err
}

func (r *request) hertz() (rig.Hertz, error) {
	f, err := tnc.ParseInt(r.argument, 0, math.MaxInt32)
	if err != nil {
		return 0, r.syntaxError(err)
	}
	return rig.Hertz(f), nil
}

func tuneRadio(r *request) (string, error) {
	if r.argument == "" {
		return "", nil
	}
	f, err := r.hertz()
	if err == nil {
		err = r.mayTouchRadio()
	}
	if err != nil {
		return "", err
	}
	if err := r.hub.loop.Radio().Apply(rig.Change{Feature: rig.Frequency, Value: int64(f)}); !errors.Is(err, rig.ErrNoControl) {
		return "", r.cannotSet(err)
	}
	return "", nil
}

func noteFrequency(r *request) (string, error) {
	settings := r.station.Settings()
	if r.argument == "" {
		return fmt.Sprint("RADIOFREQ ", settings.Dial.Hertz()), nil
	}
	f, err := r.hertz()
	if r.station.SetDial(f, false); !settings.Radio.Tunable() {
		return "", err
	}
	return r.now(fmt.Sprint(f)), err
}

func sendToRadio(r *request) (string, error) {
	command, err := tnc.ParseBytes(r.argument)
	if command == "" {
		return "", r.syntaxError(cmp.Or(err, errors.New("it needs some bytes")))
	}
	if err := r.mayTouchRadio(); err != nil {
		return "", err
	}
	return "", r.hub.loop.Radio().Send(command)
}

func listModels(r *request) (string, error) {
	var names []string
	for _, m := range rig.Models {
		names = append(names, m.Name)
	}
	return r.name + " " + strings.Join(names, ","), nil
}

// setOnDevices does the slow part of a setting that stands for something on the radio or the sound card.
func (r *request) setOnDevices(setting tnc.Setting) error {
	if r.argument == "" {
		return nil
	}
	if err := r.mayTouchRadio(); err != nil {
		return err
	}
	if err := r.resolveRestore(setting); err != nil {
		return err
	}
	return r.cannotSet(errors.Join(r.hub.loop.SetOnRadio(setting, r.argument), r.hub.loop.SetOnSound(setting, r.argument)))
}
